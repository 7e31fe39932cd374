/**
 * Tokens in cluster mode. With a keytab the driver logs in itself. Without one, only a client has a login, and it sends
 * new tokens for as long as it is attached.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { setting } from '../../config/settings.ts';
import { NOTHING } from '../../deps/artifact.ts';
import { codeOf } from '../../errors/error.ts';
import type { HadoopAccess } from '../../hadoop/conf/values.ts';
import { replaceTokens } from '../../hadoop/security/token-file.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { Environment } from '../../plan/hosts.ts';
import { type Expiries, masterTokenService } from '../../plan/tokens.ts';
import { hadoopOf } from '../cluster.ts';
import { withStartupFiles } from './added.ts';
import { hadoopFsProvider } from './hadoopfs.ts';
import { keytabOf } from './keytab.ts';
import { obtainFrom } from './obtain.ts';
import { startRefreshing } from './refresh.ts';

/** What decides which tokens an application needs, whatever a later client's own settings say. */
const NEEDS = /^(yarn\.access\.hadoopFileSystems|yarn\.stagingDir|security\.credentials\..*\.enabled)$/;
const POLL_MS = 500;

/** What the user should know at the start, if any token will expire. */
export function describeRefresh(hadoop: HadoopAccess, expiries: Expiries): string | undefined {
  if (keytabOf(hadoop))
    return 'the keytab is in the private staging folder until the end, and the driver gets new tokens with it';
  const first = Math.min(...Object.values(expiries).filter(Boolean));
  if (first === Infinity) return undefined;
  const time = `${new Date(first).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
  return `its tokens last until ${time}, and only an attached client gets new ones; to run longer alone, give --principal and --keytab`;
}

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
