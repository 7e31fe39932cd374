/**
 * Gives free cores their tasks. Every executor first takes tasks whose data it has; the others move away from their data
 * only when the stage has gone a while without such a start (delay scheduling). The job with the fewest running tasks
 * goes first, so jobs run side by side.
 */
import { taskInputs } from './inputs.ts';
import { stragglers } from './speculation.ts';
import type { Executor, Stage, State } from './state.ts';
import { isBarred, mayRetry } from './suspects.ts';

type Choose = (stage: Stage, executor: Executor) => number | undefined;

export function updateFree(state: State, executor: Executor): void {
  if (!executor.closing && executor.tasks.size < executor.cores) state.free.add(executor);
  else state.free.delete(executor);
}

export function launch(state: State, stage: Stage, partition: number, executor: Executor): void {
  if (!stage.run) throw new Error(`Stage ${stage.id} is not runnable`);
  const { plan } = stage.run;
  const [job] = stage.jobs;
  const running = { id: ++state.lastId.task, stage, partition, executor, job, startedAt: state.now };
  const attempt = stage.attempts.get(partition) ?? 0;
  stage.attempts.set(partition, attempt + 1);
  (stage.running.has(partition) ? stage.spares : stage.running).set(partition, running);
  state.tasks.set(running.id, running);
  executor.tasks.add(running);
  job.running++;
  updateFree(state, executor);
  const { splits, cached } = taskInputs(state, stage, partition);
  const task = { id: running.id, planId: plan.id, partition, attempt, splits, cached };
  const resultOf = stage.shuffleId === undefined ? job.id : undefined;
  state.effects.push({ type: 'launch', executorId: executor.id, task, plan, resultOf });
}

const hasWaiting = (stage: Stage): boolean => !!stage.run?.queue.waiting.size;

/** The stages with tasks to give, in the order in which they may. */
export function waitingStages(state: State): Stage[] {
  return state.runnable.filter(hasWaiting).sort((a, b) => a.jobs[0].running - b.jobs[0].running);
}

export function near(state: State, stage: Stage, executor: Executor): number | undefined {
  const retry = stage.run?.queue.takeRetry((partition) => mayRetry(state, stage, executor, partition));
  if (retry !== undefined) return retry;
  const partition = stage.run?.queue.takeNear(executor.id, executor.host);
  if (partition !== undefined) stage.lastNearAt = state.now;
  return partition;
}

function far(state: State, { run, lastNearAt }: Stage): number | undefined {
  if (!run) return undefined;
  const waitedMs = state.now - lastNearAt;
  const mayLeaveHost =
    waitedMs >= state.policy.hostWaitMs ||
    ![...state.executors.values()].some(({ host }) => run.queue.prefersHost(host));
  const hosted = mayLeaveHost ? run.queue.takeFar('hosted') : undefined;
  return hosted ?? (waitedMs >= state.policy.cacheWaitMs ? run.queue.takeFar('cached') : undefined);
}

/** One task for each executor in turn, so that a small stage spreads out. */
function fill(state: State, choose: Choose): void {
  for (let isLaunching = true; isLaunching; ) {
    isLaunching = false;
    for (const executor of state.free) {
      const stages = waitingStages(state);
      if (!stages.length) return;
      for (const stage of stages) {
        const partition = isBarred(state, stage, executor) ? undefined : choose(stage, executor);
        if (partition === undefined) continue;
        launch(state, stage, partition, executor);
        isLaunching = true;
        break;
      }
    }
  }
}

/** Starts second attempts that are due, preferably on another host, and gives the times when more will be. */
function speculate(state: State): number[] {
  const found = state.runnable.flatMap((stage) => stragglers(state, stage));
  for (const {
    attempt: { stage, partition, executor },
    from,
  } of found) {
    const others =
      from > state.now
        ? []
        : [...state.free].filter((other) => other !== executor && !stage.strikes.isOut(other.id, partition));
    const chosen = others.find(({ host }) => host !== executor.host) ?? others[0];
    if (chosen) launch(state, stage, partition, chosen);
  }
  return found.map(({ from }) => from);
}

export function place(state: State): void {
  if (!state.free.size) return;
  fill(state, (stage, executor) => near(state, stage, executor));
  fill(state, (stage) => far(state, stage));
  if (!state.free.size) return;
  const { hostWaitMs, cacheWaitMs } = state.policy;
  const deadlines = state.runnable
    .filter(hasWaiting)
    .flatMap(({ lastNearAt, strikes }) => [
      lastNearAt + hostWaitMs,
      lastNearAt + cacheWaitMs,
      strikes.lastAt + cacheWaitMs,
    ])
    .concat(speculate(state))
    .filter((at) => at > state.now);
  if (deadlines.length) state.effects.push({ type: 'wake', at: Math.min(...deadlines) });
}
