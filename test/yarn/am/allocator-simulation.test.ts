// Seeded random histories against the allocator. The only rule of YARN's that they assume is its ask table: a count
// replaces the one before, and drops when a container is granted, which the AM hears of later.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { step } from '../../../src/yarn/am/allocator.ts';
import { createAllocator } from '../../../src/yarn/am/allocator-state.ts';
import { takeRequest } from '../../../src/yarn/am/requests.ts';

const OPTIONS = {
  maxFailures: Infinity,
  failureWindowMs: 5000,
  launchTimeoutMs: 4000,
  recoveryMs: 0,
  eagerPollMs: 20,
  idlePollMs: 3000,
};

function simulate({ seed, executors, nodeCount, rounds }) {
  const dice = fc.sample(fc.noBias(fc.nat(999_999)), { seed, numRuns: 1009 });
  let rolls = 0;
  const random = () => dice[rolls++ % dice.length] / 1e6;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const nodes = Array.from({ length: nodeCount }, (_, i) => ({ name: `n${i}`, rack: `/r${i % 3}`, room: executors }));
  const state = createAllocator(OPTIONS);
  const [held, launched, exited, offered, excluded] = [new Set(), new Map(), new Set(), new Set(), new Set()];
  let [at, asked, serial, target, granted, completed, starting] = [0, 0, 0, executors, [], [], []];

  const end = (containerId, status) =>
    held.delete(containerId) && completed.push({ containerId, status, diagnostics: '' });
  function feed(type, input = {}) {
    for (const { type: effect, executor, exit } of step(state, { type, at, ...input })) {
      if (effect === 'launch') {
        expect(launched.has(executor.id), 'an id is used twice').toBe(false);
        launched.set(executor.id, executor.containerId);
        starting.push(executor.containerId);
      }
      if (effect === 'offer')
        expect(offered.size < offered.add(executor.id).size && !exited.has(executor.id)).toBe(true);
      if (effect === 'stop' && random() < 0.7) end(executor.containerId, -105);
      if (effect === 'exited') expect(exited.size < exited.add(exit.id).size, 'an executor exits twice').toBe(true);
    }
  }

  function heartbeat() {
    if (state.needsSurvey) feed('surveyed', { nodes });
    const { asks, release, exclude, readmit } = takeRequest(state, at);
    asked = asks.find(({ name }) => name === '*')?.count ?? asked;
    for (const name of exclude) excluded.add(name);
    for (const name of readmit) excluded.delete(name);
    for (const containerId of release) end(containerId, -100);
    const answer = { granted, completed };
    [granted, completed] = [[], completed.filter(() => random() < 0.1)];
    feed('allocated', answer);
    feed('tick');
    expect([...state.containers.values()].filter(({ ending }) => !ending).length).toBeLessThanOrEqual(executors);
  }

  function schedule(share) {
    const open = nodes.filter(({ name }) => !excluded.has(name));
    for (let count = Math.ceil(asked * share); count > 0; count--, asked--) {
      const containerId = `c${serial++}`;
      held.add(containerId);
      granted.push({ containerId, node: pick(open).name });
    }
  }

  const someone = () => ({ containerId: pick([...state.containers.keys()]) });
  const faults = [
    () => end(pick([...held]), pick([1, 137, -100, -102, -104])),
    () => feed('killRequested', someone()),
    () => feed('linkClosed', someone()),
    () => feed('launchRefused', { containerId: starting.pop(), why: 'refused', byApp: random() < 0.5 }),
    () => starting.shift(),
    () => {
      target = Math.floor(random() * (executors + 1));
      feed('resized', { target });
    },
    () => {
      asked = 0;
      excluded.clear();
      feed('forgotten');
    },
  ];
  function round(isStormy) {
    at += 500;
    heartbeat();
    schedule(isStormy ? random() : 1);
    for (let count = isStormy ? random() * 4 : 0; count > 0; count--) pick(faults)();
    for (const containerId of starting.splice(0, isStormy ? random() * (starting.length + 1) : Infinity)) {
      feed('registered', { containerId });
    }
  }

  feed('resized', { target });
  for (let i = 0; i < rounds; i++) round(true);
  target = executors;
  feed('resized', { target });
  for (let i = 0; i < 40; i++) round(false);

  const alive = [...launched].filter(([id]) => !exited.has(id));
  expect(alive.filter(([id]) => offered.has(id))).toHaveLength(executors);
  expect(new Set(alive.map(([, containerId]) => containerId)), 'a container leaked').toEqual(held);
  expect(asked).toBe(0);
  return exited.size;
}

test('after any faults, exactly the wanted executors run and no container or ask is left over', () => {
  const exits = Array.from({ length: 200 }, (_, seed) =>
    simulate({ seed, executors: 1 + (seed % 9), nodeCount: 1 + (seed % 5), rounds: 60 }),
  );
  expect(Math.max(...exits)).toBeGreaterThan(20);
});

test('the same with 2,000 executors on 300 nodes', () => {
  expect(simulate({ seed: 7, executors: 2000, nodeCount: 300, rounds: 100 })).toBeGreaterThan(50);
});
