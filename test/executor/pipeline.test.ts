// Every kind of generated loop against the same steps on plain arrays.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeRows } from '../../src/codec/rows.ts';
import { Pipeline } from '../../src/executor/task/pipeline.ts';
import { Encoded, finish, Span, toAsync } from '../../src/executor/task/stream.ts';

const task = { checkAlive() {} };
const pipelineOf = (batches) => new Pipeline(task, batches.values());
const push = (rows, row) => rows.push(row) && rows;
const folded = async (pipeline, fold = {}) => (await finish(pipeline.fold({ start: [[]], add: push, ...fold })))[0];

async function streamed(pipeline) {
  const rows = [];
  for await (const batch of toAsync(pipeline.rows())) rows.push(...batch);
  return rows;
}

class Point {
  constructor(x) {
    this.x = x;
  }
}

/** Each gives a function from a number to a value, and so a column of one layout. */
const { layout } = fc.letrec((tie) => ({
  layout: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      (n) => n % 200,
      (n) => n - 1000,
      (n) => n * 70_001,
      (n) => (n % 5 ? n / 4 : -0),
      (n) => `city ${n % 7}`,
      (n) => `é ${n}`,
      (n) => (n % 3 ? n : null),
      (n) => n % 2 === 0,
      (n) => new Date(n),
      (n) => new Point(n),
      (n) => new Map([[n, n]]),
      (n) => Array(n % 3).fill(n),
    ),
    fc.array(tie('layout'), { maxLength: 3 }).map((parts) => (n) => parts.map((part) => part(n))),
    fc
      .array(fc.tuple(fc.constantFrom('a', '0', 'i', '__proto__', '"}\n'), tie('layout')), { maxLength: 3 })
      .map((parts) => (n) => Object.fromEntries(parts.map(([name, part]) => [name, part(n)]))),
  ),
}));

it('reads encoded rows of any layout, which a function cannot change', async () => {
  const batch = fc.tuple(layout, fc.constantFrom(1, 9, 300));
  const property = fc.asyncProperty(fc.array(batch, { maxLength: 12, size: 'max' }), async (layouts) => {
    const batches = layouts.map(([make, length]) => Array.from({ length }, (_, n) => make(n)));
    const encoded = batches.map((rows) => new Encoded(encodeRows(rows, { compact: true })));
    const spoil = (row) => Object(row) === row && Object.assign(row, { 0: 'spoilt', a: 'spoilt' });
    await folded(pipelineOf(encoded).add({ kind: 'map', name: 'map', fn: spoil }));
    expect(await folded(pipelineOf(encoded))).toEqual(batches.flat());
    expect(await streamed(pipelineOf(encoded).add({ kind: 'filter', name: 'filter', fn: () => 1 }))).toEqual(
      batches.flat(),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

it('counts through a span exactly, within 32 bits and across their edge', async () => {
  const start = fc.constantFrom(0, -0, -5, 0.5, 2 ** 31 - 9, 9 - 2 ** 31, 2 ** 40, -(2 ** 32));
  const step = fc.constantFrom(1, -1, 3, 0.1, 2 ** 30, -(2 ** 31));
  const property = fc.asyncProperty(start, step, fc.nat(6), fc.nat(12), async (start, step, from, length) => {
    expect(await folded(pipelineOf([new Span(start, step, from, from + length)]))).toEqual(
      Array.from({ length }, (_, i) => start + (from + i) * step),
    );
  });
  await fc.assert(property, { seed: 2, numRuns: 300 });
});

/** On pairs of numbers: the step's function, and what the step makes of one row. */
const steps = {
  map: [([k, v]) => [v, k + 1], (row, fn) => [fn(row)]],
  filter: [([, v]) => v % 3, (row, fn) => (fn(row) ? [row] : [])],
  flatMap: [
    ([k, v]) =>
      [
        [k, v],
        [v, k],
        [k, 2],
      ].slice(k % 4),
    (row, fn) => fn(row),
  ],
  mapValues: [(v) => v + 2, ([k, v], fn) => [[k, fn(v)]]],
  flatMapValues: [
    (v) => (v % 11 === 10 ? new Set([v, 1]) : [v, 1].slice(v % 3)),
    ([k, v], fn) => [...fn(v)].map((each) => [k, each]),
  ],
};

it('calls each function once a row and keeps the order, wherever the first promise comes', async () => {
  const chosen = fc.array(fc.tuple(fc.constantFrom(...Object.keys(steps)), fc.nat(40)), { maxLength: 4 });
  const property = fc.asyncProperty(chosen, fc.nat(2), fc.integer({ min: 1, max: 40 }), async (kinds, form, limit) => {
    let rows = Array.from({ length: 30 }, (_, n) => [n, n]);
    const halves = [rows.slice(0, 15), rows.slice(15)];
    let pipeline = [
      pipelineOf(halves),
      pipelineOf(halves.map((half) => new Encoded(encodeRows(half)))),
      pipelineOf([new Span(0, 1, 0, 15), new Span(0, 1, 15, 30)]).add({ kind: 'keyBy', name: '', fn: (n) => n }),
    ][form];
    const [calls, expectedCalls] = [kinds.map(() => 0), []];
    for (const [n, [kind, firstPromise]] of kinds.entries()) {
      const [plain, apply] = steps[kind];
      const fn = (input) => (++calls[n] > firstPromise && calls[n] % 2 ? Promise.resolve(plain(input)) : plain(input));
      pipeline = pipeline.add({ kind, name: kind, fn });
      expectedCalls.push(rows.length);
      rows = rows.flatMap((row) => apply(row, plain));
    }
    expect(await folded(pipeline, { until: ({ length }) => length === limit })).toEqual(rows.slice(0, limit));
    if (limit > rows.length) expect(calls).toEqual(expectedCalls);
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});
