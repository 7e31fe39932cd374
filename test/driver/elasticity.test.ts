import { expect, it } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { Elasticity } from '../../src/driver/elasticity.ts';

function policy(options = {}, others = {}) {
  const entries = Object.entries(options).map(([name, value]) => [`dynamicAllocation.${name}`, `${value}`]);
  const values = { master: 'yarn', ...Object.fromEntries(entries), ...others };
  return new Elasticity(resolveSettings([{ source: 'code', values }]).settings);
}

const idle = (id, idleSince = 0, hasCache = false) => ({ id, idleSince, hasCache });
const quiet = { waitingTasks: 0, runningTasks: 0 };

function growth(elasticity, waitingTasks, wanted = 0) {
  return [0, 500, 1000, 2000, 3000, 4000].map((now) => {
    ({ wanted } = elasticity.decide({ now, wanted, waitingTasks, runningTasks: 0, executors: [] }));
    return wanted;
  });
}

it('doubles its requests while tasks wait, up to what they need', () => {
  expect(growth(policy(), 12)).toEqual([1, 1, 3, 7, 12, 12]);
  expect(growth(policy(), 12, 1)).toEqual([1, 1, 2, 4, 8, 12]);
  expect(growth(policy({ maxExecutors: 5 }), 12)).toEqual([1, 1, 3, 5, 5, 5]);
  expect(growth(policy({ executorAllocationRatio: 0.5 }, { 'executor.cores': '3' }), 12)).toEqual([1, 1, 2, 2, 2, 2]);
  expect(growth(policy({ schedulerBacklogTimeout: 2, sustainedSchedulerBacklogTimeout: 1 }), 12, 1)).toEqual([
    1, 1, 1, 2, 4, 8,
  ]);
});

it('releases idle executors down to the minimum, and keeps those with a cache longer', () => {
  const executors = [idle('1'), idle('2', 0, true), idle('3', 30_000), idle('4')];
  const released = (options) => policy(options).decide({ ...quiet, now: 60_000, wanted: 4, executors }).release;
  expect(released({})).toEqual(['4', '1']);
  expect(released({ minExecutors: 3 })).toEqual(['4']);
  expect(released({ executorIdleTimeout: '10s', cachedExecutorIdleTimeout: '1min' })).toEqual(['4', '3', '2', '1']);
});

it('calls off requests that are no longer needed, but not those that the user made', () => {
  const load = { ...quiet, now: 0, wanted: 5, executors: [idle('1')] };
  expect([policy().decide(load).wanted, policy({ initialExecutors: 5 }).decide(load).wanted]).toEqual([1, 5]);
});

it('starts with the most that any setting asks for, if the maximum allows it', () => {
  expect([policy(), policy({ minExecutors: 1 }, { 'executor.instances': '3' })].map(({ initial }) => initial)).toEqual([
    0, 3,
  ]);
  expect(() => policy({ minExecutors: 3, maxExecutors: 2 })).toThrow('maxExecutors is 2');
});
