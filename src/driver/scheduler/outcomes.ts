/** What the end of a task means for its stage and its jobs. */
import { type ErrorReport, withNote } from '../../errors/report.ts';
import type { BlockKind, TaskOutcome } from '../../plan/executor-api.ts';
import { updateFree } from './placement.ts';
import { enqueue, killTasks, removeJob } from './stages.ts';
import type { Attempt, Job, State } from './state.ts';

type Outcome<T> = Extract<TaskOutcome, { type: T }>;

/** Each time, the lost blocks were computed again. This many times means that executors cannot reach one another. */
const MAX_LOST_INPUTS = 10;

/** The same input would fail the same way on any executor. */
const HOPELESS = new Set(['BAD_INPUT', 'BAD_ROW', 'GROUP_TOO_LARGE', 'ZIP_MISMATCH', 'BROADCAST_DESTROYED']);

export function failJobs(state: State, jobs: readonly Job[], error: ErrorReport): void {
  for (const job of jobs) {
    if (!state.jobs.has(job.id)) continue;
    removeJob(state, job);
    state.effects.push({ type: 'jobFailed', jobId: job.id, error });
  }
}

export function finishIfDone(state: State, job: Job): void {
  const { partitions } = job.request;
  if (job.results.size < partitions.length) return;
  removeJob(state, job);
  state.effects.push({ type: 'jobSucceeded', jobId: job.id, taskIds: partitions.map((p) => job.results.get(p) ?? 0) });
}

export function dropBlocks(state: State, kind: BlockKind, rddId: number): boolean {
  const hadAny = state.blocks[kind].removeRdd(rddId);
  if (hadAny) state.effects.push({ type: 'dropBlocks', blocks: { kind, rddId } });
  return hadAny;
}

/**
 * A recomputed shuffle block holds other rows than the lost one (random data, say). What was made from the old rows
 * cannot be mixed with what will be made from the new, so everything downstream starts over.
 */
function rollBack(state: State, shuffleId: number): void {
  const tainted = new Set([shuffleId]);
  // A parent's id is always less than its child's.
  for (const node of [...state.graph.values()].sort((a, b) => a.id - b.id)) {
    if (node.parents.some((parent) => tainted.has(parent))) tainted.add(node.id);
  }
  for (const rddId of tainted) {
    dropBlocks(state, 'cache', rddId);
    if (rddId === shuffleId) continue;
    dropBlocks(state, 'shuffle', rddId);
    state.history.get(rddId)?.digests.clear();
  }
  for (const stage of [...state.mapStages.values(), ...state.resultStages.values()]) {
    if (!tainted.has(stage.rddId)) continue;
    killTasks(state, stage);
    if (stage.shuffleId !== undefined) continue;
    for (const taskId of stage.jobs[0].results.values()) state.effects.push({ type: 'dropRows', taskId });
    stage.jobs[0].results.clear();
  }
  state.invalidate();
}

/** Records a map task's block, and gives the partitions whose accumulator updates have been counted. */
function addShuffleBlock(state: State, task: Attempt, shuffleId: number, digest = 0): Set<number> {
  const { stage, partition, executor, job } = task;
  const history = state.history.get(shuffleId) ?? { digests: new Map(), counted: new Set() };
  state.history.set(shuffleId, history);
  if ((history.digests.get(partition) ?? digest) !== digest) rollBack(state, shuffleId);
  history.digests.set(partition, digest);
  state.blocks.shuffle.add(
    shuffleId,
    partition,
    { executorId: executor.id, taskId: task.id },
    job.dependencies.version,
  );
  if (state.blocks.shuffle.count(shuffleId) === stage.partitions.length) state.dirty = true;
  return history.counted;
}

function succeeded(state: State, task: Attempt, outcome: Outcome<'succeeded'>): void {
  const { id, stage, partition, job } = task;
  const { durationMs, updates } = outcome;
  stage.done++;
  stage.strikes.succeeded(task.executor.id);
  if (state.policy.speculation) stage.durations.push(durationMs);
  if (stage.done === stage.partitions.length) {
    for (const suspect of stage.strikes.suspects()) state.effects.push({ type: 'executorFaulty', id: suspect });
  }
  const { taskMs = Infinity } = stage;
  stage.taskMs = Number.isFinite(taskMs) ? 0.75 * taskMs + 0.25 * durationMs : durationMs;
  const counted =
    stage.shuffleId === undefined ? job.counted : addShuffleBlock(state, task, stage.shuffleId, outcome.digest);
  if (updates.length && !counted.has(partition)) state.effects.push({ type: 'accumulate', updates });
  counted.add(partition);
  if (stage.shuffleId !== undefined) return;
  job.results.set(partition, id);
  finishIfDone(state, job);
}

/** Keeps the blocks of a task that counts, and drops the rest. */
function settleBlocks(state: State, task: Attempt, { cached }: Outcome<'succeeded'>, counts: boolean): void {
  const place = { executorId: task.executor.id, taskId: task.id };
  const drop = (kind: BlockKind, rddId: number, partition: number): void => {
    const blocks = { kind, rddId, partition, taskId: task.id };
    state.effects.push({ type: 'dropBlocks', executorId: place.executorId, blocks });
  };
  for (const [rddId, partition] of cached) {
    const isWanted = counts && state.graph.get(rddId)?.level !== undefined;
    if (!isWanted || !state.blocks.cache.add(rddId, partition, place, task.job.dependencies.version)) {
      drop('cache', rddId, partition);
    }
  }
  if (!counts && task.stage.shuffleId !== undefined) drop('shuffle', task.stage.shuffleId, task.partition);
}

function failStage(state: State, { stage, partition, executor }: Attempt, error: ErrorReport, times: number): void {
  const repeats = times > 1 ? `, ${times} times` : '';
  const where = `task ${stage.id}.${partition} (${stage.name}) on executor ${executor.id} (${executor.host})`;
  failJobs(state, stage.jobs, withNote(error, `failed in ${where}${repeats}`));
}

function failed(state: State, task: Attempt, error: ErrorReport): void {
  const { stage, partition } = task;
  const failures = (stage.failures.get(partition) ?? 0) + 1;
  stage.failures.set(partition, failures);
  stage.strikes.failed(task.executor.id, partition, state.now);
  if (failures >= state.policy.maxFailures || HOPELESS.has(error.code ?? '')) failStage(state, task, error, failures);
}

function inputLost(state: State, task: Attempt, outcome: Outcome<'inputLost'>): void {
  const { kind, rddId, executorId, taskIds, error } = outcome;
  const lost = new Set(taskIds);
  const removed = state.blocks[kind].removeWhere(
    (place) => place.executorId === executorId && lost.has(place.taskId),
    rddId,
  );
  for (const { taskId } of removed) {
    state.effects.push({ type: 'dropBlocks', executorId, blocks: { kind, rddId, taskId } });
  }
  state.invalidate();
  const { stage } = task;
  if (kind === 'shuffle' && removed.length && ++stage.lostInputs >= MAX_LOST_INPUTS) {
    failStage(state, task, error, stage.lostInputs);
  }
}

export function taskEnded(state: State, task: Attempt, outcome: TaskOutcome): void {
  const { id, stage, partition, executor, job } = task;
  state.tasks.delete(id);
  executor.tasks.delete(task);
  job.running--;
  updateFree(state, executor);
  executor.lastUsedAt = state.now;
  const attempts = [stage.running.get(partition), stage.spares.get(partition)];
  const counts = attempts.includes(task);
  if (outcome.type === 'succeeded') settleBlocks(state, task, outcome, counts);
  if (!counts || outcome.type !== 'succeeded') state.effects.push({ type: 'dropRows', taskId: id });
  if (!counts) return;
  stage.running.delete(partition);
  stage.spares.delete(partition);
  const twin = attempts.find((other) => other && other !== task);
  if (outcome.type === 'succeeded') {
    if (twin) state.effects.push({ type: 'kill', executorId: twin.executor.id, taskId: twin.id });
    succeeded(state, task, outcome);
    return;
  }
  if (twin) stage.running.set(partition, twin);
  if (outcome.type === 'failed') failed(state, task, outcome.error);
  if (outcome.type === 'inputLost') inputLost(state, task, outcome);
  const isReturned = outcome.type === 'returned';
  if (isReturned) {
    stage.taskMs = Infinity;
    if (!twin) stage.attempts.set(partition, (stage.attempts.get(partition) ?? 1) - 1);
  }
  if (!twin) enqueue(state, stage, partition, { isFirst: isReturned });
}
