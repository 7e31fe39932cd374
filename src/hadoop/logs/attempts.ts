/** Where an application's AMs ran. Only the ResourceManager's web server still tells once they have ended. */
import { TshellError } from '../../errors/error.ts';
import type { HadoopAccess } from '../conf/values.ts';
import { certificateRemedy, textOf } from '../webhdfs/http.ts';
import { webRequest } from '../webhdfs/login.ts';
import { reasonOf } from '../webhdfs/name-nodes.ts';
import { resourceManagerUrls } from '../yarn/addresses.ts';
import { asList } from './node-logs.ts';

interface Attempt {
  readonly containerId: string;
  readonly nodeHttpAddress: string;
}

const TIMEOUT_MS = 20_000;

/** Asks every ResourceManager at once. A standby answers with a redirect, and is passed over. */
export async function masterContainers(
  hadoop: HadoopAccess,
  applicationId: string,
  signal?: AbortSignal,
): Promise<Attempt[]> {
  const from = async (url: string): Promise<Attempt[]> => {
    const page = `${url}/ws/v1/cluster/apps/${applicationId}/appattempts`;
    const response = await webRequest(hadoop, 'GET', page, { timeoutMs: TIMEOUT_MS, signal });
    const text = await textOf(response, TIMEOUT_MS);
    if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`);
    const { appAttempts } = JSON.parse(text) as { appAttempts: { appAttempt?: Attempt | Attempt[] } | null };
    return asList(appAttempts?.appAttempt).filter(({ containerId }) => containerId);
  };
  return Promise.any(resourceManagerUrls(hadoop.conf).map(from)).catch(({ errors }: AggregateError) => {
    signal?.throwIfAborted();
    throw new TshellError(
      'NO_LOGS',
      `Cannot ask the ResourceManager's web server where ${applicationId} ran: ${errors.map(reasonOf).join('; ')}.`,
      {
        fault: 'cluster',
        remedy:
          certificateRemedy(errors.map(reasonOf).join()) ??
          'Check yarn.resourcemanager.webapp.address, and that this machine can reach it.',
      },
    );
  });
}
