/** The driver: owns the application's life and its jobs, and hosts the parts that plug into it. It handles only bytes. */

import { rmSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { isLogged } from '../config/log-level.ts';
import { makeScratch, scratchRoots } from '../config/scratch.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import type { Rpc } from '../net/rpc.ts';
import { accumulatorService, driverService, type JobRequest } from '../plan/driver-api.ts';
import { type ClusterStatus, type DriverEvent, eventService } from '../plan/events.ts';
import type { StagePlan } from '../plan/executor-api.ts';
import type { Code } from '../plan/graph.ts';
import type { ConnectedExecutor, DriverHost, Environment } from '../plan/hosts.ts';
import { threadOf } from '../plan/threads.ts';
import type { Backend } from './backend.ts';
import { clientHandlers } from './client-requests.ts';
import { Cluster, type ClusterHost } from './cluster.ts';
import type { ExecutorPool } from './executor-pool.ts';
import { serveExecutor } from './executor-requests.ts';
import { JobRunner } from './job-runner.ts';
import type { Recorder } from './recorder.ts';

type JobEndListener = Parameters<DriverHost['onJobEnd']>[0];
type Snapshot = StagePlan['dependencies'];

const KILL_POLL_MS = 20;
const KILL_POLLS = 250;

export class Driver implements DriverHost, ClusterHost {
  cluster: Cluster;
  readonly runner: JobRunner;
  readonly broadcasts = new Map<number, Code>();
  private readonly executorListeners: ((executor: ConnectedExecutor) => void)[] = [];
  private readonly jobEndListeners: JobEndListener[] = [];
  private readonly cleanUps: (() => void | Promise<void>)[] = [];
  private readonly lastActs: Parameters<Driver['onStopping']>[0][] = [];
  private dependencies = async (_thread: number): Promise<Snapshot> => ({ version: 0 });
  private scratch: string | undefined;
  private stopping: Promise<void> | undefined;

  /** `events` may be `client`. */
  constructor(
    readonly environment: Environment,
    readonly client: Rpc,
    private readonly events: Rpc,
    private readonly createBackend: () => Backend,
  ) {
    const emit = (event: DriverEvent): void => this.emit(event);
    this.runner = new JobRunner(environment.settings, {
      emit,
      executors: () => this.pool.members,
      accumulate: (updates) => client.notify(accumulatorService, 'add', updates),
      executorIdle: (id) => this.cluster.idle(id),
      executorFaulty: (id) => this.pool.exclude(id),
      dropParked: (rddId) => this.cluster.dropParked(rddId),
    });
    this.cluster = new Cluster(this, this.runner, createBackend());
    for (const link of [client, events]) link.serve(driverService, clientHandlers(this));
    client.serve(eventService, { emit });
  }

  /** `dependencies` gives the jars, files and modules that a job of that thread, starting now, should see. */
  start(dependencies: (thread: number) => Promise<Snapshot>): void {
    this.dependencies = dependencies;
    this.cluster.start();
  }

  get pool(): ExecutorPool {
    return this.cluster.pool;
  }

  get recorder(): Recorder {
    return this.runner.recorder;
  }

  status(): ClusterStatus {
    return this.pool.status();
  }

  get workDir(): string {
    this.scratch ??= makeScratch(scratchRoots(this.environment.settings, this.environment.cwd)[0], 'tshell-driver-');
    return this.scratch;
  }

  emit(event: DriverEvent): void {
    if (event.type === 'notice' && !isLogged(this.environment.settings, event.level === 'info' ? 'info' : 'warn'))
      return;
    this.events.notify(eventService, 'emit', event);
  }

  executors(): ConnectedExecutor[] {
    return this.pool.active();
  }

  retained(): ReturnType<DriverHost['retained']> {
    const { blocks, graph } = this.runner.state;
    return (['cache', 'shuffle'] as const).flatMap((kind) =>
      blocks[kind].versions().map((each) => ({ ...each, kind, name: graph.get(each.rddId)?.name ?? '' })),
    );
  }

  onExecutor(listener: (executor: ConnectedExecutor) => void): void {
    this.executorListeners.push(listener);
  }

  onJobEnd(listener: JobEndListener): void {
    this.jobEndListeners.push(listener);
  }

  onStop(cleanUp: () => void | Promise<void>): void {
    this.cleanUps.push(cleanUp);
  }

  /** Awaited while the executors are still there, and before YARN may end a driver that runs in the cluster. */
  onStopping(listener: (outcome: 'succeeded' | 'failed') => Promise<void>): void {
    this.lastActs.push(listener);
  }

  serveExecutor(rpc: Rpc): void {
    serveExecutor(this, rpc);
  }

  announce(executor: ConnectedExecutor): void {
    for (const listener of this.executorListeners) listener(executor);
  }

  failJobs(error: unknown): void {
    for (const id of this.runner.runningJobs()) this.runner.cancel(id, error);
  }

  stop(outcome: 'succeeded' | 'failed'): Promise<void> {
    this.stopping ??= this.shutDown(outcome);
    return this.stopping;
  }

  private async shutDown(outcome: 'succeeded' | 'failed'): Promise<void> {
    const reason = new TshellError('CONTEXT_STOPPED', 'The application was stopped.');
    this.failJobs(reason);
    const warn = (error: unknown): void =>
      this.emit({ type: 'notice', level: 'warning', text: `While stopping: ${messageOf(error)}` });
    for (const act of this.lastActs) await act(outcome).catch(warn);
    // Executors go first, so that none writes into a folder that a clean-up has just removed.
    await this.cluster.stop(outcome, reason).catch(warn);
    await Promise.all(this.cleanUps.map((cleanUp) => Promise.resolve().then(cleanUp).catch(warn)));
    if (this.scratch) rmSync(this.scratch, { recursive: true, force: true });
  }

  /** The lineage, the variables and the dependencies are all on this side, so a new application can go on with them. */
  reconnect(): void {
    if (this.stopping) throw this.pool.failure;
    const { pool } = this;
    const ended = pool.supersede(new TshellError('RECONNECTED', 'The application was replaced by a new one.'));
    this.onStop(() => ended);
    ended.catch(() => {});
    this.cluster = new Cluster(this, this.runner, this.createBackend());
    this.cluster.start(pool.wanted);
  }

  /** An application that never ran would only fail to start again, so that is left to the user. */
  revive(): void {
    if (!this.pool.failure) return;
    if (!this.cluster.hasRun || this.stopping) throw this.pool.failure;
    this.emit({
      type: 'notice',
      level: 'info',
      text: 'Starting a new application. Cached partitions will be computed again.',
    });
    this.reconnect();
  }

  async runJob(request: JobRequest, signal: AbortSignal): Promise<Uint8Array[][]> {
    const sink = request.output.type === 'save' ? { shared: request.output.shared } : undefined;
    let succeeded = false;
    try {
      this.revive();
      if (!this.pool.wanted && !this.cluster.isElastic) {
        this.emit({
          type: 'notice',
          level: 'warning',
          text: 'No executors are asked for, so this job will wait. Try :executors 2.',
        });
      }
      const rows = await this.runner.run(request, this.dependencies(threadOf(request.rddId)), signal);
      succeeded = true;
      return rows;
    } finally {
      // A task that is still writing would bring back the folder that a listener removes.
      for (let i = 0; sink && i < KILL_POLLS && !this.stopping && this.runner.isKilling(); i++)
        await delay(KILL_POLL_MS);
      for (const listener of this.jobEndListeners) await listener({ sink, succeeded });
    }
  }
}
