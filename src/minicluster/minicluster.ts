/**
 * A private, real Hadoop on loopback. A state file records its addresses and daemons; starting and stopping hold a
 * lock, and whatever a crash or an interrupt left behind is cleared away by the next of either.
 */
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TshellError } from '../errors/error.ts';
import { type Addresses, pickAddresses } from './addresses.ts';
import { type Daemon, daemonFailure, daemonSpecs, launch } from './daemons.ts';
import { ensureJars } from './jars.ts';
import { findJava } from './java.ts';
import { checkLayout, HADOOP_VERSION, type Layout, miniclusterLayout } from './layout.ts';
import { withLock } from './lock.ts';
import { containerProcesses, endProcesses, isAlive } from './processes.ts';
import { missingParts } from './readiness.ts';
import { writeSite } from './site.ts';

export interface MiniclusterOptions {
  /** Gets one short line whenever the step under way changes. */
  readonly onProgress?: (text: string) => void;
  readonly signal?: AbortSignal;
  readonly env?: NodeJS.ProcessEnv;
}

export type MiniclusterStatus =
  | { readonly state: 'stopped' }
  | {
      /** `broken`: some of the daemons have ended. The next start replaces the rest. */
      readonly state: 'starting' | 'running' | 'broken';
      readonly hadoopVersion: string;
      readonly confDir: string;
      readonly logDir: string;
      readonly defaultFs: string;
      readonly nameNodeUrl: string;
      readonly resourceManagerUrl: string;
      readonly daemons: readonly { readonly name: string; readonly pid: number; readonly alive: boolean }[];
    };

interface State {
  readonly version: 1;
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
    return state.version === 1 ? state : undefined;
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
    const missing = (await missingParts(state.addresses)).join(' and ');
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

async function startAfresh(layout: Layout, options: MiniclusterOptions): Promise<void> {
  const { env = process.env, onProgress = () => {}, signal } = options;
  checkLayout(layout);
  const java = await findJava(env);
  await ensureJars(layout.jars, { env, onProgress, signal });
  await clearAway(layout);
  onProgress(`starting Hadoop ${HADOOP_VERSION}`);
  rmSync(layout.nodes, { recursive: true, force: true });
  mkdirSync(layout.logs, { recursive: true });
  const state: State = { version: 1, addresses: await pickAddresses(), daemons: [], ready: false };
  writeSite(layout, state.addresses);
  try {
    for (const spec of daemonSpecs(layout, state.addresses)) {
      state.daemons.push(await launch(java, layout, spec));
      writeState(layout, state);
    }
    await untilReady(layout, state, options);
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
  const layout = miniclusterLayout(options.env);
  return locked(layout, options, async () => {
    const started = miniclusterStatus(options).state !== 'running';
    if (started) await startAfresh(layout, options);
    return { confDir: layout.conf, started };
  });
}

/** False if it was not running. What is in HDFS stays for the next start. */
export async function stopMinicluster(options: MiniclusterOptions = {}): Promise<boolean> {
  const layout = miniclusterLayout(options.env);
  return locked(layout, options, () => clearAway(layout));
}

export function miniclusterStatus({ env }: Pick<MiniclusterOptions, 'env'> = {}): MiniclusterStatus {
  const layout = miniclusterLayout(env);
  const state = readState(layout);
  const daemons = state?.daemons.map((daemon) => ({ name: daemon.name, pid: daemon.pid, alive: isAlive(daemon) }));
  if (!state || !daemons?.some(({ alive }) => alive)) return { state: 'stopped' };
  const whole = state.ready ? 'running' : 'starting';
  return {
    state: daemons.every(({ alive }) => alive) ? whole : 'broken',
    hadoopVersion: HADOOP_VERSION,
    confDir: layout.conf,
    logDir: layout.logs,
    defaultFs: `hdfs://${state.addresses.nameNode}`,
    nameNodeUrl: `http://${state.addresses.nameNodeWeb}`,
    resourceManagerUrl: `http://${state.addresses.resourceManagerWeb}`,
    daemons,
  };
}
