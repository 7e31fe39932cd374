/**
 * Tokens in cluster mode. A keytab goes through the staging folder to the AM's container, where the driver logs in with
 * it. Without one, only a client has a login, and it sends new tokens for as long as it is attached.
 */
import { readFile } from 'node:fs/promises';
import { posix, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setting } from '../../config/settings.ts';
import { NOTHING } from '../../deps/artifact.ts';
import { codeOf } from '../../errors/error.ts';
import type { HadoopAccess } from '../../hadoop/conf/values.ts';
import { KEYTAB_KEY } from '../../hadoop/security/gssapi.ts';
import { replaceTokens } from '../../hadoop/security/token-file.ts';
import { usesKerberos } from '../../hadoop/webhdfs/login.ts';
import { formatApplicationId } from '../../hadoop/yarn/ids.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { Environment } from '../../plan/hosts.ts';
import { type Expiries, masterTokenService } from '../../plan/tokens.ts';
import { hadoopOf } from '../cluster.ts';
import { KEYTAB_FILE, type StagingArea } from '../staging/area.ts';
import { resourceOf } from '../staging/runtime.ts';
import type { Prepared } from '../submission.ts';
import { withStartupFiles } from './added.ts';
import { hadoopFsProvider } from './hadoopfs.ts';
import { obtainFrom } from './obtain.ts';
import { startRefreshing } from './refresh.ts';

/** What decides which tokens an application needs, whatever a later client's own settings say. */
const NEEDS = /^(yarn\.access\.hadoopFileSystems|yarn\.stagingDir|security\.credentials\..*\.enabled)$/;
const POLL_MS = 500;

const keytabOf = ({ conf }: HadoopAccess): string | undefined => (usesKerberos(conf) ? conf[KEYTAB_KEY] : undefined);

/** The staging folder must be there. As the application's own resource, the node's copy goes when the application ends. */
export async function withKeytabStaged(area: StagingArea, prepared: Prepared): Promise<Prepared> {
  const keytab = keytabOf(area.hadoop);
  if (!keytab) return prepared;
  const id = formatApplicationId(prepared.id);
  const path = posix.join(area.folderOf(id).path, KEYTAB_FILE);
  await area.write(id, KEYTAB_FILE, await readFile(keytab));
  const status = await area.hdfs.status(path);
  if (!status) throw new Error(`${path} is gone`);
  const value = { ...resourceOf(area.authority, path, status, false), visibility: 'APPLICATION' as const };
  const spec = prepared.context.amContainerSpec;
  const localResources = [...(spec?.localResources ?? []), { key: KEYTAB_FILE, value }];
  return { ...prepared, context: { ...prepared.context, amContainerSpec: { ...spec, localResources } } };
}

/** What the user should know at the start, if any token will expire. */
export function describeRefresh(hadoop: HadoopAccess, expiries: Expiries): string | undefined {
  if (keytabOf(hadoop))
    return 'the keytab is in the private staging folder until the end, and the driver gets new tokens with it';
  const first = Math.min(...Object.values(expiries).filter(Boolean));
  if (first === Infinity) return undefined;
  const time = `${new Date(first).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
  return `its tokens last until ${time}, and only an attached client gets new ones; to run longer alone, give --principal and --keytab`;
}

/** In the AM's working folder: the login is the container's copy of the keytab. */
export const withContainerKeytab = (hadoop: HadoopAccess): HadoopAccess =>
  keytabOf(hadoop) ? { ...hadoop, conf: { ...hadoop.conf, [KEYTAB_KEY]: resolve(KEYTAB_FILE) } } : hadoop;

/** For a host's first read from HDFS. A later attempt has the submission's tokens, which may have ended long ago. */
export async function withLiveTokens<T>(environment: Environment, read: () => Promise<T>): Promise<T> {
  const signal = AbortSignal.timeout(setting(environment.settings, 'yarn.am.waitTime'));
  for (; ; await sleep(POLL_MS)) {
    try {
      return await read();
    } catch (error) {
      if (codeOf(error) !== 'TOKEN_EXPIRED' || signal.aborted) throw error;
    }
    if (!keytabOf(hadoopOf(environment))) continue;
    const asker = { environment, added: async () => NOTHING, signal: new AbortController().signal };
    replaceTokens((await obtainFrom(hadoopFsProvider(environment, asker.added), asker)).tokens);
    return read();
  }
}

/** Sends tokens until the link closes. Resolves once those that have run out are replaced. */
export async function refreshFromClient(master: Rpc, own: Environment, atOnce: boolean): Promise<void> {
  const { user, settings, expiries, hasKeytab } = await master.call(masterTokenService, 'held', undefined);
  // An administrator may be able to attach, and must not hand the application an administrator's tokens.
  if (hasKeytab || user !== hadoopOf(own).user || !Object.keys(expiries).length) return;
  const needs = Object.entries(settings).filter(([name]) => NEEDS.test(name));
  const environment = { ...own, settings: { ...own.settings, ...Object.fromEntries(needs) } };
  const leaving = new AbortController();
  const { signal } = leaving;
  const left = master.closed.then(() => leaving.abort());
  await new Promise((started) =>
    withStartupFiles(environment, signal, async (added) => {
      await startRefreshing({
        environment,
        expiries,
        atOnce,
        added,
        signal,
        warning: (text) => master.notify(masterTokenService, 'warn', text),
        deliver: ({ tokens, expiries }) =>
          master.call(masterTokenService, 'replace', { tokens: [...tokens], expiries }),
      }).then(started);
      await left;
    }),
  );
}
