/** Tokens for HDFS: one for each NameNode or nameservice that containers will need. */
import { type Settings, setting } from '../../config/settings.ts';
import { confText, type HadoopAccess } from '../../hadoop/conf/values.ts';
import { readIdentifier } from '../../hadoop/security/identifier.ts';
import type { WebHdfs } from '../../hadoop/webhdfs/client.ts';
import { openHdfs } from '../../hadoop/webhdfs/open.ts';
import type { BuiltInProvider, CredentialRequest } from './provider.ts';

function fileSystems(hadoop: HadoopAccess, settings: Settings): WebHdfs[] {
  const aggregates = confText(hadoop.conf, 'yarn.log-aggregation-enable') === 'true';
  const places = [
    '.',
    setting(settings, 'yarn.stagingDir'),
    aggregates && (confText(hadoop.conf, 'yarn.nodemanager.remote-app-log-dir') ?? '/tmp/logs'),
    ...(setting(settings, 'yarn.access.hadoopFileSystems') ?? []),
  ];
  const opened = places.flatMap((place) => (place ? openHdfs(hadoop, place) : []));
  return [...new Map(opened.map(({ authority, client }) => [authority, client])).values()];
}

/**
 * The ResourceManager renews a submission's token up to its maximum life. A later token lasts one renewal interval,
 * which only a renewal reveals, so it names its owner as the renewer.
 */
async function tokenFor(client: WebHdfs, { renewer, signal }: CredentialRequest) {
  const token = await client.delegationToken(renewer, { signal });
  const lastDay = renewer ? readIdentifier(token.identifier)?.maxDate : undefined;
  return { token, expiresAt: lastDay ?? (await client.renewToken(token, { signal })) };
}

export const hadoopFsProvider: BuiltInProvider = ({ settings }) => ({
  name: 'hadoopfs',
  async obtain(request) {
    const fetched = await Promise.all(fileSystems(request.hadoop, settings).map((client) => tokenFor(client, request)));
    return {
      tokens: Object.fromEntries(fetched.map(({ token }) => [token.service, token])),
      expiresAt: Math.min(...fetched.map(({ expiresAt }) => expiresAt)),
    };
  },
});
