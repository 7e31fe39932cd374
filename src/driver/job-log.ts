/** What people see of jobs: the progress of running stages, and a list of the latest jobs. */
import { codeOf, messageOf } from '../errors/error.ts';
import type { JobInfo } from '../plan/driver-api.ts';
import type { DriverEvent } from '../plan/events.ts';
import type { Job, State } from './scheduler/state.ts';

const REFRESH_MS = 100;
const KEPT_JOBS = 100;

function taskCounts(job: Job | undefined): Pick<JobInfo, 'done' | 'total'> {
  const stages = [...(job?.stages ?? [])];
  return {
    done: stages.reduce((sum, stage) => sum + stage.done, 0),
    total: stages.reduce((sum, stage) => sum + stage.partitions.length, 0),
  };
}

export class JobLog {
  private readonly running = new Map<number, { name: string; startedAt: number; job?: Job }>();
  private readonly ended: JobInfo[] = [];
  private timer: NodeJS.Timeout | undefined;
  /** A job that ends within one refresh never shows a bar. */
  private isShown = false;

  constructor(
    private readonly state: State,
    private readonly emit: (event: DriverEvent) => void,
  ) {}

  started(id: number, name: string): void {
    this.running.set(id, { name, startedAt: Date.now() });
    this.timer ??= setInterval(() => this.refresh(), REFRESH_MS);
  }

  /** Call while the scheduler still knows the job. */
  scheduled(id: number): void {
    const entry = this.running.get(id);
    if (entry) entry.job = this.state.jobs.get(id);
  }

  end(id: number, error?: unknown): void {
    const isCancelled = codeOf(error) === 'INTERRUPTED';
    const state = error === undefined ? 'succeeded' : isCancelled ? 'cancelled' : 'failed';
    const reason = state === 'failed' ? messageOf(error).split('\n')[0] : undefined;
    const info = this.describe(id);
    if (info) this.ended.push(Object.assign(info, { state, endedAt: Date.now(), error: reason }));
    if (this.ended.length > KEPT_JOBS) this.ended.shift();
    this.running.delete(id);
    if (this.isShown) this.refresh();
    if (this.running.size) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  list(): JobInfo[] {
    const running = [...this.running.keys()].flatMap((id) => this.describe(id) ?? []);
    return [...this.ended, ...running].sort((a, b) => a.id - b.id);
  }

  private describe(id: number): JobInfo | undefined {
    const entry = this.running.get(id);
    return entry && { id, name: entry.name, state: 'running', startedAt: entry.startedAt, ...taskCounts(entry.job) };
  }

  private refresh(): void {
    const cores = [...this.state.executors.values()].reduce((sum, each) => sum + each.cores, 0);
    const stages = this.state.runnable.map(({ id, jobs, name, done, running, partitions, startedAt }) => ({
      jobId: jobs[0].id,
      stageId: id,
      name,
      done,
      // Any beyond the cores are only queued.
      running: Math.min(running.size, cores),
      total: partitions.length,
      startedAt,
    }));
    if (stages.length || this.isShown) this.emit({ type: 'stages', stages });
    this.isShown = stages.length > 0;
  }
}
