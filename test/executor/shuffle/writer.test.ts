import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hashPartition } from '../../../src/codec/partition.ts';
import { ShuffleWriter } from '../../../src/executor/shuffle/writer.ts';
import { decodeFrames } from '../../../src/executor/spill/frames.ts';
import {
  anyPairs,
  byKey,
  check,
  conditions,
  MB,
  pairsOf,
  plainGroups,
  range,
  withWorkspace,
} from '../spill/support.ts';

function shuffle(pairs, { budgetBytes = 64 * MB, partitions = 1, ...options } = {}) {
  return withWorkspace({ budgetBytes }, (workspace, { dir, files }) => {
    const file = join(dir, 'output');
    const writer = new ShuffleWriter({ file, partitions, workspace, ...options });
    for (const [key, value] of pairs) writer.add(key, value);
    const index = writer.finish();
    const forAll = (sparse) => Array.from({ length: partitions }, (_, p) => sparse[index.partitions.indexOf(p)] ?? 0);
    const [sizes, checksums] = [index.sizes, index.checksums].map(forAll);
    expect(files()).toEqual(['output']);
    workspace.dispose();
    const bytes = readFileSync(file);
    let end = 0;
    const segments = sizes.map((size) => {
      end += size;
      return bytes.subarray(end - size, end);
    });
    expect(end).toBe(bytes.length);
    expect(checksums).toEqual(segments.map((segment) => crc32(segment)));
    return { bytes, parts: segments.map((segment) => pairsOf(decodeFrames([segment]))) };
  });
}

const partitionCounts = fc.constantFrom(1, 3, 200);
const lists = { create: (value) => [value], merge: (list, value) => list.push(value) && list };

test('each partition gets its rows in order, and the same rows give the same bytes', () => {
  check(anyPairs, conditions, partitionCounts, (pairs, { budgetBytes }, partitions) => {
    const { parts, bytes } = shuffle(pairs, { budgetBytes, partitions });
    expect(parts).toEqual(range(partitions, (p) => pairs.filter(([key]) => hashPartition(key, partitions) === p)));
    expect(shuffle(pairs, { budgetBytes, partitions }).bytes.equals(bytes)).toBe(true);
  });
});

test("a key's combiners, joined in order, hold all its values", () => {
  check(anyPairs, conditions, partitionCounts, (pairs, { budgetBytes }, partitions) => {
    const rows = shuffle(pairs, { budgetBytes, partitions, combine: lists }).parts.flat();
    expect(plainGroups(rows).map(([key, pieces]) => [key, pieces.flat()])).toEqual(plainGroups(pairs));
    if (budgetBytes > MB) expect(byKey(rows)).toEqual(plainGroups(pairs));
  });
});

test('segments can be cut anywhere', () => {
  check(anyPairs, fc.integer({ min: 1, max: 300 }), (pairs, cut) => {
    const { bytes, parts } = shuffle(pairs, { budgetBytes: 1, partitions: 3 });
    const chunks = range(Math.ceil(bytes.length / cut), (i) => bytes.subarray(i * cut, (i + 1) * cut));
    expect(pairsOf(decodeFrames(chunks))).toEqual(parts.flat());
  });
});

test('a segment that is cut short or of another version is refused', () => {
  const { bytes } = shuffle(range(10, (i) => [i, `v${i}`]));
  expect(() => [...decodeFrames([bytes.subarray(0, -1)])]).toThrow(/ends in the middle/);
  expect(() => [...decodeFrames([Buffer.of(9), bytes.subarray(1)])]).toThrow(/version 9/);
});

test('partitionOf replaces the hash', () => {
  const pairs = range(4, (i) => [i, -0]);
  const { parts } = shuffle(pairs, { partitions: 2, partitionOf: (key) => Number(key < 1) });
  expect(parts).toEqual([pairs.slice(1), pairs.slice(0, 1)]);
});

test('a task that fails leaves no file', () => {
  withWorkspace({ budgetBytes: 1 }, (workspace, { dir, files }) => {
    const file = join(dir, 'output');
    const writer = new ShuffleWriter({ file, partitions: 2, workspace });
    for (let i = 0; i < 1000; i++) writer.add(i, i);
    expect(files()).toHaveLength(1);
    workspace.dispose();
    expect(files()).toEqual([]);
    expect(existsSync(file)).toBe(false);
  });
});

describe('objects that a function emits more than once', () => {
  function* reusing(count) {
    const key = [0];
    const position = { x: 0 };
    for (let i = 0; i < count; i++) {
      key[0] = i % 7;
      position.x = i;
      yield [key, { position }];
    }
    position.x = -1;
  }
  const fresh = (count) => range(count, (i) => [[i % 7], { position: { x: i } }]);

  test.each([1, 2, 1000])('keep the state they were emitted in (%i rows)', (count) => {
    expect(shuffle(reusing(count)).parts[0]).toEqual(fresh(count));
    expect(byKey(shuffle(reusing(count), { combine: lists }).parts[0])).toEqual(plainGroups(fresh(count)));
  });

  test('are safe when the first rows share them unchanged', () => {
    function* twiceEach() {
      const row = { i: 0 };
      for (; row.i < 50; row.i++)
        yield* [
          ['a', row],
          ['b', row],
        ];
    }
    expect(shuffle(twiceEach()).parts[0].map(([, { i }]) => i)).toEqual(range(100, (i) => i >> 1));
  });

  test('are not shared between the combiners of different keys', () => {
    const one = { n: 1 };
    const combine = { create: (value) => value, merge: (a, b) => Object.assign(a, { n: a.n + b.n }) };
    const { parts } = shuffle(
      range(300, (i) => [i % 3, one]),
      { combine },
    );
    expect(parts[0]).toEqual(range(3, (key) => [key, { n: 100 }]));
  });

  test('keep their identity when they do not change, even if they cannot travel', () => {
    for (const marker of [{}, new WeakMap()]) {
      const combine = {
        create: (value) => Number(value === marker),
        merge: (n, value) => n + Number(value === marker),
      };
      expect(
        shuffle(
          range(1000, () => ['k', marker]),
          { combine },
        ).parts[0],
      ).toEqual([['k', 1000]]);
    }
  });
});
