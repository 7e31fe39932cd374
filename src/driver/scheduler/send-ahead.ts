/**
 * A quick task would leave its core idle for the round trip to the driver, so more are queued on the executor behind it.
 * A wrong guess costs little: an executor returns the tasks that it cannot start soon.
 */
import { launch, near, waitingStages } from './placement.ts';
import type { Executor, Stage, State } from './state.ts';

/** The work that a core should have in hand. */
const QUEUED_MS = 20;

/** How many of the stage's tasks a core may hold. Before any has ended, it tries one behind the one that runs. */
function depthOf({ policy }: State, { strikes, taskMs }: Stage): number {
  if (!strikes.isEmpty) return 1;
  return Math.min(policy.maxDepth, taskMs === undefined ? 2 : Math.floor(QUEUED_MS / taskMs));
}

/** Tops the executor up once it is half empty, so that tasks travel together. A slow stage that waits stops this. */
export function sendAhead(state: State, executor: Executor): void {
  if (executor.closing || executor.tasks.size < executor.cores) return;
  const stages = waitingStages(state);
  const depth = executor.cores * stages.reduce((least, stage) => Math.min(least, depthOf(state, stage)), Infinity);
  if (!stages.length || executor.tasks.size > depth / 2) return;
  const [stage] = stages;
  const share = Math.ceil((stage.run?.queue.waiting.size ?? 0) / state.executors.size);
  for (let left = Math.min(share, depth - executor.tasks.size); left > 0; left--) {
    const partition = near(state, stage, executor);
    if (partition === undefined) return;
    launch(state, stage, partition, executor);
  }
}
