/** Runs the scheduler: feeds it what happens, and carries out the effects that it returns. */
import { type Settings, setting } from '../config/settings.ts';
import { maxTaskFailures } from '../config/sizing.ts';
import { interrupted } from '../errors/error.ts';
import { fromReport } from '../errors/report.ts';
import type { Rpc } from '../net/rpc.ts';
import type { AccumulatorUpdate, JobRequest } from '../plan/driver-api.ts';
import type { DriverEvent, TaskOutput } from '../plan/events.ts';
import { type EndedTask, executorService, type StagePlan } from '../plan/executor-api.ts';
import { JobLog } from './job-log.ts';
import { Launcher } from './launcher.ts';
import { Recorder } from './recorder.ts';
import { Results } from './results.ts';
import type { Effect, Input } from './scheduler/messages.ts';
import { step } from './scheduler/scheduler.ts';
import { State } from './scheduler/state.ts';

export interface RunnerHost {
  executors(): ReadonlyMap<string, { readonly rpc: Rpc }>;
  emit(event: DriverEvent): void;
  accumulate(updates: readonly AccumulatorUpdate[]): void;
  executorIdle(id: string): void;
  executorFaulty(id: string): void;
  dropParked(rddId: number): void;
}

interface Waiting {
  readonly results: Results;
  readonly taskIds: number[];
  resolve(rows: Uint8Array[][]): void;
  reject(error: unknown): void;
}

const MAX_DEPTH = 256;

export class JobRunner {
  readonly state: State;
  readonly log: JobLog;
  readonly recorder: Recorder;
  private readonly waiting = new Map<number, Waiting>();
  private readonly jobOfTask = new Map<number, number>();
  private readonly launcher = new Launcher((id) => this.rpc(id));
  /** An effect can cause an input, which waits until the effects in hand are done. */
  private readonly inputs: Input[] = [];
  private isStepping = false;
  private alarm: NodeJS.Timeout | undefined;
  private lastJobId = 0;

  constructor(
    private readonly settings: Settings,
    private readonly host: RunnerHost,
  ) {
    this.state = new State({
      maxFailures: maxTaskFailures(settings),
      cacheWaitMs: setting(settings, 'locality.wait'),
      hostWaitMs: setting(settings, 'locality.wait.node'),
      maxDepth: MAX_DEPTH,
      speculation: setting(settings, 'speculation')
        ? {
            quantile: setting(settings, 'speculation.quantile'),
            multiplier: setting(settings, 'speculation.multiplier'),
            minMs: setting(settings, 'speculation.minTaskRuntime'),
          }
        : undefined,
    });
    this.recorder = new Recorder(this.state);
    this.log = new JobLog(this.state, (event) => host.emit(event));
  }

  feed(input: Input): void {
    this.inputs.push(input);
    this.stepAll();
  }

  /** The job is listed, and can be cancelled, while it still waits for its dependencies. */
  run(
    request: JobRequest,
    dependencies: Promise<StagePlan['dependencies']>,
    signal: AbortSignal,
  ): Promise<Uint8Array[][]> {
    const jobId = ++this.lastJobId;
    this.log.started(jobId, request.name);
    this.recorder.add({ type: 'jobStarted', id: jobId, name: request.name });
    signal.addEventListener('abort', () => this.cancel(jobId));
    const submit = (snapshot: StagePlan['dependencies']): void => {
      if (!this.waiting.has(jobId)) return;
      this.feed({ type: 'submitted', jobId, request, dependencies: snapshot });
      this.log.scheduled(jobId);
    };
    dependencies.then(submit).catch((error) => this.cancel(jobId, error));
    return new Promise((resolve, reject) => {
      const results = new Results(setting(this.settings, 'driver.maxResultSize'));
      this.waiting.set(jobId, { results, taskIds: [], resolve, reject });
    });
  }

  /** Whether a task of a job that has ended is still being stopped. */
  isKilling(): boolean {
    return [...this.state.tasks.values()].some(({ job }) => !this.state.jobs.has(job.id));
  }

  /** Whether output is from a task that is being killed. It would push the job's error off the screen. */
  isLate({ task }: TaskOutput): boolean {
    return [...this.state.tasks.values()].some(
      ({ stage, partition }) =>
        stage.id === task?.stageId && partition === task.partition && !stage.running.has(partition),
    );
  }

  withJob(output: TaskOutput): TaskOutput {
    const task = [...this.state.tasks.values()].find(({ stage }) => stage.id === output.task?.stageId);
    return { ...output, rddId: task?.job.request.rddId };
  }

  runningJobs(): number[] {
    return [...this.waiting.keys()];
  }

  /** False if the job was not running. */
  cancel(jobId: number, reason: unknown = interrupted()): boolean {
    if (!this.waiting.has(jobId)) return false;
    this.feed({ type: 'cancelled', jobId });
    this.settle(jobId, reason)?.reject(reason);
    return true;
  }

  addRows(taskId: number, batch: Uint8Array): void {
    const jobId = this.jobOfTask.get(taskId);
    if (jobId === undefined) return;
    const error = this.waiting.get(jobId)?.results.add(taskId, batch);
    if (error) this.cancel(jobId, error);
  }

  tasksEnded(tasks: readonly EndedTask[]): void {
    for (const { taskId, outcome } of tasks) {
      if (outcome.type === 'succeeded') for (const batch of outcome.rows) this.addRows(taskId, batch);
    }
    for (const { taskId, outcome } of tasks) this.inputs.push({ type: 'taskEnded', taskId, outcome });
    this.stepAll();
  }

  private stepAll(): void {
    if (this.isStepping) return;
    this.isStepping = true;
    try {
      for (let next = this.inputs.shift(); next; next = this.inputs.shift()) {
        const effects = step(this.state, next, Date.now());
        this.recorder.stepped(next, effects);
        for (const effect of effects) this.perform(effect);
      }
    } finally {
      this.isStepping = false;
      this.launcher.flush();
    }
  }

  private settle(jobId: number, error?: unknown): Waiting | undefined {
    const job = this.waiting.get(jobId);
    if (!job) return undefined;
    this.waiting.delete(jobId);
    for (const taskId of job.taskIds) this.jobOfTask.delete(taskId);
    this.log.end(jobId, error);
    this.recorder.jobEnded(jobId, error);
    return job;
  }

  private perform(effect: Effect): void {
    switch (effect.type) {
      case 'launch':
        this.launcher.add(effect.executorId, effect.task, effect.plan);
        if (effect.resultOf === undefined) break;
        this.jobOfTask.set(effect.task.id, effect.resultOf);
        this.waiting.get(effect.resultOf)?.taskIds.push(effect.task.id);
        break;
      case 'kill':
        this.launcher.flush();
        this.rpc(effect.executorId)?.notify(executorService, 'kill', effect.taskId);
        break;
      case 'dropPlan':
        this.launcher.dropPlan(effect.planId);
        break;
      case 'dropBlocks':
        if (!effect.executorId && effect.blocks.kind === 'shuffle') this.host.dropParked(effect.blocks.rddId);
        for (const id of effect.executorId ? [effect.executorId] : this.host.executors().keys()) {
          this.rpc(id)?.notify(executorService, 'dropBlocks', effect.blocks);
        }
        break;
      case 'dropRows':
        this.waiting.get(this.jobOfTask.get(effect.taskId) ?? 0)?.results.drop(effect.taskId);
        break;
      case 'accumulate':
        this.host.accumulate(effect.updates);
        break;
      case 'jobSucceeded': {
        const job = this.settle(effect.jobId);
        job?.resolve(effect.taskIds.map((id) => job.results.of(id)));
        break;
      }
      case 'jobFailed': {
        const error = fromReport(effect.error);
        this.settle(effect.jobId, error)?.reject(error);
        break;
      }
      case 'executorIdle':
        this.host.executorIdle(effect.id);
        break;
      case 'executorFaulty':
        this.host.executorFaulty(effect.id);
        break;
      case 'wake':
        clearTimeout(this.alarm);
        // A longer timer would overflow, and fire at once.
        this.alarm = setTimeout(
          () => this.feed({ type: 'woken' }),
          Math.min(effect.at - Date.now(), 2 ** 31 - 1),
        ).unref();
    }
  }

  private rpc(executorId: string): Rpc | undefined {
    return this.host.executors().get(executorId)?.rpc;
  }
}
