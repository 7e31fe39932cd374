/**
 * A private, real Hadoop on loopback. A state file records its addresses and daemons; starting and stopping hold a
 * lock, and whatever a crash or an interrupt left behind is cleared away by the next of either.
 */
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TshellError } from '../errors/error.ts';
import { type Addresses, pickAddresses } from './addresses.ts';
import { type Daemon, daemonFailure, daemonSpecs, launch, launchKdc, makeSecureFolders } from './daemons.ts';
import { checkEdition, DEFAULT_EDITION, describeEdition, type Edition } from './edition.ts';
import { ensureJars, ensureNative } from './jars.ts';
import { findJava } from './java.ts';
import { createRealm, kdcMissing, logIn } from './kerberos.ts';
import { checkLayout, type Layout, miniclusterLayout } from './layout.ts';
import { withLock } from './lock.ts';
import { containerProcesses, endProcesses, isAlive } from './processes.ts';
import { missingParts } from './readiness.ts';
import { installShuffleService } from './shuffle-service.ts';
import { writeSite } from './site.ts';

export interface MiniclusterOptions {
  /** Gets one short line whenever the step under way changes. */
  readonly onProgress?: (text: string) => void;
  readonly signal?: AbortSignal;
  readonly env?: NodeJS.ProcessEnv;
  /** The cluster with Kerberos, in place of the plain one. */
  readonly secure?: boolean;
  /** Hadoop settings over the minicluster's own, for a cluster that has yet to start. */
  readonly properties?: Readonly<Record<string, string>>;
}

export type MiniclusterStatus =
  | { readonly state: 'stopped' }
  | {
      /** `broken`: some of the daemons have ended. The next start replaces the rest. */
      readonly state: 'starting' | 'running' | 'broken';
      readonly edition: Edition;
      readonly confDir: string;
      readonly logDir: string;
      readonly defaultFs: string;
      readonly nameNodeUrl: string;
      readonly resourceManagerUrl: string;
      readonly daemons: readonly { readonly name: string; readonly pid: number; readonly alive: boolean }[];
    };

interface State {
  readonly version: 1;
  readonly edition: Edition;
  readonly addresses: Addresses;
  readonly daemons: Daemon[];
  ready: boolean;
}

const START_TIMEOUT_MS = 480_000;
const STOP_GRACE_MS = 15_000;

const stateFile = (layout: Layout): string => join(layout.root, 'state.json');

function readState(layout: Layout): State | undefined {
  try {
    const state = JSON.parse(readFileSync(stateFile(layout), 'utf8')) as State;
    return state.version === 1 ? { ...state, edition: state.edition ?? DEFAULT_EDITION } : undefined;
  } catch {
    return undefined;
  }
}

function writeState(layout: Layout, state: State): void {
  writeFileSync(`${stateFile(layout)}.new`, JSON.stringify(state, null, 2));
  renameSync(`${stateFile(layout)}.new`, stateFile(layout));
}

function locked<T>(layout: Layout, { onProgress, signal }: MiniclusterOptions, work: () => Promise<T>): Promise<T> {
  const onWait = (pid: number) => onProgress?.(`waiting for process ${pid}, which is starting or stopping it`);
  return withLock(join(layout.root, 'lock'), { signal, onWait }, work);
}

/** True if anything was running. */
async function clearAway(layout: Layout): Promise<boolean> {
  const daemons = readState(layout)?.daemons.filter(isAlive) ?? [];
  // Containers first: they run in sessions of their own, and a NodeManager that stops waits seconds for them.
  await endProcesses(containerProcesses(layout.nodes), 2000);
  await endProcesses(daemons, STOP_GRACE_MS);
  await endProcesses(containerProcesses(layout.nodes), 2000);
  rmSync(stateFile(layout), { force: true });
  return daemons.length > 0;
}

async function untilReady(layout: Layout, state: State, { onProgress, signal }: MiniclusterOptions): Promise<void> {
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (let shown = ''; ; await sleep(500, undefined, { signal })) {
    const dead = state.daemons.find((daemon) => !isAlive(daemon));
    if (dead) throw daemonFailure(layout, dead.name);
    const missing = (await missingParts(state.addresses, layout.isSecure)).join(' and ');
    if (!missing) return;
    if (missing !== shown) onProgress?.(`waiting for ${missing}`);
    shown = missing;
    if (Date.now() < deadline) continue;
    throw new TshellError('MINICLUSTER_FAILED', `The minicluster gave up waiting for ${missing}.`, {
      fault: 'cluster',
      remedy: `The daemons' logs are in ${layout.logs}.`,
    });
  }
}

async function untilKdcAnswers(
  layout: Layout,
  kdc: Daemon,
  { env = process.env, signal }: MiniclusterOptions,
): Promise<void> {
  for (const deadline = Date.now() + START_TIMEOUT_MS; ; await sleep(200, undefined, { signal })) {
    try {
      return await logIn(layout, env);
    } catch (error) {
      if (!isAlive(kdc)) throw daemonFailure(layout, kdc.name);
      if (Date.now() > deadline || !/Cannot contact/.test(String(error))) throw error;
    }
  }
}

async function startAfresh(layout: Layout, options: MiniclusterOptions): Promise<void> {
  const { env = process.env, onProgress = () => {}, signal } = options;
  checkLayout(layout);
  const java = await findJava(env, layout.edition);
  const noKdc = layout.isSecure && kdcMissing(env);
  if (noKdc) throw noKdc;
  await ensureJars(layout, { env, onProgress, signal });
  if (layout.isSecure) await ensureNative(layout.native, { env, onProgress, signal });
  await clearAway(layout);
  onProgress(`starting ${describeEdition(layout.edition)}`);
  rmSync(layout.nodes, { recursive: true, force: true });
  mkdirSync(layout.logs, { recursive: true });
  const state: State = {
    version: 1,
    edition: layout.edition,
    addresses: await pickAddresses(),
    daemons: [],
    ready: false,
  };
  writeSite(layout, state.addresses, { ...(await installShuffleService(java, layout)), ...options.properties });
  try {
    if (layout.isSecure) {
      await createRealm(layout, state.addresses, java, env);
      state.daemons.push(await launchKdc(layout, env));
      writeState(layout, state);
      await untilKdcAnswers(layout, state.daemons[0], options);
    }
    for (const spec of daemonSpecs(layout, state.addresses)) {
      state.daemons.push(await launch(java, layout, spec));
      writeState(layout, state);
    }
    await untilReady(layout, state, options);
    if (layout.isSecure) await makeSecureFolders(java, layout, env);
  } catch (error) {
    await clearAway(layout);
    throw error;
  }
  writeState(layout, { ...state, ready: true });
}

/** Starts the minicluster unless it is running; `started` says which. It runs on until `stopMinicluster`. */
export async function startMinicluster(
  options: MiniclusterOptions = {},
): Promise<{ confDir: string; started: boolean }> {
  const layout = miniclusterLayout(options.env, options.secure);
  return locked(layout, options, async () => {
    const found = miniclusterStatus(options);
    if (found.state !== 'running') {
      await startAfresh(layout, options);
      return { confDir: layout.conf, started: true };
    }
    const { env = process.env } = options;
    checkEdition(found.edition, env);
    // The ticket may have run out, or been destroyed, since.
    if (layout.isSecure) await logIn(layout, env);
    return { confDir: layout.conf, started: false };
  });
}

/** False if it was not running. What is in HDFS stays for the next start. */
export async function stopMinicluster(options: MiniclusterOptions = {}): Promise<boolean> {
  const layout = miniclusterLayout(options.env, options.secure);
  return locked(layout, options, () => clearAway(layout));
}

export function miniclusterStatus({ env, secure }: Pick<MiniclusterOptions, 'env' | 'secure'> = {}): MiniclusterStatus {
  const layout = miniclusterLayout(env, secure);
  const state = readState(layout);
  const daemons = state?.daemons.map((daemon) => ({ name: daemon.name, pid: daemon.pid, alive: isAlive(daemon) }));
  if (!state || !daemons?.some(({ alive }) => alive)) return { state: 'stopped' };
  const whole = state.ready ? 'running' : 'starting';
  return {
    state: daemons.every(({ alive }) => alive) ? whole : 'broken',
    edition: state.edition,
    confDir: layout.conf,
    logDir: layout.logs,
    defaultFs: `hdfs://${state.addresses.nameNode}`,
    nameNodeUrl: `http://${state.addresses.nameNodeWeb}`,
    resourceManagerUrl: `http://${state.addresses.resourceManagerWeb}`,
    daemons,
  };
}
