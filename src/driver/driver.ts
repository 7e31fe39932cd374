/** The driver: answers the user's thread and the executors, and hosts the parts that plug into it. It handles only bytes. */

import { rmSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { isLogged } from '../config/log-level.ts';
import { makeScratch, scratchRoots } from '../config/scratch.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import type { Handlers, Rpc } from '../net/rpc.ts';
import { accumulatorService, type DriverApi, driverService, type JobRequest } from '../plan/driver-api.ts';
import { type ClusterStatus, type DriverEvent, type ExecutorInfo, eventService } from '../plan/events.ts';
import { executorService, type StagePlan, taskService } from '../plan/executor-api.ts';
import type { Code } from '../plan/graph.ts';
import type { ConnectedExecutor, DriverHost, Environment } from '../plan/hosts.ts';
import type { Backend } from './backend.ts';
import { Cluster, type ClusterHost } from './cluster.ts';
import type { ExecutorPool } from './executor-pool.ts';
import { JobRunner } from './job-runner.ts';
import type { Recorder } from './recorder.ts';

type JobEndListener = Parameters<DriverHost['onJobEnd']>[0];
type Snapshot = StagePlan['dependencies'];

const KILL_POLL_MS = 20;
const KILL_POLLS = 250;

export class Driver implements DriverHost, ClusterHost {
  private cluster: Cluster;
  private readonly runner: JobRunner;
  private readonly broadcasts = new Map<number, Code>();
  private readonly executorListeners: ((executor: ConnectedExecutor) => void)[] = [];
  private readonly jobEndListeners: JobEndListener[] = [];
  private readonly cleanUps: (() => void | Promise<void>)[] = [];
  private readonly lastActs: Parameters<Driver['onStopping']>[0][] = [];
  private dependencies = async (): Promise<Snapshot> => ({ version: 0 });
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
    for (const link of [client, events]) link.serve(driverService, this.handlers());
    client.serve(eventService, { emit });
  }

  /** `dependencies` gives the jars, files and modules that a job starting now should see. */
  start(dependencies: () => Promise<Snapshot>): void {
    this.dependencies = dependencies;
    this.cluster.start();
  }

  private get pool(): ExecutorPool {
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
  private reconnect(): void {
    if (this.stopping) throw this.pool.failure;
    const { pool } = this;
    const ended = pool.supersede(new TshellError('RECONNECTED', 'The application was replaced by a new one.'));
    this.onStop(() => ended);
    ended.catch(() => {});
    this.cluster = new Cluster(this, this.runner, this.createBackend());
    this.cluster.start(pool.wanted);
  }

  /** An application that never ran would only fail to start again, so that is left to the user. */
  private revive(): void {
    if (!this.pool.failure) return;
    if (!this.cluster.hasRun || this.stopping) throw this.pool.failure;
    this.emit({
      type: 'notice',
      level: 'info',
      text: 'Starting a new application. Cached partitions will be computed again.',
    });
    this.reconnect();
  }

  private async runJob(request: JobRequest, signal: AbortSignal): Promise<Uint8Array[][]> {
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
      const rows = await this.runner.run(request, this.dependencies(), signal);
      succeeded = true;
      return rows;
    } finally {
      // A task that is still writing would bring back the folder that a listener removes.
      for (let i = 0; sink && i < KILL_POLLS && !this.stopping && this.runner.isKilling(); i++)
        await delay(KILL_POLL_MS);
      for (const listener of this.jobEndListeners) await listener({ sink, succeeded });
    }
  }

  private async waitForExecutors(
    count: number,
    timeoutMs: number | undefined,
    signal: AbortSignal,
  ): Promise<ExecutorInfo[]> {
    this.revive();
    if (this.cluster.isElastic && count > this.pool.wanted) this.cluster.request(count);
    const { wanted } = this.pool;
    if (count > wanted) {
      throw new TshellError('TOO_FEW_EXECUTORS', `There will never be ${count} executors: ${wanted} are asked for.`, {
        remedy: `Call sc.requestExecutors(${count}) first.`,
      });
    }
    const deadline = timeoutMs === undefined ? undefined : AbortSignal.timeout(timeoutMs);
    try {
      await this.pool.until(
        () => this.pool.active().length >= count,
        deadline ? AbortSignal.any([signal, deadline]) : signal,
      );
    } catch (error) {
      if (!deadline?.aborted) throw error;
      const message = `Only ${this.pool.active().length} of ${count} executors had arrived after ${timeoutMs} ms.`;
      throw new TshellError('TOO_FEW_EXECUTORS', message, {
        fault: 'cluster',
        remedy: 'Wait longer, or ask for fewer.',
      });
    }
    return this.pool.active().map(({ info }) => info);
  }

  private handlers(): Handlers<DriverApi> {
    const { runner } = this;
    return {
      define: (nodes) => runner.feed({ type: 'defined', nodes }),
      broadcast: ({ id, bytes }) => void this.broadcasts.set(id, bytes),
      release: (id) => {
        if (!this.broadcasts.delete(id)) runner.feed({ type: 'released', rddId: id });
        else for (const { rpc } of this.pool.members.values()) rpc.notify(executorService, 'dropBroadcast', id);
      },
      runJob: (request, signal) => this.runJob(request, signal),
      jobs: () => runner.log.list(),
      cancelJobs: ({ ids }) => (ids ?? runner.runningJobs()).filter((id) => runner.cancel(id)),
      executors: () => this.pool.active().map(({ info }) => info),
      executorUsage: async (_, signal) => {
        const calls = this.pool.active().map(({ rpc }) => rpc.call(executorService, 'usage', undefined, signal));
        return (await Promise.allSettled(calls)).flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []));
      },
      requestExecutors: (total) => {
        this.revive();
        this.cluster.request(total);
      },
      reconnect: () => this.reconnect(),
      waitForExecutors: ({ count, timeoutMs }, signal) =>
        this.waitForExecutors(count ?? this.pool.status().wanted, timeoutMs, signal),
      status: () => this.pool.status(),
      application: async (_, signal) => {
        await this.pool.until(() => this.pool.application.applicationId !== undefined, signal);
        return { id: this.pool.application.applicationId ?? '', uiUrl: this.pool.application.uiUrl ?? null };
      },
      stop: ({ outcome }) => this.stop(outcome),
    };
  }

  serveExecutor(rpc: Rpc): void {
    rpc.serve(eventService, {
      emit: (event) => {
        if (event.type !== 'output') this.emit(event);
        else if (!this.runner.isLate(event.output)) this.emit({ ...event, output: this.runner.withJob(event.output) });
      },
    });
    const isDebugging = isLogged(this.environment.settings, 'debug');
    rpc.serve(taskService, {
      rows: ({ taskId, bytes }) => this.runner.addRows(taskId, bytes),
      ended: ({ taskId, outcome }) => {
        if (isDebugging) this.describeEnd(taskId, outcome.type);
        this.runner.taskEnded(taskId, outcome);
      },
      locate: (id) => this.pool.members.get(id)?.address ?? null,
      parkingLot: () => this.cluster.parkingLot(),
      broadcast: (id) => this.broadcasts.get(id) ?? null,
    });
  }

  private describeEnd(taskId: number, outcome: string): void {
    const task = this.runner.state.tasks.get(taskId);
    if (!task) return;
    const text = `Task ${task.stage.id}.${task.partition} on executor ${task.executor.id}: ${outcome}`;
    this.emit({ type: 'notice', level: 'info', text });
  }
}
