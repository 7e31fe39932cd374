/** A task thread: runs the tasks that its slot sends, one at a time, until one does not succeed. */

import { workerData } from 'node:worker_threads';
import { setting } from '../../config/settings.ts';
import type { Snapshot } from '../../deps/artifact.ts';
import { Files } from '../../deps/files.ts';
import { useDependencies } from '../../deps/use.ts';
import { Java } from '../../jvm/java.ts';
import { trustDeferredAuthorities } from '../../net/extra-authorities.ts';
import { ThreadLink } from '../../net/thread-link.ts';
import { current } from '../../plan/current.ts';
import type { StagePlan, Task, TaskOutcome } from '../../plan/executor-api.ts';
import { type Graph, nodeOf } from '../../plan/graph.ts';
import { TaskContext } from '../../plan/task-context.ts';
import { Journal } from '../journal.ts';
import { slotService, type TaskThreadData, threadService } from '../thread-api.ts';
import { taskReport } from './blame.ts';
import { compute } from './compute.ts';
import { writeOutput } from './outputs.ts';
import { SharedValues } from './shared-values.ts';
import { finish } from './stream.ts';
import { TaskConsole } from './task-console.ts';
import { TaskRun } from './task-run.ts';

async function execute(run: TaskRun, shared: SharedValues): Promise<TaskOutcome> {
  const { plan, graph, task } = run;
  const startedAt = performance.now();
  try {
    shared.reset();
    useDependencies(plan.dependencies as Snapshot);
    const { rows, digest } = await finish(writeOutput(run, compute(run, nodeOf(graph, plan.rddId), task.partition)));
    if (run.failure) throw run.failure.error;
    const updates = shared.takeUpdates();
    return { type: 'succeeded', rows, digest, cached: run.cached, updates, durationMs: performance.now() - startedAt };
  } catch (thrown) {
    if (run.isKilled) return { type: 'killed' };
    const error = taskReport(thrown);
    return run.lost ? { type: 'inputLost', ...run.lost, error } : { type: 'failed', error };
  } finally {
    if (run.closing.length) await Promise.all(run.closing);
    run.workspace.dispose();
  }
}

export function runTaskThread(): void {
  const data = workerData as TaskThreadData;
  const { environment, executorId } = data;
  const link = new ThreadLink(data.link);
  const thread = { environment, executorId, link };
  const output = new TaskConsole(data, link);
  const shared = new SharedValues(link);
  const journal = new Journal(data.journal);
  let latest: { plan: StagePlan; graph: Graph };
  trustDeferredAuthorities();
  current.threads.push(thread);
  Object.assign(globalThis, { Files, Java, TaskContext });

  const entering =
    setting(environment.settings, 'sandbox') &&
    import('../../closure/sandbox/vm2-realm.ts').then(({ enterSandbox }) => enterSandbox({ Files, TaskContext }));

  async function run(tasks: readonly Task[]): Promise<void> {
    const { plan, graph } = latest;
    if (entering) await entering;
    let hasRoom = true;
    for (let task: Task | undefined = tasks[0]; task; ) {
      current.task = { stageId: plan.stageId, partitionId: task.partition, attempt: task.attempt, executorId };
      const outcome = await execute(new TaskRun(task, plan, graph, thread, data), shared);
      output.flush();
      current.task = undefined;
      task = outcome.type === 'succeeded' ? tasks[Atomics.add(data.claimed, 0, 1)] : undefined;
      // Once one has gone by message the rest do, which keeps their order.
      hasRoom &&= task !== undefined && journal.add(outcome);
      if (!hasRoom) link.notify(slotService, 'ended', { outcome, isIdle: !task });
    }
  }

  link.serve(threadService, {
    run: ({ tasks, plan }) => {
      if (plan) latest = { plan, graph: new Map(plan.nodes.map((node) => [node.id, node])) };
      void run(tasks);
    },
    dropBroadcast: (id) => shared.dropBroadcast(id),
  });
  // A timer or a promise that a task left behind must not take down the thread, and with it another task.
  process.on('uncaughtException', (error) => {
    const { stack, message } = taskReport(error);
    process.stderr.write(`Uncaught ${stack ?? message}\n`);
  });
}
