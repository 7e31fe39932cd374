/** Turns what goes into and out of the scheduler into records, for whoever draws or logs the application. */
import { codeOf, messageOf } from '../errors/error.ts';
import type { StagePlan, TaskOutcome } from '../plan/executor-api.ts';
import type { AppRecord, CachedRdd, Happening, StageFacts, TaskFacts } from '../plan/records.ts';
import type { Effect, Input } from './scheduler/messages.ts';
import type { Stage, State } from './scheduler/state.ts';

const MAX_ERROR_LENGTH = 2000;

function stageFacts({ id, name, partitions, shuffleId }: Stage, { nodes, mapOutputs }: StagePlan): StageFacts {
  const steps = nodes
    .toSorted((a, b) => a.id - b.id)
    .map((node) => ({ name: node.name, isCached: node.level !== undefined }))
    // One method of the user's can be several nodes.
    .filter((step, index, all) => step.isCached || step.name !== all[index + 1]?.name);
  return { id, name, tasks: partitions.length, steps, writes: shuffleId, reads: Object.keys(mapOutputs).map(Number) };
}

function taskEnd(id: number, outcome: TaskOutcome): Happening {
  if (outcome.type === 'killed' || outcome.type === 'returned') return { type: 'taskEnded', id, end: 'killed' };
  if (outcome.type === 'succeeded') return { type: 'taskEnded', id, end: 'succeeded', durationMs: outcome.durationMs };
  const { name, message } = outcome.error;
  return { type: 'taskEnded', id, end: 'failed', error: `${name}: ${message}`.slice(0, MAX_ERROR_LENGTH) };
}

/** A task that is queued on an executor is recorded as started only when a core there is free for it. */
interface Lane {
  freeCores: number;
  readonly queued: Set<TaskFacts>;
}

export class Recorder {
  private readonly listeners: ((record: AppRecord) => void)[] = [];
  private readonly jobsOf = new WeakMap<Stage, Set<number>>();
  private readonly launches = new Map<number, TaskFacts>();
  private readonly lanes = new Map<string, Lane>();

  constructor(private readonly state: State) {}

  listen(listener: (record: AppRecord) => void): void {
    this.listeners.push(listener);
  }

  add(happening: Happening): void {
    const record = Object.assign(happening, { at: Date.now() });
    for (const listener of this.listeners) listener(record);
  }

  jobEnded(id: number, error: unknown): void {
    if (error === undefined) this.add({ type: 'jobEnded', id, state: 'succeeded' });
    else if (codeOf(error) === 'INTERRUPTED') this.add({ type: 'jobEnded', id, state: 'cancelled' });
    else this.add({ type: 'jobEnded', id, state: 'failed', error: messageOf(error).slice(0, MAX_ERROR_LENGTH) });
  }

  /** Call straight after the step. */
  stepped(input: Input, effects: readonly Effect[]): void {
    if (this.listeners.length === 0) return;
    if (input.type === 'taskEnded') this.ended(input.taskId, input.outcome);
    if (input.type === 'executorLost') {
      this.lanes.delete(input.exit.id);
      for (const [id, { executorId }] of this.launches) if (executorId === input.exit.id) this.launches.delete(id);
      this.add({ type: 'executorRemoved', id: input.exit.id, reason: input.exit.reason });
    }
    for (const effect of effects) if (effect.type === 'launch') this.launched(effect);
  }

  cache(): CachedRdd[] {
    const { blocks, graph } = this.state;
    return [...graph.values()].flatMap(({ id, name, level, partitions }) => {
      if (!level) return [];
      const held: Record<string, number> = {};
      for (const { executorId } of blocks.cache.all(id)) held[executorId] = (held[executorId] ?? 0) + 1;
      return [{ id, name, level, partitions, held }];
    });
  }

  private launched({ task: { id, partition, attempt }, plan, executorId }: Effect & { type: 'launch' }): void {
    const launched = this.state.tasks.get(id);
    if (!launched) return;
    const { stage, executor } = launched;
    const known = this.jobsOf.get(stage) ?? new Set();
    this.jobsOf.set(stage, known);
    for (const job of stage.jobs) {
      if (!known.has(job.id)) this.add({ type: 'stageStarted', jobId: job.id, stage: stageFacts(stage, plan) });
      known.add(job.id);
    }
    const task = { id, stageId: stage.id, partition, attempt, executorId };
    const lane = this.lanes.get(executorId) ?? { freeCores: executor.cores, queued: new Set() };
    this.lanes.set(executorId, lane);
    this.launches.set(id, task);
    lane.queued.add(task);
    this.startQueued(lane);
  }

  private ended(id: number, outcome: TaskOutcome): void {
    const task = this.launches.get(id);
    const lane = task && this.lanes.get(task.executorId);
    if (!lane) return;
    this.launches.delete(id);
    if (!lane.queued.delete(task)) lane.freeCores++;
    else if (outcome.type === 'returned' || outcome.type === 'killed') return;
    else this.add({ type: 'taskStarted', task });
    this.add(taskEnd(id, outcome));
    this.startQueued(lane);
  }

  private startQueued(lane: Lane): void {
    if (lane.freeCores === 0) return;
    for (const task of lane.queued) {
      lane.queued.delete(task);
      this.add({ type: 'taskStarted', task });
      if (--lane.freeCores === 0) return;
    }
  }
}
