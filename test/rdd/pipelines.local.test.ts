// Random pipelines against the same steps on plain arrays.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sharedContext } from '../support/context.ts';
import { unordered } from './spark-answers.ts';

const text = JSON.stringify;
const add = (a, b) => (a + b) % 1009;
const sum = (values) => values.reduce(add, 0);
const byNumber = (a, b) => a - b;

function groups(pairs) {
  const found = new Map();
  for (const [key, value] of pairs) found.set(text(key), [...(found.get(text(key)) ?? []), value]);
  return [...found].map(([key, values]) => [JSON.parse(key), values]);
}

const valuesAt = (pairs, key) => pairs.filter(([other]) => text(other) === text(key)).map(([, value]) => value);
const has = (rows, row) => rows.some((other) => text(other) === text(row));
const distinct = (rows) => [...new Set(rows.map((row) => text(row)))].map((row) => JSON.parse(row));
const keysOf = (pairs) => pairs.map(([key]) => key);
const mapValues = (pairs, fn) => pairs.map(([key, value]) => [key, fn(value)]);
const mix = ([a, b]) => ((a ?? 500) * 3 + (b ?? 700)) % 1009;

function joined(left, right, keepLeft, keepRight) {
  const side = (values, keepOther) => (values.length || !keepOther ? values : [null]);
  return distinct(keysOf([...left, ...right])).flatMap((key) =>
    side(valuesAt(left, key), keepRight).flatMap((a) =>
      side(valuesAt(right, key), keepLeft).map((b) => [key, mix([a, b])]),
    ),
  );
}

const rekeyers = [
  ([, v]) => [v % 7, v],
  ([, v]) => [`k${v % 50}`, v],
  ([, v]) => [[v % 3, `${v % 5}`], v],
  ([, v]) => [(v % 40) / 4, v],
  ([, v]) => [[null, 1, '1', { a: 1 }, true][v % 5], v],
];
const summed = (rows) => mapValues(groups(rows), sum);
const same = (rows) => rows;

/** Each takes pairs with whole-number values to the same: `[on an RDD, on an array]`, given another input and a count. */
const steps = {
  map: [(r, _, n) => r.map(rekeyers[n % 5]), (r, _, n) => r.map(rekeyers[n % 5])],
  asyncMap: [(r, _, n) => r.mapValues(async (v) => v + 1, { concurrency: n }), (r) => mapValues(r, (v) => v + 1)],
  filter: [(r) => r.filter(([, v]) => v % 3), (r) => r.filter(([, v]) => v % 3)],
  flatMapValues: [
    (r) => r.flatMapValues((v) => (v % 2 ? [v, v + 1] : [])),
    (r) =>
      r.flatMap(([k, v]) =>
        v % 2
          ? [
              [k, v],
              [k, v + 1],
            ]
          : [],
      ),
  ],
  mapPartitions: [(r) => r.mapPartitions((rows) => rows), same],
  glom: [(r) => r.glom().flatMap((rows) => [...rows]), same],
  zip: [(r) => r.keys().zip(r.values()), same],
  zipWithIndex: [(r) => r.zipWithIndex().map(([, i]) => [i % 5, i]), (r) => r.map((_, i) => [i % 5, i])],
  cache: [(r, _, n) => r.mapValues((v) => v).persist(['memory', 'disk', 'both'][n % 3]), same],
  coalesce: [(r, _, n) => r.coalesce(n), same],
  repartition: [(r, _, n) => r.repartition(n), same],
  partitionBy: [(r, _, n) => r.partitionBy(n), same],
  customPartitions: [(r, _, n) => r.partitionBy(n, (key) => text(key).length), same],
  sortByKey: [(r, _, n) => r.sortByKey(n % 2 === 0, n), same],
  distinct: [(r, _, n) => r.distinct(n), distinct],
  reduceByKey: [(r, _, n) => r.reduceByKey(add, n).mapValues((v) => v % 1009), summed],
  foldByKey: [(r) => r.foldByKey(0, add), summed],
  aggregateByKey: [
    (r) =>
      r
        .aggregateByKey(
          [],
          (all, v) => all.push(v) && all,
          (a, b) => a.concat(b),
        )
        .mapValues(sum),
    summed,
  ],
  groupByKey: [(r) => r.groupByKey().mapValues(sum), summed],
  union: [(r, o) => r.union(o), (r, o) => [...r, ...o]],
  intersection: [(r, o) => r.intersection(o), (r, o) => distinct(r).filter((row) => has(o, row))],
  subtract: [(r, o) => r.subtract(o), (r, o) => r.filter((row) => !has(o, row))],
  subtractByKey: [(r, o) => r.subtractByKey(o), (r, o) => r.filter(([key]) => !has(keysOf(o), key))],
  join: [(r, o) => r.join(o).mapValues(mix), (r, o) => joined(r, o, false, false)],
  leftOuterJoin: [(r, o, n) => r.leftOuterJoin(o, n).mapValues(mix), (r, o) => joined(r, o, true, false)],
  rightOuterJoin: [(r, o) => r.rightOuterJoin(o).mapValues(mix), (r, o) => joined(r, o, false, true)],
  fullOuterJoin: [(r, o) => r.fullOuterJoin(o).mapValues(mix), (r, o) => joined(r, o, true, true)],
  cogroup: [
    (r, o) => r.cogroup(o).mapValues((sides) => mix(sides.map(sum))),
    (r, o) => distinct(keysOf([...r, ...o])).map((key) => [key, mix([r, o].map((side) => sum(valuesAt(side, key))))]),
  ],
  cartesian: [
    (r, o) => r.cartesian(o.filter(([, v]) => v < 40).coalesce(2)).map(([[k, a], [, b]]) => [k, add(a, b)]),
    (r, o) => r.flatMap(([k, a]) => o.filter(([, v]) => v < 40).map(([, b]) => [k, add(a, b)])),
  ],
};

const count = fc.integer({ min: 1, max: 5 });
const values = (maxLength) => fc.array(fc.nat(1000), { maxLength, size: 'max' });
const pipeline = fc.array(fc.tuple(fc.constantFrom(...Object.keys(steps)), count), { minLength: 1, maxLength: 5 });

describe.each([
  ['in memory', {}, 1],
  ['with spilling forced', { 'task.spillThreshold': '1k' }, 2],
])('random pipelines %s', (_, conf, seed) => {
  const context = sharedContext('local[2]', conf);

  it('give what plain arrays give', () => {
    const property = fc.property(
      values(400),
      values(30),
      count,
      count,
      pipeline,
      (left, right, keys, slices, chosen) => {
        const [start, other] = [left, right].map((side) => side.map((v) => rekeyers[keys % 5]([0, v])));
        const otherRdd = context.sc.parallelize(other, 2);
        let [rdd, rows] = [context.sc.parallelize(start, slices), start];
        for (const [name, n] of chosen) {
          if (rows.length < 3000) [rdd, rows] = [steps[name][0](rdd, otherRdd, n), steps[name][1](rows, other, n)];
        }
        const collected = rdd.collect();
        expect(unordered(collected)).toEqual(unordered(rows));
        expect(rdd.take(7)).toEqual(collected.slice(0, 7));
        expect(rdd.sortBy(([, v]) => v).collect()).toEqual(collected.toSorted((a, b) => a[1] - b[1]));
        expect(rdd.values().top(5)).toEqual(
          rows
            .map(([, v]) => v)
            .sort(byNumber)
            .reverse()
            .slice(0, 5),
        );
      },
    );
    fc.assert(property, { seed, numRuns: 60 });
  });
});
