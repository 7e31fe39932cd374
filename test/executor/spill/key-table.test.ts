import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashKey, keysEqual } from '../../../src/codec/keys.ts';
import { KeyTable } from '../../../src/executor/spill/key-table.ts';
import { anyPairs, check, range } from './support.ts';

function internAll(table, keys) {
  const ids = new Int32Array(keys.length);
  table.internAll(keys, 0, ids);
  return [...ids];
}

test('numbers keys by their first arrival, one at a time or in blocks', () => {
  check(anyPairs, fc.boolean(), (pairs, inBlocks) => {
    const keys = pairs.map(([key]) => key);
    const half = keys.slice(0, keys.length >> 1);
    const distinct = half.filter((key, i) => half.findIndex((other) => keysEqual(key, other)) === i);
    const idOf = (key) => distinct.findIndex((other) => keysEqual(key, other));
    const table = new KeyTable();
    expect(inBlocks ? internAll(table, half) : half.map((key) => table.intern(key))).toEqual(half.map(idOf));
    expect([...table.findAll(structuredClone(keys))]).toEqual(keys.map(idOf));
  });
});

test('whole numbers keep their ids as they become dense enough to be indexed directly', () => {
  const keys = range(20_011, (i) => ((i * 7919) % 20_011) - 5);
  const table = new KeyTable();
  const ids = range(keys.length, (i) => i);
  expect(internAll(table, [...keys, ...keys, ...keys])).toEqual([...ids, ...ids, ...ids]);
});

test('keys that nearly share a fingerprint are told apart', () => {
  const text = [
    '',
    '\0',
    '\0\0',
    'a',
    '\0a',
    'š',
    '\x01a',
    'abcdefghijk',
    'bbcdefghijk',
    'aabcdefghijk',
    '\xffbcdefghijk',
    ...['ÿÿÿÿ', 'šÿÿÿ', 'aÿÿÿ', 'abcdÿÿÿÿ', 'abcdšÿÿÿ', 'abcdaÿÿÿ', 'abcd', 'abcd\0', 'abcdš', 'abcda'],
  ];
  const keys = [...text, 0, 1, 2 ** 32, Number.NaN, 1n, [0, 1], [1, 0], [0, 2 ** 32], [0, '1'], [0, 1, 0], [0]];
  const table = new KeyTable();
  expect(internAll(table, keys)).toEqual(range(keys.length, (i) => i));
  expect([...table.findAll([-0, [-0, 1], 0 / 0])]).toEqual([0, [0, 1], Number.NaN].map((key) => table.intern(key)));
});

test.each([
  ['strings', (i) => `a key too long to fit: ${Math.imul(i, 0x9e3779b1)}`],
  ['arrays', (i) => ['row', Math.imul(i, 0x9e3779b1), i]],
])('%s with the same hash are told apart', (_, make) => {
  const byHash = new Map();
  let i = 0;
  for (; !byHash.has(hashKey(make(i))); i++) byHash.set(hashKey(make(i)), i);
  const twins = [make(byHash.get(hashKey(make(i)))), make(i)];
  expect(internAll(new KeyTable(), [...twins, ...twins])).toEqual([0, 1, 0, 1]);
});
