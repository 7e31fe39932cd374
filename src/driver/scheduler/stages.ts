/**
 * Which stages exist and which can run is never tracked step by step: after any change it is worked out again from the
 * jobs and the blocks that exist. Reusing a shuffle, sharing a stage between jobs and recovering from a loss all follow.
 */
import { type DefinedNode, nodeOf } from '../../plan/graph.ts';
import { missingShuffles, planOf, taskInputs } from './inputs.ts';
import type { Job, Stage, State } from './state.ts';
import { Strikes } from './suspects.ts';
import { TaskQueue } from './task-queue.ts';

export function createStage(
  state: State,
  { name, rddId, shuffleId, partitions, jobs }: Pick<Stage, 'name' | 'rddId' | 'shuffleId' | 'partitions' | 'jobs'>,
): Stage {
  return {
    id: ++state.lastId.stage,
    name,
    rddId,
    shuffleId,
    partitions,
    jobs,
    running: new Map(),
    spares: new Map(),
    durations: [],
    strikes: new Strikes(),
    attempts: new Map(),
    failures: new Map(),
    lostInputs: 0,
    done: 0,
    run: undefined,
    startedAt: state.now,
    lastNearAt: state.now,
    taskMs: undefined,
  };
}

function mapStageFor(state: State, { id, name, parents }: DefinedNode): Stage {
  const stage = state.mapStages.get(id);
  if (stage) return stage;
  const partitions = Array.from({ length: nodeOf(state.graph, parents[0]).partitions }, (_, i) => i);
  const created = createStage(state, { name, rddId: parents[0], shuffleId: id, partitions, jobs: [] });
  state.mapStages.set(id, created);
  return created;
}

export function isDone(state: State, { shuffleId, jobs }: Stage, partition: number): boolean {
  return shuffleId === undefined ? jobs[0].results.has(partition) : !!state.blocks.shuffle.get(shuffleId, partition);
}

export function enqueue(state: State, stage: Stage, partition: number, { isFirst = false } = {}): void {
  const { preference } = taskInputs(state, stage, partition);
  if (stage.failures.has(partition) && !preference.pinned) stage.run?.queue.addRetry(partition);
  else stage.run?.queue.add(partition, preference, isFirst);
}

export function suspend(state: State, stage: Stage): void {
  if (stage.run) state.effects.push({ type: 'dropPlan', planId: stage.run.plan.id });
  stage.run = undefined;
}

export function killTasks(state: State, stage: Stage): void {
  for (const { id, executor } of [...stage.running.values(), ...stage.spares.values()]) {
    state.effects.push({ type: 'kill', executorId: executor.id, taskId: id });
  }
  stage.running.clear();
  stage.spares.clear();
}

function resume(state: State, stage: Stage): void {
  for (const job of stage.jobs) job.stages.add(stage);
  if (stage.run?.epoch === state.epoch) return;
  suspend(state, stage);
  if (!stage.attempts.size) stage.startedAt = state.now;
  stage.lastNearAt = state.now;
  stage.run = { plan: planOf(state, stage), queue: new TaskQueue(), epoch: state.epoch };
  stage.done = 0;
  for (const partition of stage.partitions) {
    if (isDone(state, stage, partition)) stage.done++;
    else if (!stage.running.has(partition)) enqueue(state, stage, partition);
  }
}

export function replan(state: State): void {
  state.dirty = false;
  for (const stage of state.mapStages.values()) stage.jobs = [];
  const runnable = new Set<Stage>();
  for (const last of state.resultStages.values()) {
    const needed = new Set([last]);
    for (const stage of needed) {
      if (stage !== last) stage.jobs.push(last.jobs[0]);
      const missing = missingShuffles(state, stage.rddId);
      for (const shuffle of missing) needed.add(mapStageFor(state, shuffle));
      if (missing.length) suspend(state, stage);
      else runnable.add(stage);
    }
  }
  for (const [shuffleId, stage] of state.mapStages) {
    if (stage.jobs.length) continue;
    killTasks(state, stage);
    suspend(state, stage);
    state.mapStages.delete(shuffleId);
  }
  state.runnable = [...runnable];
  for (const stage of runnable) resume(state, stage);
}

/** Forgets a job, however it ended. Its shuffles stay for later jobs. */
export function removeJob(state: State, { id }: Job): void {
  const stage = state.resultStages.get(id);
  if (stage) {
    killTasks(state, stage);
    suspend(state, stage);
  }
  state.resultStages.delete(id);
  state.jobs.delete(id);
  state.dirty = true;
}
