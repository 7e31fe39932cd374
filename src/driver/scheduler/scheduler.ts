/**
 * The scheduler, as a pure state machine: `step` changes only the state and returns what should be done. Time arrives
 * with the input, and nothing here is random. Messages from the past (the end of a killed task, of a lost executor's
 * task, a second loss) are expected and change nothing.
 */
import { TshellError } from '../../errors/error.ts';
import { toReport } from '../../errors/report.ts';
import { PARKED, serviceOfHolder, type TaskOutcome } from '../../plan/executor-api.ts';
import type { DefinedNode } from '../../plan/graph.ts';
import type { ExecutorExit } from '../backend.ts';
import type { Effect, Input } from './messages.ts';
import { dropBlocks, failJobs, finishIfDone, taskEnded } from './outcomes.ts';
import { place, updateFree } from './placement.ts';
import { sendAhead } from './send-ahead.ts';
import { createStage, removeJob, replan } from './stages.ts';
import type { Executor, Job, State } from './state.ts';

function define(state: State, node: DefinedNode): void {
  if (state.graph.has(node.id)) state.invalidate();
  state.graph.set(node.id, node);
  if (!node.level) dropBlocks(state, 'cache', node.id);
  if (node.op.type !== 'shuffle') dropBlocks(state, 'shuffle', node.id);
}

function release(state: State, rddId: number): void {
  dropBlocks(state, 'cache', rddId);
  dropBlocks(state, 'shuffle', rddId);
  state.history.delete(rddId);
  state.graph.delete(rddId);
}

function submit(state: State, { jobId, request, dependencies }: Extract<Input, { type: 'submitted' }>): void {
  const job: Job = {
    id: jobId,
    request,
    dependencies,
    results: new Map(),
    counted: new Set(),
    stages: new Set(),
    running: 0,
  };
  state.jobs.set(jobId, job);
  const { name, rddId, partitions } = request;
  state.resultStages.set(jobId, createStage(state, { name, rddId, partitions, shuffleId: undefined, jobs: [job] }));
  state.dirty = true;
  finishIfDone(state, job);
  const gone = request.executors?.find((id) => state.executors.get(id)?.closing !== false);
  if (gone) failJobs(state, [job], toReport(lossOf({ id: gone, reason: 'it has just ended' })));
}

function lossOf({ id, reason, remedy }: Omit<ExecutorExit, 'causedByApp'>): TshellError {
  return new TshellError('EXECUTOR_LOST', `Executor ${id} was lost: ${reason.replace(/\.$/, '')}.`, { remedy });
}

function loseExecutor(state: State, exit: ExecutorExit): void {
  for (const table of Object.values(state.blocks)) {
    if (table.removeWhere(({ executorId }) => executorId === exit.id).length) state.invalidate();
  }
  const executor = state.executors.get(exit.id);
  if (!executor) return;
  executor.closing = true;
  state.executors.delete(exit.id);
  state.free.delete(executor);
  const error = toReport(lossOf(exit));
  // Those past the number of cores were only queued there, and are not to blame.
  [...executor.tasks].forEach((task, i) => {
    const outcome: TaskOutcome =
      exit.causedByApp && i < executor.cores ? { type: 'failed', error } : { type: 'killed' };
    taskEnded(state, task, outcome);
  });
  failJobs(
    state,
    [...state.jobs.values()].filter(({ request }) => request.executors?.includes(exit.id)),
    error,
  );
}

function moveBlocks(state: State, { to, blocks }: Extract<Input, { type: 'blocksMoved' }>): void {
  if (to !== PARKED && !serviceOfHolder(to) && !state.executors.has(to)) return;
  for (const block of blocks) {
    if (state.blocks.shuffle.move(block, to)) continue;
    state.effects.push({ type: 'dropBlocks', executorId: to, blocks: { kind: 'shuffle', ...block } });
  }
  state.invalidate();
}

function apply(state: State, input: Input): void {
  switch (input.type) {
    case 'defined':
      for (const node of input.nodes) define(state, node);
      break;
    case 'released':
      release(state, input.rddId);
      break;
    case 'submitted':
      submit(state, input);
      break;
    case 'cancelled': {
      const job = state.jobs.get(input.jobId);
      if (job) removeJob(state, job);
      break;
    }
    case 'executorAdded': {
      const { id, host, cores } = input;
      const executor = { id, host, cores, tasks: new Set<never>(), closing: false, lastUsedAt: state.now };
      state.executors.set(id, executor);
      updateFree(state, executor);
      break;
    }
    case 'executorClosing': {
      const executor = state.executors.get(input.id);
      if (!executor) break;
      executor.closing = true;
      updateFree(state, executor);
      if (!executor.tasks.size) state.effects.push({ type: 'executorIdle', id: executor.id });
      break;
    }
    case 'executorLost':
      loseExecutor(state, input.exit);
      break;
    case 'taskEnded': {
      const task = state.tasks.get(input.taskId);
      if (!task) break;
      const { executor } = task;
      taskEnded(state, task, input.outcome);
      if (executor.closing && !executor.tasks.size) state.effects.push({ type: 'executorIdle', id: executor.id });
      break;
    }
    case 'blocksMoved':
      moveBlocks(state, input);
      break;
    case 'woken':
  }
}

export function step(state: State, input: Input, now: number): Effect[] {
  state.now = now;
  state.effects = [];
  const ended = input.type === 'taskEnded' && input.outcome.type === 'succeeded' && state.tasks.get(input.taskId);
  apply(state, input);
  if (state.dirty) replan(state);
  place(state);
  // Only an executor that has just shown progress, or been given work, is likely to get to more soon.
  const given = state.effects.filter((effect) => effect.type === 'launch');
  for (const { executorId } of given) sendAhead(state, state.executors.get(executorId) as Executor);
  if (ended) sendAhead(state, ended.executor);
  return state.effects;
}
