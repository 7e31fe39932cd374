// The built product with the smallest heap it allows, about 80 MB, and data several times that size.
import { createContext } from 'tshell';
import { afterAll, beforeAll, expect, test } from 'vitest';

let sc;
beforeAll(() => {
  sc = createContext({ master: 'local[1]', conf: { 'spark.executor.memory': '128m' } });
});
afterAll(() => sc.stop());

/** 200 MB in 100,000 rows, keyed by `keyOf`. */
const rows = (keyOf) => sc.range(0, 100_000, 1, 2).map((i) => [keyOf(i), String(i).padEnd(2000, '.')]);
const SUM = (100_000 * 99_999) / 2;
const add = (a, b) => a + b;

test('sorts, groups and joins in one partition', () => {
  const scattered = rows((i) => (i * 7919) % 50_000).partitionBy(1);
  const sorted = scattered.sortByKey(true, 1).keys().collect();
  expect(sorted.join()).toBe(Array.from({ length: 100_000 }, (_, i) => i >> 1).join());
  const gaps = scattered.groupByKey(1).map(([, [a, b]]) => Number.parseInt(b, 10) - Number.parseInt(a, 10));
  expect([...gaps.countByValue()]).toEqual([[50_000, 50_000]]);
  const joined = sc
    .range(0, 50_000, 1, 1)
    .keyBy((i) => i)
    .join(scattered, 1);
  expect(joined.map(([, [, text]]) => Number.parseInt(text, 10)).sum()).toBe(SUM);
});

test('one huge group fails its job by name, and the same key still joins', () => {
  const skewed = rows((i) => (i % 10 ? 'hot' : `cold ${i}`));
  const tooLarge = expect.objectContaining({ code: 'GROUP_TOO_LARGE', message: expect.stringContaining("'hot'") });
  const append = (list, value) => list.push(value) && list;
  expect(() => skewed.groupByKey(1).count()).toThrow(tooLarge);
  expect(() => skewed.aggregateByKey([], append, (a, b) => a.concat(b), 1).count()).toThrow(tooLarge);
  expect(() => skewed.reduceByKey(add, 1).count()).toThrow(tooLarge);
  expect(
    sc
      .parallelize([['hot', 1]])
      .join(skewed, 1)
      .count(),
  ).toBe(90_000);
});

test('a huge group of small numbers fails the same way', () => {
  const group = sc
    .range(0, 6e6, 1, 1)
    .map((i) => ['k', i + 0.5])
    .groupByKey(1);
  expect(() => group.count()).toThrow(expect.objectContaining({ code: 'GROUP_TOO_LARGE' }));
});

// Each slice keeps its string alive, about 300 MB in all. Those of 88 KB leave a third of each of V8's pages empty.
test.each([100_000, 88_000])('short slices of strings of %i characters do not fill the heap unseen', (length) => {
  const slices = sc.range(0, 3000, 1, 1).map((i) => String(i).padEnd(length, '.').slice(0, 20));
  expect(slices.distinct().count()).toBe(3000);
  expect(
    slices
      .map((text) => [text, { text }])
      .reduceByKey((a) => a)
      .count(),
  ).toBe(3000);
  expect(
    slices
      .map((text) => [text, text])
      .groupByKey(200)
      .count(),
  ).toBe(3000);
});

test('an error in a combiner names the row that caused it, however many keys there are', () => {
  const job = sc
    .range(0, 30_000, 1, 1)
    .map((i) => [i % 10_000, i])
    .reduceByKey((a, b) => {
      if (b === 25_001) throw new Error('no');
      return a + b;
    });
  expect(() => job.count()).toThrow(expect.objectContaining({ stack: expect.stringContaining('[ 5001, 25001 ]') }));
});
