/** An executor in a YARN container: it starts listening, then tells the AM where. */
import { servicePort } from '../executor/blocks/node-service.ts';
import { startExecutor } from '../executor/executor.ts';
import { containerCredentials } from '../hadoop/security/credentials.ts';
import { formatApplicationId, parseContainerId } from '../hadoop/yarn/ids.ts';
import { dial } from '../net/channel.ts';
import { type ExecutorBriefing, unpackBriefing } from './briefing.ts';
import { writeConfFiles } from './conf-files.ts';
import { bindHostFor } from './listening.ts';
import { logsCommand } from './logs/ledger.ts';
import { masterService } from './protocol.ts';

export async function runExecutorContainer(): Promise<void> {
  const { secret, briefing } = unpackBriefing<ExecutorBriefing>(containerCredentials());
  const { CONTAINER_ID: containerId = '', NM_HOST: host = '', LOCAL_DIRS: localDirs = '.' } = process.env;
  const applicationId = formatApplicationId(parseContainerId(containerId).appAttemptId.applicationId);
  writeConfFiles(briefing.confFiles);
  const [{ port }, master] = await Promise.all([
    startExecutor({
      id: briefing.id,
      secret,
      cores: briefing.cores,
      ports: briefing.ports,
      host,
      bindHost: bindHostFor(host),
      localDirs: localDirs.split(','),
      containerId,
      nodeService: briefing.usesShuffleService ? { applicationId, port: servicePort(process.env) } : undefined,
      logHint: logsCommand(applicationId, containerId),
    }),
    dial(briefing.master, secret),
  ]);
  // The link stays open so that the AM hears at once when this process dies. The reverse is no reason to exit: the
  // next attempt takes the executor over.
  await master.call(masterService, 'register', { containerId, address: { host, port } });
}
