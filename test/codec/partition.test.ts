import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareKeys } from '../../src/codec/keys.ts';
import { hashPartition, rangePartitioner } from '../../src/codec/partition.ts';

test('integers and null go where pyspark puts them', () => {
  const keys = [0, -0, 7, -1, -3, 2 ** 40 + 1, -7n, null];
  expect(keys.map((key) => hashPartition(key, 3))).toEqual([0, 0, 1, 2, 0, 2, 2, 0]);
});

test('other keys spread evenly', () => {
  for (const make of [(i) => `key${i}`, (i) => i + 0.5, (i) => [i, i], (i) => new Date(i * 86_400_000)]) {
    const counts = new Array(8).fill(0);
    for (let i = 0; i < 8000; i++) counts[hashPartition(make(i), 8)]++;
    expect(Math.min(...counts)).toBeGreaterThan(850);
  }
});

test("a key's range is the number of bounds below it", () => {
  const number = fc.oneof(fc.integer({ min: -5, max: 5 }), fc.double());
  const any = fc.oneof(number, fc.string(), fc.constant(null));
  const property = fc.property(fc.oneof(fc.array(number), fc.array(any)), any, (bounds, key) => {
    bounds.sort(compareKeys);
    for (const probe of [key, ...bounds]) {
      const below = bounds.filter((bound) => compareKeys(bound, probe) < 0).length;
      expect(rangePartitioner(bounds, true)(probe)).toBe(below);
      expect(rangePartitioner(bounds, false)(probe)).toBe(bounds.length - below);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 400 });
});
