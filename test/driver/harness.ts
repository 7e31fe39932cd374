// Drives the pure scheduler by hand, and checks its invariants after every input.
import assert from 'node:assert/strict';
import { missingShuffles } from '../../src/driver/scheduler/inputs.ts';
import { step } from '../../src/driver/scheduler/scheduler.ts';
import { isDone } from '../../src/driver/scheduler/stages.ts';
import { State } from '../../src/driver/scheduler/state.ts';

export const node = (id, type, partitions, parents = [], extra = {}) => ({
  id,
  name: type,
  op: { type },
  partitions,
  parents,
  ...extra,
});

export const success = (extra = {}) => ({
  type: 'succeeded',
  rows: [],
  cached: [],
  updates: [],
  durationMs: 100,
  ...extra,
});
export const failure = (code?) => ({ type: 'failed', error: { name: 'Error', message: 'boom', code } });

function checkInvariants(state) {
  for (const stage of state.runnable) {
    assert.deepEqual(missingShuffles(state, stage.rddId), []);
    for (const p of stage.partitions) {
      const states = [stage.run.queue.waiting.has(p), stage.running.has(p), isDone(state, stage, p)];
      assert.equal(states.filter(Boolean).length, 1, `stage ${stage.id}, partition ${p}: ${states}`);
    }
    for (const p of stage.spares.keys()) assert(stage.running.has(p));
    assert.equal(stage.done, stage.partitions.filter((p) => isDone(state, stage, p)).length);
  }
  for (const table of Object.values(state.blocks)) {
    for (const { rddId } of table.versions()) {
      for (const { executorId } of table.all(rddId)) assert(executorId === 'parked' || state.executors.has(executorId));
    }
    for (const id of [...table.holders(), ...state.executors.keys()])
      assert.equal(table.countAt(id), table.at(id).length);
  }
  const executors = [...state.executors.values()];
  assert.deepEqual(new Set(executors.flatMap(({ tasks }) => [...tasks])), new Set(state.tasks.values()));
  for (const each of executors) assert.equal(state.free.has(each), !each.closing && each.tasks.size < each.cores);
  for (const job of state.jobs.values()) {
    assert.equal(job.running, [...state.tasks.values()].filter((task) => task.job === job).length);
    assert(
      state.runnable.some((stage) => stage.jobs.includes(job)),
      `job ${job.id} has nothing to run`,
    );
  }
}

export function scheduler(nodes, { checked = true, ...policy } = {}) {
  const state = new State({ maxFailures: 2, cacheWaitMs: 3000, hostWaitMs: 0, maxDepth: 1, ...policy });
  /** Launches whose task has not ended, by task id. */
  const running = new Map();
  const effects = [];
  const self = {
    state,
    running,
    effects,
    now: 0,
    feed(input) {
      const caused = step(state, input, self.now);
      if (checked) checkInvariants(state);
      if (checked) effects.push(...caused);
      for (const effect of caused) if (effect.type === 'launch') running.set(effect.task.id, effect);
      return caused;
    },
    add: (id, cores = 1, host = `host-${id}`) => self.feed({ type: 'executorAdded', id, host, cores }),
    lose(id, causedByApp = false) {
      for (const [taskId, { executorId }] of running) if (executorId === id) running.delete(taskId);
      return self.feed({ type: 'executorLost', exit: { id, reason: 'it died', causedByApp } });
    },
    submit(jobId, rddId, extra = {}) {
      const partitions = [...Array(state.graph.get(rddId).partitions).keys()];
      const request = { name: 'count', rddId, partitions, output: { type: 'rows' }, ...extra };
      return self.feed({ type: 'submitted', jobId, request, dependencies: { version: 0 } });
    },
    end(taskId, outcome = success()) {
      running.delete(taskId);
      return self.feed({ type: 'taskEnded', taskId, outcome });
    },
    /** Ends tasks until none is left, and gives `rdd.partition` of each. */
    drain(outcomeOf = () => success()) {
      const ran = [];
      for (const [taskId, launch] of running) {
        ran.push(`${launch.plan.rddId}.${launch.task.partition}`);
        self.end(taskId, outcomeOf(launch));
      }
      return ran;
    },
    placed: () =>
      [...running.values()].map(({ plan, task, executorId }) => `${plan.rddId}.${task.partition}@${executorId}`),
    all: (type) => effects.filter((effect) => effect.type === type),
  };
  self.feed({ type: 'defined', nodes });
  return self;
}
