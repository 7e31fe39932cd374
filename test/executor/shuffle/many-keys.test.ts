// With thousands of keys, rows are combined a block at a time. These inputs are large enough to take that path.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { assert, expect, test } from 'vitest';
import { ShuffleWriter } from '../../../src/executor/shuffle/writer.ts';
import { Aggregator } from '../../../src/executor/spill/aggregator.ts';
import { decodeFrames } from '../../../src/executor/spill/frames.ts';
import { byKey, MB, pairsOf, plainGroups, range, through, withWorkspace } from '../spill/support.ts';

const keyKinds = [(k) => k, (k) => k * 1e6 - 0.5, (k) => `w${k}`, (k) => `a longer key ${k}`, (k) => [k >> 4, k & 15]];

/** Shows any change of order, and turns from a number into a string when it meets one. */
const keepEnds = (a, b) => (typeof a === 'number' && typeof b === 'number' ? b : `${b}`);

function reduce(pairs, merge, budgetBytes) {
  return withWorkspace({ budgetBytes }, (workspace, { dir }) => {
    const file = join(dir, 'output');
    const aggregation = { create: (value) => value, merge, mergeCombined: merge };
    const writer = new ShuffleWriter({ file, partitions: 1, combine: aggregation, workspace });
    for (const [key, value] of pairs) writer.add(key, value);
    writer.finish();
    const aggregator = new Aggregator(aggregation, workspace);
    for (const batch of decodeFrames([readFileSync(file)])) aggregator.add(batch);
    return byKey(pairsOf(aggregator.finish()));
  });
}

test('reducing equals a plain fold, when keys and values change their kind and tables fill', () => {
  const kind = fc.constantFrom(...keyKinds);
  const budget = fc.constantFrom(400_000, 64 * MB);
  const property = fc.property(kind, kind, fc.nat(30_000), budget, (early, late, firstString, budgetBytes) => {
    const pairs = range(15_000, (i) => [(i < 11_000 ? early : late)((i * 7919) % 5003), i]);
    const mixed = pairs.map(([key, i]) => [key, i >= firstString && i % 100 === 0 ? `${i}` : i]);
    for (const [rows, merge] of [
      [pairs, (a, b) => a + b],
      [mixed, keepEnds],
      [pairs, (_, b) => (b >= firstString ? `${b}` : b)],
    ]) {
      const expected = plainGroups(rows).map(([key, values]) => [key, values.reduce(merge)]);
      expect(JSON.stringify(reduce(rows, merge, budgetBytes))).toBe(JSON.stringify(expected));
    }
  });
  fc.assert(property, { seed: 11, numRuns: 16 });
});

test('objects among numbers keep their place in the order', () => {
  const pairs = range(20_000, (i) => [i < 3000 ? `w${i}` : 'w0', i >= 3000 && i % 7 === 0 ? new Number(i) : i]);
  const isInOrder = (a, b) => (+a < +b ? +b : Number.NaN);
  expect(reduce(pairs, isInOrder, 64 * MB)[0]).toEqual(['w0', 19_999]);
});

test('a first combiner may stop being a number inside a block, and a failure names its own row', () => {
  withWorkspace({ budgetBytes: 64 * MB }, (workspace) => {
    const merge = (a, b) => (b < 0 ? assert.fail() : a + b);
    const blame = (_error, pair) => new Error(`at ${pair}`);
    const create = (value) => (value === 2500 ? 'odd' : value);
    const aggregator = () => new Aggregator({ create, merge, mergeCombined: merge, blame }, workspace);
    const pairs = range(2600, (i) => [`w${i}`, i]);
    const twice = [...pairs.slice(0, 2510), ...pairs.slice(2490)];
    expect(byKey(through(aggregator(), twice, 5000))).toEqual(
      plainGroups(twice).map(([key, [first, ...rest]]) => [key, rest.reduce(merge, create(first))]),
    );
    for (const at of [2400, 2505]) {
      expect(() => through(aggregator(), pairs.toSpliced(at, 0, ['w7', -1]), 5000)).toThrow('at w7,-1');
    }
  });
});

test('a key array that starts to be reused late is read before it changes', () => {
  function* rows() {
    for (let i = 0; i < 5000; i++) yield [[i, 0], 1];
    const key = [0, 1];
    for (; key[0] < 1000; key[0]++)
      yield* [
        [key, 1],
        [key, 1],
      ];
  }
  expect(reduce(rows(), (a, b) => a + b, 64 * MB).filter(([key]) => key[1] === 1)).toEqual(
    range(1000, (i) => [[i, 1], 2]),
  );
});

test('rows go past a table that combines nothing, and it is tried again later', () => {
  withWorkspace({ budgetBytes: 20_000 }, (workspace, { dir }) => {
    const file = join(dir, 'output');
    const combine = { create: () => 1, merge: (count) => count + 1 };
    const writer = new ShuffleWriter({ file, partitions: 1, combine, workspace });
    for (let i = 0; i < 30_000; i++) writer.add(i < 1000 ? `once ${i}` : 'often', 'value');
    writer.finish();
    const counts = plainGroups(pairsOf(decodeFrames([readFileSync(file)])))[0][1];
    expect(counts.reduce((a, b) => a + b)).toBe(29_000);
    expect(counts[0]).toBe(1);
    expect(counts.at(-1)).toBeGreaterThan(15_000);
  });
});
