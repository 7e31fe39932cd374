/** Gets a delegation token with a service's own client, in a JVM that ends afterwards. helper/TokenRequest.java asks. */
import { rm } from 'node:fs/promises';
import { debuglog } from 'node:util';
import { makeScratch, scratchRoots } from '../config/scratch.ts';
import { setting } from '../config/settings.ts';
import type { Installed } from '../deps/artifact.ts';
import { TshellError } from '../errors/error.ts';
import type { Environment } from '../plan/hosts.ts';
import { ClassIndex } from './classpath/class-index.ts';
import { effectiveClasspath } from './classpath/entries.ts';
import { readHelper } from './host/helper.ts';
import { Jvm } from './host/jvm.ts';
import { sideOf } from './host/side.ts';

export interface TokenRequest {
  readonly service: 'hive' | 'hbase';
  /** Hadoop's values and the service's. */
  readonly conf: Readonly<Record<string, string>>;
  /** Without these two the login is the ticket cache. */
  readonly principal?: string;
  readonly keytab?: string;
  readonly proxyUser?: string;
}

const CLIENTS = {
  hive: 'org/apache/hadoop/hive/metastore/HiveMetaStoreClient',
  hbase: 'org/apache/hadoop/hbase/client/ConnectionFactory',
};

const trace = debuglog('tshell-providers');

/** Gives the token as a URL string; nothing, and with no JVM, where the driver's classpath lacks the client. */
export async function requestToken(
  request: TokenRequest,
  environment: Environment,
  installed: Installed,
  signal: AbortSignal,
): Promise<{ token: string; expiresAt: number } | undefined> {
  const { settings, cwd } = environment;
  const { service } = request;
  const driver = sideOf(environment, 'driver');
  const entries = effectiveClasspath(installed, driver);
  const index = await ClassIndex.open(entries, null);
  index.close();
  const jar = index.winnerOf(CLIENTS[service]);
  trace('%s: %s is in %s', service, CLIENTS[service], jar?.name ?? 'no jar');
  if (!jar) return undefined;
  // A client that finds a token logs in with it, and is then refused another. So this JVM gets only the request's login.
  const { HADOOP_TOKEN_FILE_LOCATION, HADOOP_PROXY_USER, ...env } = driver.env;
  const folder = makeScratch(scratchRoots(settings, cwd)[0], 'tshell-token-');
  const print = (_: string, line: string): void => trace('%s: %s', service, line);
  const jvm = new Jvm({ side: { ...driver, hadoop: undefined, env }, folder, print, helper: readHelper });
  const timeoutMs = setting(settings, 'security.credentials.timeout');
  let isLate = false;
  const kill = (): void => jvm.running()?.kill();
  const timer = setTimeout(() => {
    isLate = true;
    kill();
  }, timeoutMs);
  signal.addEventListener('abort', kill);
  try {
    const started = await jvm.start();
    signal.throwIfAborted();
    const answer = await started.order('token', { ...request, classpath: entries.map(({ path }) => path) });
    const [token, expiresAt] = answer as [string, number | bigint];
    return { token, expiresAt: Number(expiresAt) };
  } catch (error) {
    if (!isLate) throw error;
    throw new TshellError(
      'PROVIDER_FAILED',
      `There was no answer in ${timeoutMs / 1000} s (security.credentials.timeout)`,
    );
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', kill);
    await jvm.stop();
    await rm(folder, { recursive: true, force: true });
  }
}
