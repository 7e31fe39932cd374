import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareKeys } from '../../../src/codec/keys.ts';
import { sortOrder } from '../../../src/executor/spill/sort-order.ts';
import { batchesOf, check, keyPools, range } from './support.ts';

function expectSorted(keys, ascending) {
  const sign = ascending ? 1 : -1;
  const expected = range(keys.length, (i) => i).sort((a, b) => sign * compareKeys(keys[a], keys[b]));
  const [batch] = batchesOf(
    keys.map((key) => [key, 0]),
    keys.length,
  );
  for (const column of [keys, batch.keys]) expect(sortOrder(column, ascending).join()).toBe(expected.join());
}

test('gives the order of a stable comparison sort, for stretches of every size', () => {
  check(keyPools, fc.constantFrom(5, 40, 300, 5000), fc.boolean(), (pool, length, ascending) =>
    expectSorted(
      range(length, (i) => pool[(Math.imul(i, 0x9e3779b1) >>> 8) % pool.length]),
      ascending,
    ),
  );
});

test.each([
  ['both zeros and both infinities', [0, -0, Number.NaN, 5e-324, -5e-324, 1 / 0, -1 / 0]],
  ['the ends of the integers', [2 ** 31 - 1, -(2 ** 31), -1, 0]],
  ['invalid dates', [new Date(1), new Date(Number.NaN), new Date(-1)]],
  ['strings that are the start of others', ['', '\0', 'abcd', 'abcd\0', 'abc', 'abcde', 'abcdÿ', 'abcdĀ']],
  ['empty tuples', [[], []]],
])('%s', (_, pool) => {
  for (const ascending of [true, false])
    expectSorted(
      range(200, (i) => pool[i % pool.length]),
      ascending,
    );
});
