import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareKeys, keysEqual } from '../../../src/codec/keys.ts';
import { Aggregator } from '../../../src/executor/spill/aggregator.ts';
import { CoGrouper } from '../../../src/executor/spill/cogrouper.ts';
import { Grouper } from '../../../src/executor/spill/grouper.ts';
import { Joiner } from '../../../src/executor/spill/joiner.ts';
import { Sorter } from '../../../src/executor/spill/sorter.ts';
import { Spool } from '../../../src/executor/spill/spool.ts';
import {
  anyPairs,
  batchesOf,
  byKey,
  check,
  conditions,
  keyPools,
  pairsFrom,
  pairsOf,
  plainGroups,
  through,
  withWorkspace,
} from './support.ts';

const twoSides = keyPools.chain((pool) => fc.tuple(pairsFrom(pool, 100), pairsFrom(pool.slice(pool.length >> 2), 200)));
const valuesUnder = (key, pairs) => pairs.filter(([other]) => keysEqual(key, other)).map(([, value]) => value);

/** Checks that `run` gives `expected` under every budget, leaves no file, and did spill in a good share of the runs. */
function agrees(input, run, expected) {
  let spills = 0;
  check(input, conditions, (data, { budgetBytes, batchSize }) =>
    withWorkspace({ budgetBytes }, (workspace, { files }) => {
      expect(run(data, workspace, batchSize)).toEqual(expected(data));
      expect(files()).toEqual([]);
      if (workspace.spilledBytes > 0) spills++;
    }),
  );
  expect(spills).toBeGreaterThan(20);
}

describe('against plain arrays', () => {
  test('an aggregator folds growing combiners in arrival order', () => {
    const lists = {
      create: (value) => [value],
      merge: (list, value) => list.push(value) && list,
      mergeCombined: (earlier, later) => earlier.concat(later),
    };
    agrees(
      anyPairs,
      (pairs, workspace, size) => byKey(through(new Aggregator(lists, workspace), pairs, size)),
      plainGroups,
    );
  });

  test('an aggregator follows combiners from integers to floats to strings', () => {
    const show = (count) => (count < 3 ? count : count < 6 ? count + 0.5 : String(count));
    const count = (combiner) => Math.floor(Number(combiner));
    const counts = {
      create: () => 1,
      merge: (combiner) => show(count(combiner) + 1),
      mergeCombined: (earlier, later) => show(count(earlier) + count(later)),
    };
    agrees(
      anyPairs,
      (pairs, workspace, size) => byKey(through(new Aggregator(counts, workspace), pairs, size)),
      (pairs) => plainGroups(pairs).map(([key, values]) => [key, show(values.length)]),
    );
  });

  test('a grouper', () => {
    agrees(anyPairs, (pairs, workspace, size) => byKey(through(new Grouper(workspace), pairs, size)), plainGroups);
  });

  test('a cogrouper', () => {
    agrees(
      twoSides,
      (sides, workspace, size) => {
        const cogrouper = new CoGrouper(3, workspace);
        for (const side of [0, 1]) for (const batch of batchesOf(sides[side], size)) cogrouper.add(2 * side, batch);
        return byKey(pairsOf(cogrouper.finish()));
      },
      ([a, b]) => plainGroups([...a, ...b]).map(([key]) => [key, [valuesUnder(key, a), [], valuesUnder(key, b)]]),
    );
  });

  test('every kind of join', () => {
    agrees(
      fc.tuple(fc.constantFrom('inner', 'left', 'right', 'full', 'anti'), twoSides),
      ([kind, [left, right]], workspace, size) => {
        const joiner = new Joiner(kind, workspace);
        for (const batch of batchesOf(right, size)) joiner.addRight(batch);
        const early = batchesOf(left, size).flatMap((batch) => pairsOf(joiner.probe(batch)));
        return byKey([...early, ...pairsOf(joiner.finish())]);
      },
      ([kind, [left, right]]) =>
        plainGroups([...left, ...right]).flatMap(([key]) => {
          const [as, bs] = [valuesUnder(key, left), valuesUnder(key, right)];
          if (kind === 'anti') return bs.length > 0 ? [] : as.map((a) => [key, a]);
          if (bs.length === 0 && ['left', 'full'].includes(kind)) bs.push(null);
          if (as.length === 0 && ['right', 'full'].includes(kind)) as.push(null);
          return as.flatMap((a) => bs.map((b) => [key, [a, b]]));
        }),
    );
  });

  test.each([true, false])('a sorter is stable (ascending: %s)', (ascending) => {
    agrees(
      anyPairs,
      (pairs, workspace, size) => through(new Sorter({ ascending }, workspace), pairs, size),
      (pairs) => pairs.toSorted(([a], [b]) => (ascending ? compareKeys(a, b) : compareKeys(b, a))),
    );
  });

  test('a spool gives its rows any number of times', () => {
    check(anyPairs, conditions, (pairs, { budgetBytes, batchSize }) =>
      withWorkspace({ budgetBytes }, (workspace) => {
        const spool = new Spool(workspace);
        for (const { values } of batchesOf(pairs, batchSize)) spool.add(Array.from(values));
        for (const _ of [1, 2]) expect([...spool.batches()].flat()).toEqual(pairs.map(([, value]) => value));
      }),
    );
  });
});
