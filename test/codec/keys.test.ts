import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareKeys, hashKey, keysEqual } from '../../src/codec/keys.ts';
import { decodeRows, encodeRows } from '../../src/codec/rows.ts';
import { Point, seeded, value } from './values.ts';

/** Few enough that equal and nearly equal keys often meet. */
const close = fc.letrec((tie) => ({
  key: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(0, -0, 1, 1n, '1', Number.NaN, null, undefined, true, new Date(1)),
    fc.array(tie('key'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom('a', 'b'), tie('key')),
  ),
})).key;
const key = fc.oneof(close, value);

test('equality, order and hash agree', () => {
  fc.assert(
    fc.property(fc.array(key, { maxLength: 12 }), (keys) => {
      // Wrapped, because Array.sort puts undefined last without asking.
      const sorted = keys.map((it) => [it]).sort(([a], [b]) => compareKeys(a, b));
      for (const [i, [a]] of sorted.entries()) {
        for (const [b] of sorted.slice(i)) {
          const order = compareKeys(a, b);
          expect(order).toBeLessThanOrEqual(0);
          expect(order + compareKeys(b, a)).toBe(0);
          expect(keysEqual(a, b)).toBe(order === 0);
          if (order === 0) expect(hashKey(a)).toBe(hashKey(b));
        }
      }
    }),
    seeded,
  );
});

test('a key equals its copy, and has the same int32 hash', () => {
  fc.assert(
    fc.property(key, (original) => {
      const [copy] = decodeRows(encodeRows([original]));
      expect(keysEqual(original, copy)).toBe(true);
      expect(hashKey(copy) | 0).toBe(hashKey(original));
    }),
    seeded,
  );
});

test.each([
  [0, -0],
  [[Number.NaN], [0 / 0]],
  [
    { a: 1, b: 2 },
    { b: 2, a: 1 },
  ],
  [new Set([1, 2]), new Set([2, 1])],
  [Buffer.from([1]), Uint8Array.of(1)],
  [new Point(1, 2), new Point(1, 2)],
])('%o equals %o', (a, b) => {
  expect([keysEqual(a, b), hashKey(a)]).toEqual([true, hashKey(b)]);
});

test('different keys have this order', () => {
  const keys = [
    undefined,
    null,
    false,
    true,
    -Infinity,
    1,
    1n,
    2,
    10n,
    11,
    Number.NaN,
    '',
    '1',
    'B',
    'a',
    '\u{1f600}',
    '\uffff',
    [],
    [2],
    [2, 0],
    [10],
    new Date(2),
    new Date(10),
    { x: 1, y: 2 },
    new Point(1, 2),
    new Point(1, 10),
  ];
  for (let i = 1; i < keys.length; i++) expect([i, compareKeys(keys[i - 1], keys[i])]).toEqual([i, -1]);
});

test.each([
  ['integers in steps', (i) => i * 1024],
  ['fractions', (i) => i / 8],
  ['similar strings', (i) => `user-${i}`],
  ['long strings', (i) => `https://example.org/items/${i}?ref=search`],
  ['grid points', (i) => [i % 64, i >> 6]],
  ['objects', (i) => ({ x: i % 64, y: i >> 6 })],
])('%s spread evenly', (_, keyOf) => {
  const buckets = new Array(16).fill(0);
  for (let i = 0; i < 4096; i++) buckets[hashKey(keyOf(i)) & 15]++;
  expect(Math.max(...buckets) / Math.min(...buckets)).toBeLessThan(1.5);
});

test('a long string hashes by every character, however V8 stores it and whatever came before', () => {
  for (const length of [23, 24, 25, 26, 27, 2047, 2048, 2049, 4099]) {
    const text = 'é'.repeat(length);
    const hash = hashKey(text);
    for (const at of [0, length >> 1, length - 2, length - 1]) {
      for (const other of ['e', 'ǩ']) expect(hashKey(text.slice(0, at) + other + text.slice(at + 1))).not.toBe(hash);
    }
    hashKey('日'.repeat(5000));
    expect(hashKey(`日${text}`.slice(1))).toBe(hash);
  }
});

test('what has no value to compare is refused', () => {
  const cycle = [];
  cycle.push(cycle);
  for (const bad of [cycle, () => 1, [Promise.resolve()]]) {
    expect(() => hashKey(bad)).toThrow(expect.objectContaining({ code: 'BAD_KEY' }));
  }
});
