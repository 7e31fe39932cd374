/** An application as the pages see it: the fold of its records. The oldest finished jobs, stages and tasks are let go. */
import { type Settings, setting } from '../config/settings.ts';
import type { ExecutorUsage, JobInfo } from '../plan/driver-api.ts';
import type { ExecutorInfo } from '../plan/events.ts';
import type {
  ApplicationFacts,
  AppRecord,
  CachedRdd,
  Shipped,
  StageFacts,
  TaskEnd,
  TaskFacts,
} from '../plan/records.ts';

export interface Timed {
  startedAt: number;
  endedAt?: number;
}

/** `ms` is the time of the tasks that have ended. */
export type Tally = Record<TaskEnd | 'running' | 'ms', number>;

export interface Job extends Timed {
  readonly id: number;
  readonly name: string;
  readonly stageIds: number[];
  state: JobInfo['state'];
  error?: string;
}

export interface Stage extends StageFacts, Timed {
  readonly jobIds: number[];
  readonly tally: Tally;
}

export interface Task extends TaskFacts, Timed {
  state: TaskEnd | 'running';
  error?: string;
}

export interface Executor extends ExecutorInfo, Timed {
  readonly tally: Tally;
  usage?: ExecutorUsage;
  logUrl?: string;
  reason?: string;
}

const newTally = (): Tally => ({ running: 0, succeeded: 0, failed: 0, killed: 0, ms: 0 });

/** Lets a tenth go at once, because a Map is slow to find its first entry after many deletions. */
function trim<T>(map: Map<number, T>, limit: number, isFinished: (item: T) => boolean): void {
  if (map.size <= limit) return;
  for (const [id, item] of map) {
    if (map.size <= Math.ceil(limit * 0.9)) return;
    if (isFinished(item)) map.delete(id);
  }
}

export class Model {
  application: ApplicationFacts | undefined;
  outcome: 'succeeded' | 'failed' | undefined;
  startedAt = 0;
  /** Of the latest record. */
  lastAt = 0;
  readonly jobs = new Map<number, Job>();
  readonly stages = new Map<number, Stage>();
  readonly tasks = new Map<number, Task>();
  readonly executors = new Map<string, Executor>();
  /** These two count what has been let go as well. */
  readonly jobCounts: Record<Job['state'], number> = { running: 0, succeeded: 0, failed: 0, cancelled: 0 };
  readonly tally = newTally();
  cache: readonly CachedRdd[] = [];
  classpath: readonly Shipped[] = [];
  others: readonly Shipped[] = [];
  private readonly limits: number[];

  constructor(settings: Settings) {
    this.limits = (['Jobs', 'Stages', 'Tasks'] as const).map((kind) => setting(settings, `ui.retained${kind}`));
  }

  /** A record of a type that it does not know changes nothing. */
  add(record: AppRecord): void {
    const { at } = record;
    this.startedAt ||= at;
    this.lastAt = Math.max(at, this.lastAt);
    switch (record.type) {
      case 'application':
        this.application = record.application;
        break;
      case 'applicationEnded':
        this.outcome = record.outcome;
        this.endTasks(() => true, 'killed', at);
        break;
      case 'jobStarted':
        this.jobs.set(record.id, { id: record.id, name: record.name, stageIds: [], state: 'running', startedAt: at });
        this.jobCounts.running++;
        trim(this.jobs, this.limits[0], ({ state }) => state !== 'running');
        break;
      case 'jobEnded':
        if (this.jobs.get(record.id)?.state !== 'running') break;
        Object.assign(this.jobs.get(record.id) ?? {}, { state: record.state, error: record.error, endedAt: at });
        this.jobCounts.running--;
        this.jobCounts[record.state]++;
        break;
      case 'stageStarted':
        this.startStage(record.stage, record.jobId, at);
        break;
      case 'taskStarted':
        this.startTask(record.task, at);
        break;
      case 'taskEnded':
        this.endTask(this.tasks.get(record.id), record, at);
        break;
      case 'executorAdded':
        this.executors.set(record.executor.id, { ...record.executor, startedAt: at, tally: newTally() });
        break;
      case 'executorLogs':
        Object.assign(this.executors.get(record.id) ?? {}, { logUrl: record.url });
        break;
      case 'executorRemoved':
        Object.assign(this.executors.get(record.id) ?? {}, { reason: record.reason, endedAt: at });
        this.endTasks(({ executorId }) => executorId === record.id, 'failed', at, `Executor lost: ${record.reason}`);
        break;
      case 'usage':
        for (const usage of record.executors) Object.assign(this.executors.get(usage.id) ?? {}, { usage });
        this.cache = record.cache;
        break;
      case 'dependencies':
        this.classpath = record.classpath;
        this.others = record.others;
    }
  }

  stagesOf({ stageIds }: Job): Stage[] {
    return stageIds.flatMap((id) => this.stages.get(id) ?? []);
  }

  private startStage(facts: StageFacts, jobId: number, at: number): void {
    const stage: Stage =
      this.stages.get(facts.id) ?? Object.assign({ jobIds: [], tally: newTally(), startedAt: at }, facts);
    stage.jobIds.push(jobId);
    this.jobs.get(jobId)?.stageIds.push(stage.id);
    this.stages.set(stage.id, stage);
    trim(this.stages, this.limits[1], ({ jobIds }) => jobIds.every((id) => this.jobs.get(id)?.state !== 'running'));
  }

  /** Field by field: a spread would cost V8 a new hidden class for each task. */
  private startTask({ id, stageId, partition, attempt, executorId }: TaskFacts, startedAt: number): void {
    const task: Task = { id, stageId, partition, attempt, executorId, state: 'running', startedAt };
    this.tasks.set(id, task);
    for (const tally of this.talliesOf(task)) tally.running++;
    trim(this.tasks, this.limits[2], ({ state }) => state !== 'running');
  }

  private talliesOf({ stageId, executorId }: TaskFacts): Tally[] {
    const tallies = [this.tally, this.stages.get(stageId)?.tally, this.executors.get(executorId)?.tally];
    return tallies.filter((tally) => tally !== undefined);
  }

  private endTasks(matches: (task: Task) => boolean, end: TaskEnd, at: number, error?: string): void {
    for (const task of this.tasks.values()) if (matches(task)) this.endTask(task, { end, error }, at);
  }

  private endTask(
    task: Task | undefined,
    how: { end: TaskEnd; durationMs?: number; error?: string },
    at: number,
  ): void {
    if (task?.state !== 'running') return;
    const startedAt = Math.max(task.startedAt, at - (how.durationMs ?? Infinity));
    task.state = how.end;
    task.error = how.error;
    task.startedAt = startedAt;
    task.endedAt = at;
    for (const tally of this.talliesOf(task)) {
      tally.running--;
      tally[how.end]++;
      tally.ms += at - startedAt;
    }
    const stage = this.stages.get(task.stageId);
    if (stage) stage.endedAt = at;
  }
}
