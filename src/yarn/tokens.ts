/**
 * Containers have no Kerberos ticket, so the client gets delegation tokens for them: at submission, and again at
 * three quarters of a token's life for as long as the application runs.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Settings, setting } from '../config/settings.ts';
import { messageOf, type TshellError } from '../errors/error.ts';
import { confText, type HadoopAccess } from '../hadoop/conf/values.ts';
import type { Token } from '../hadoop/security/credentials.ts';
import { passableTokens, type Tokens } from '../hadoop/security/token-file.ts';
import type { WebHdfs } from '../hadoop/webhdfs/client.ts';
import { usesKerberos } from '../hadoop/webhdfs/login.ts';
import { openHdfs } from '../hadoop/webhdfs/open.ts';
import { resourceManagerEndpoints } from '../hadoop/yarn/addresses.ts';
import type { Rpc } from '../net/rpc.ts';
import type { DriverHost } from '../plan/hosts.ts';
import { tokenService } from '../plan/tokens.ts';

const REFRESH_AT = 0.75;
const RETRY_MS = 10_000;
/** The longest that a timer can wait. */
const MAX_WAIT_MS = 2 ** 31 - 1;

/** A process that was handed tokens, as by Oozie, passes those on and has no login to get others with. */
const mayFetch = ({ conf }: HadoopAccess, settings: Settings): boolean =>
  usesKerberos(conf) &&
  !process.env.HADOOP_TOKEN_FILE_LOCATION &&
  setting(settings, 'security.credentials.hadoopfs.enabled');

/** One for each NameNode or nameservice that containers will need. */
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

const byService = (tokens: Token[]): Tokens => new Map(tokens.map((token) => [token.service, token]));

/** For the submission. The ResourceManager renews them until their maximum life, and cancels them at the end. */
export async function submissionTokens(
  hadoop: HadoopAccess,
  settings: Settings,
  signal?: AbortSignal,
): Promise<Tokens> {
  if (!mayFetch(hadoop, settings)) return usesKerberos(hadoop.conf) ? passableTokens() : new Map();
  const [{ host }] = resourceManagerEndpoints(hadoop.conf, 'address');
  const renewer = confText(hadoop.conf, 'yarn.resourcemanager.principal')?.replace('_HOST', host.toLowerCase());
  return byService(
    await Promise.all(fileSystems(hadoop, settings).map((client) => client.delegationToken(renewer, { signal }))),
  );
}

/** Nobody renews these. Only a renewal tells when a token expires, so they are the caller's own to renew. */
export async function freshTokens(
  hadoop: HadoopAccess,
  settings: Settings,
  signal?: AbortSignal,
): Promise<{ tokens: Tokens; expiresAt: number }> {
  const fetched = await Promise.all(
    fileSystems(hadoop, settings).map(async (client) => {
      const token = await client.delegationToken(undefined, { signal });
      return { token, expiresAt: await client.renewToken(token, { signal }) };
    }),
  );
  return {
    tokens: byService(fetched.map(({ token }) => token)),
    expiresAt: Math.min(...fetched.map(({ expiresAt }) => expiresAt)),
  };
}

/** Gives the function to call with the link to each AM. */
export function keepTokensFresh(host: DriverHost): (master: Rpc) => void {
  const { hadoop, settings } = host.environment;
  if (!hadoop || !mayFetch(hadoop, settings)) return () => {};
  const stopping = new AbortController();
  const { signal } = stopping;
  let latest: Tokens | undefined;
  let master: Rpc | undefined;
  const push = (rpc: Rpc | undefined) => latest && rpc?.notify(tokenService, 'replace', [...latest]);

  async function refresh(access: HadoopAccess): Promise<void> {
    for (let isWarned = false; ; ) {
      let waitMs = RETRY_MS;
      try {
        const { tokens, expiresAt } = await freshTokens(access, settings, signal);
        latest = tokens;
        for (const rpc of [master, ...host.executors().map((executor) => executor.rpc)]) push(rpc);
        waitMs = Math.max(1000, Math.min(MAX_WAIT_MS, (expiresAt - Date.now()) * REFRESH_AT));
        isWarned = false;
      } catch (error) {
        const text = `Cannot get new delegation tokens, and will keep trying. ${messageOf(error)} ${(error as TshellError).remedy ?? ''}`;
        if (!isWarned && !signal.aborted) host.emit({ type: 'notice', level: 'warning', text });
        isWarned = true;
      }
      await sleep(waitMs, undefined, { signal, ref: false });
    }
  }

  host.onExecutor(({ rpc }) => push(rpc));
  host.onStop(() => stopping.abort());
  return (rpc) => {
    // It ends only by the abort.
    if (!master) refresh(hadoop).catch(() => {});
    master = rpc;
    push(rpc);
  };
}
