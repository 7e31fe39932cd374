import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeRows, decodeRowsOrPairs, encodeRows } from '../../src/codec/rows.ts';
import { leaves, name, Point, seeded, value } from './values.ts';

const roundTrip = (rows) => decodeRows(encodeRows(rows));
const isColumnar = (rows) => encodeRows(rows)[0] === 2;

/** Arbitraries whose values all have one shape, as the rows of a real job do. */
const schema = fc.letrec((tie) => ({
  schema: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...leaves),
    tie('schema').map((inner) => fc.option(inner)),
    tie('schema').map((inner) => fc.array(inner, { maxLength: 10 })),
    fc.array(tie('schema'), { maxLength: 3 }).map((parts) => fc.tuple(...parts)),
    fc.tuple(tie('schema'), tie('schema')).map((parts) => fc.tuple(...parts).map(([x, y]) => new Point(x, y))),
    fc
      .array(fc.tuple(name, tie('schema')), { maxLength: 3 })
      .map((fields) => fc.tuple(...fields.map(([key, inner]) => inner.map((it) => [key, it]))).map(Object.fromEntries)),
  ),
})).schema;

describe('the round trip', () => {
  test('keeps any values', () => {
    fc.assert(
      fc.property(fc.array(value), (rows) => deepStrictEqual(roundTrip(rows), rows)),
      seeded,
    );
  });

  test('keeps regular rows, which are stored by column', () => {
    const batches = schema.chain((row) => fc.array(row));
    fc.assert(
      fc.property(batches, (rows) => {
        deepStrictEqual(roundTrip(rows), rows);
        expect(isColumnar(rows)).toBe(true);
      }),
      seeded,
    );
  });

  test('keeps rows that repeat when they are stored compactly, and gives pairs as columns', () => {
    const pools = fc
      .oneof(
        schema,
        schema.map((row) => fc.tuple(fc.string(), row)),
      )
      .chain((row) => fc.array(row, { minLength: 1 }));
    const property = fc.property(pools, (pool) => {
      const rows = Array.from({ length: 300 }, (_, i) => roundTrip([pool[i % pool.length]])[0]);
      const bytes = encodeRows(rows, { compact: true });
      deepStrictEqual(decodeRows(bytes), rows);
      const batch = decodeRowsOrPairs(bytes);
      deepStrictEqual(Array.isArray(batch) ? batch : Array.from(batch.keys, (key, i) => [key, batch.values[i]]), rows);
    });
    fc.assert(property, { ...seeded, numRuns: 15 });
  });

  test('stores a category once, and other strings as they are', () => {
    const encoded = (distinct, options?) =>
      encodeRows(
        Array.from({ length: 1000 }, (_, i) => [`a city called ${i % distinct}`, i]),
        options,
      );
    expect(encoded(10, { compact: true }).length).toBeLessThan(encoded(10).length / 4);
    expect(encoded(500, { compact: true })).toEqual(encoded(500));
    expect(decodeRowsOrPairs(encoded(10, { compact: true })).keys[13]).toBe('a city called 3');
  });

  test('keeps one odd row among regular ones', () => {
    const batches = fc
      .tuple(
        schema.chain((row) => fc.array(row)),
        value,
      )
      .map(([rows, odd]) => [...rows, odd]);
    fc.assert(
      fc.property(batches, (rows) => deepStrictEqual(roundTrip(rows), rows)),
      seeded,
    );
  });

  test.each([
    ['a symbol key', { a: 1 }, { a: 1, [Symbol.for('s')]: 2 }],
    ['a match', ['b', 'b'], 'ab'.match(/(?<letter>b)/)],
    ['a property on a date', new Date(0), Object.assign(new Date(0), { zone: 'UTC' })],
    ['a property on a short vector', new Int8Array(2), Object.assign(new Int8Array(2), { unit: 'm' })],
    ['a property on a long vector', new Int8Array(500), Object.assign(new Int8Array(500), { unit: 'm' })],
    ['a symbol key on a vector', new Int8Array(2), Object.assign(new Int8Array(2), { [Symbol.for('s')]: 1 })],
    ['a symbol key on an array', [1, 2], Object.assign([1, 2], { [Symbol.for('s')]: 1 })],
    ['a symbol key on a date', new Date(0), Object.assign(new Date(0), { [Symbol.for('s')]: 1 })],
    ['a hole', [1, 2], Object.assign(new Array(2), { 0: 1, other: 2 })],
    ['no prototype', { a: 1 }, Object.assign(Object.create(null), { a: 1 })],
    ['an error', { a: 1 }, Object.assign(new RangeError('far', { cause: 1 }), { code: 'E' })],
    ['a regular expression', /a/, Object.assign(/b/giu, { lastIndex: 1 })],
    ['boxed primitives', Object(1), [Object('ab'), Object(1n), Object(false)]],
    ['a view into a larger buffer', new Int16Array(1), new Int16Array([1, 2, 3]).subarray(1, 2)],
    ['raw memory', new ArrayBuffer(1), new DataView(new Uint8Array([1, 2]).buffer, 1)],
    ['a huge sparse array', [], Object.assign([], { 4000000000: 1 })],
  ])('keeps %s', (_, usual, odd) => {
    deepStrictEqual(roundTrip([usual, odd]), [usual, odd]);
    deepStrictEqual(roundTrip([odd]), [odd]);
  });

  test('keeps what deep equality does not see', () => {
    const hidden = Object.defineProperty({ a: 1 }, 'b', { value: 2 });
    const [, second] = roundTrip([{ a: 1 }, hidden]);
    expect(Object.getOwnPropertyDescriptors(second)).toEqual(Object.getOwnPropertyDescriptors(hidden));
    expect(roundTrip([Object.freeze({ a: 1 }), Object.freeze([1])]).map(Object.isFrozen)).toEqual([true, true]);
    expect(roundTrip([new URL('http://a/b?c')])[0].searchParams.has('c')).toBe(true);
    expect(roundTrip([new Date(Number.NaN)])[0].getTime()).toBeNaN();
    expect(roundTrip([Object.assign(Buffer.from('a'), { tag: 1 })])[0].tag).toBe(1);
  });

  test('keeps cycles, and references shared within a row', () => {
    const make = () => {
      const row = { self: null };
      row.self = row;
      const shared = { n: 1 };
      return [row, { a: shared, b: [shared] }, [shared, shared]];
    };
    const batches = [make(), make()];
    const [[cycle], [record], [pair]] = [0, 1, 2].map((i) => roundTrip(batches.map((rows) => rows[i])));
    expect(cycle.self).toBe(cycle);
    expect(record.a).toBe(record.b[0]);
    expect(pair[0]).toBe(pair[1]);
  });

  test('keeps a chain deeper than the stack', () => {
    let list = null;
    for (let i = 0; i < 50_000; i++) list = { next: list };
    let length = 0;
    for (let node = roundTrip([list])[0]; node; node = node.next) length++;
    expect(length).toBe(50_000);
  });
});

test('a long array that many rows hold is stored once', () => {
  const long = Array.from({ length: 1000 }, (_, i) => i + 0.5);
  expect(encodeRows(Array.from({ length: 100 }, (_, i) => [i, long])).length).toBeLessThan(12_000);
});

test('a typed array is taken as rows, and the bytes own their buffer', () => {
  const bytes = encodeRows(new Float64Array([1, -0]));
  expect(bytes.buffer.byteLength).toBe(bytes.length);
  expect(decodeRows(bytes)).toEqual([1, -0]);
});

test('a value that cannot travel is named by its path', () => {
  expect(() => encodeRows([{ a: 1 }, { a: Promise.resolve() }])).toThrow('Cannot send rows[1].a: it is a promise');
});

test('bytes that are cut short, or of a later format, are refused', () => {
  for (const rows of [[{ a: 'text', b: [1.5] }], [new Map([[1, 'x']])]]) {
    const bytes = encodeRows(rows);
    for (let end = 0; end < bytes.length; end++) {
      expect(() => decodeRows(bytes.subarray(0, end))).toThrow(expect.objectContaining({ code: 'CORRUPT_DATA' }));
    }
  }
  expect(() => decodeRows(Uint8Array.of(9))).toThrow('format 9');
});
