import { expect, test } from 'vitest';
import { STARVED_AFTER_MS, step, VERDICT_WAIT_MS } from '../../../src/yarn/am/allocator.ts';
import { createAllocator } from '../../../src/yarn/am/allocator-state.ts';
import { spread } from '../../../src/yarn/am/placement.ts';
import { INSIST_MS, pollDelay, takeRequest } from '../../../src/yarn/am/requests.ts';

const OPTIONS = {
  maxFailures: 3,
  failureWindowMs: Infinity,
  launchTimeoutMs: 60_000,
  recoveryMs: 10_000,
  eagerPollMs: 20,
  idlePollMs: 3000,
};
const node = (name, room = 4, rack = '/r') => ({ name, rack, room });

function allocator(target, { nodes = [node('a'), node('b')], ...options } = {}) {
  const state = createAllocator({ ...OPTIONS, ...options });
  const feed = (type, input = {}, at = 0) => step(state, { type, at, ...input });
  feed('resized', { target });
  feed('surveyed', { nodes });
  return {
    state,
    feed,
    asks: (at = 0) =>
      takeRequest(state, at).asks.map(({ name, count, relax }) => `${name}=${count}${relax ? '' : '!'}`),
    grant: (containerId, node, at = 0) => feed('allocated', { granted: [{ containerId, node }], completed: [] }, at),
    complete: (containerId, status, at = 0) =>
      feed('allocated', { granted: [], completed: [{ containerId, status, diagnostics: '' }] }, at),
    run(containerId, node) {
      this.grant(containerId, node);
      return feed('registered', { containerId });
    },
  };
}
const types = (effects) => effects.map(({ type }) => type);

test('asks for one executor on each node, and after a while for any', () => {
  const am = allocator(2);
  expect(am.asks()).toEqual(['a=1', 'b=1', '/r=2!', '*=2!']);
  expect(am.asks(1)).toEqual([]);
  expect(am.asks(INSIST_MS)).toEqual(['a=1', 'b=1', '/r=2', '*=2']);
});

test('does not insist on nodes that cannot hold everything, and manages without any', () => {
  expect(allocator(3, { nodes: [node('a', 1), node('b', 0)] }).asks()).toEqual(['a=1', '/r=1', '*=3']);
  expect(allocator(3, { nodes: [] }).asks()).toEqual(['*=3']);
});

test('spreading evens out what nodes already run, within their room', () => {
  const names = (count, nodes, load = {}) =>
    spread(count, nodes, new Map(Object.entries(load))).map(({ name }) => name);
  expect(names(3, [node('a'), node('b')], { a: 2 })).toEqual(['b', 'b', 'a']);
  expect(names(4, [node('a', 1), node('b', 9)])).toEqual(['b', 'a', 'b', 'b']);
});

test('withdraws asks as they are granted, and releases a surplus grant', () => {
  const am = allocator(2);
  am.asks();
  expect(am.grant('c1', 'a')).toEqual([{ type: 'launch', executor: { id: '1', containerId: 'c1', node: 'a' } }]);
  expect(am.asks()).toEqual(['b=1', '/r=1!', '*=1!', 'a=0']);
  am.grant('c2', 'b');
  expect(am.grant('c3', 'b')).toEqual([]);
  expect(takeRequest(am.state, 0)).toMatchObject({ release: ['c3'], asks: [{ count: 0 }, { count: 0 }, { count: 0 }] });
  expect(takeRequest(am.state, 0).release).toEqual([]);
});

test("a replacement is asked for when the link closes, and the exit has YARN's status even after a kill", () => {
  const am = allocator(1);
  am.run('c1', 'a');
  am.feed('linkClosed', { containerId: 'c1' });
  expect(am.asks()).toContain('*=1!');
  expect(types(am.feed('killRequested', { containerId: 'c1' }))).toEqual([]);
  expect(am.complete('c1', -104)).toMatchObject([{ exit: { id: '1', status: -104, causedByApp: true } }]);
  expect(am.complete('c1', -104)).toEqual([]);
});

test('an executor on a node that says nothing more is released, without blame', () => {
  const am = allocator(1);
  am.run('c1', 'a');
  expect(types(am.feed('killRequested', { containerId: 'c1' }))).toEqual(['stop']);
  expect(am.feed('tick', {}, VERDICT_WAIT_MS)).toMatchObject([{ exit: { id: '1', causedByApp: false } }]);
  expect(takeRequest(am.state, 0).release).toEqual(['c1']);
});

test('a container that never registers is given up at the deadline', () => {
  const am = allocator(1);
  am.grant('c1', 'a');
  expect(am.feed('tick', {}, 59_999)).toEqual([]);
  expect(am.feed('tick', {}, 60_000)).toMatchObject([{ exit: { verdict: 'silent', causedByApp: true } }]);
  expect(am.feed('registered', { containerId: 'c1' })).toEqual([]);
});

test.each([0, -100, -101, -102, -105, -106, -107])('exit %i never counts as a failure', (status) => {
  const am = allocator(1, { maxFailures: 1 });
  am.run('c1', 'a');
  expect(types(am.complete('c1', status))).toEqual(['exited']);
});

test('gives up at the limit, counting only failures inside the window', () => {
  const am = allocator(1, { maxFailures: 2, failureWindowMs: 1000 });
  const crash = (id, at) => am.run(id, 'a') && types(am.complete(id, 137, at));
  expect([crash('c1', 0), crash('c2', 1000), crash('c3', 1999)]).toEqual([
    ['exited'],
    ['exited'],
    ['exited', 'giveUp'],
  ]);
  expect(am.asks()).toEqual([]);
});

test('a node on which starts keep failing is excluded, but never the last', () => {
  const am = allocator(1, { maxFailures: 99 });
  const failOn = (id, name) => am.grant(id, name) && types(am.complete(id, 127));
  expect([failOn('c1', 'a'), failOn('c2', 'a')]).toEqual([['exited'], ['exited', 'excluded']]);
  expect(takeRequest(am.state, 0)).toMatchObject({ exclude: ['a'], asks: [{ name: 'b' }, {}, {}] });
  expect([failOn('c3', 'b'), failOn('c4', 'b')]).toEqual([['exited'], ['exited']]);
  am.feed('surveyed', { nodes: [node('a')] });
  expect(takeRequest(am.state, 0).readmit).toEqual(['a']);
});

test('a restarted ResourceManager hears every ask and open release again', () => {
  const am = allocator(1);
  am.feed('inherited', { containerIds: ['old'] });
  const first = takeRequest(am.state, 0);
  am.feed('forgotten');
  expect(takeRequest(am.state, 0)).toEqual(first);
  expect(first.release).toEqual(['old']);
});

test("a later attempt keeps the driver's executors, releases the rest and continues the ids", () => {
  const am = allocator(2);
  am.feed('adopted', { executors: [{ id: '4', containerId: 'kept', node: 'a' }], nextId: 5 });
  am.feed('inherited', { containerIds: ['kept', 'stray'] });
  expect(takeRequest(am.state, 0)).toMatchObject({ release: ['stray'], asks: [{ name: 'b', count: 1 }, {}, {}] });
  expect(am.grant('new', 'b')[0].executor.id).toBe('5');
});

test('says once that it is starved', () => {
  const am = allocator(2);
  am.run('c1', 'a');
  const ticks = [-1, 0, 1].map((late) => am.feed('tick', {}, STARVED_AFTER_MS + late));
  expect(ticks).toEqual([[], [{ type: 'starved', missing: 1 }], []]);
});

test('does not blame the cluster for the time that the ResourceManager was away, or takes to recover', () => {
  const am = allocator(2);
  am.feed('forgotten', {}, 60_000);
  const due = 60_000 + OPTIONS.recoveryMs + STARVED_AFTER_MS;
  expect([due - 1, due].map((at) => types(am.feed('tick', {}, at)))).toEqual([[], ['starved']]);
});

test('polls eagerly while a grant is due, less as the wait grows, and rarely when idle', () => {
  const am = allocator(1);
  expect(pollDelay(am.state, 0)).toBe(0);
  am.asks();
  expect([0, 4000, 1e6].map((at) => pollDelay(am.state, at))).toEqual([20, 100, 3000]);
  am.run('c1', 'a');
  am.asks();
  expect(pollDelay(am.state, 0)).toBe(3000);
});
