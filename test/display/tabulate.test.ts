import { expect, test } from 'vitest';
import { asStatistics, displayOf, tabulate } from '../../src/display/tabulate.ts';

test('rows become columns, with numbers on the right and absent fields null', () => {
  expect(displayOf([{ id: '007', n: 2n ** 64n }, { n: 1.5, tags: ['a'] }, { n: 3 }], 2)).toEqual({
    kind: 'table',
    columns: [
      { name: 'id', align: 'left' },
      { name: 'n', align: 'right' },
      { name: 'tags', align: 'left' },
    ],
    rows: [
      ['007', '18446744073709551616', null],
      [null, '1.5', "[ 'a' ]"],
    ],
    omitted: 1,
  });
});

test('pairs are rows, and columns may have the names of inherited properties', () => {
  expect(displayOf([['a', 1]], 5)).toMatchObject({ kind: 'table', rows: [['a', '1']] });
  const rows = [JSON.parse('{"__proto__": 1}'), { constructor: 2 }];
  expect(tabulate(rows).rows).toEqual([
    ['1', null],
    [null, '2'],
  ]);
});

test.each([[[]], [[1, 2]], [[[1], [2, 3]]], [[{ a: 1 }, 2]], [[new Date(0)]], [[new Map()]], [[{}]], [new Array(3)]])(
  '%o is no table',
  (value) => expect(displayOf(value, 5).kind).toBe('text'),
);

test('only statistics are rounded, and a date at midnight has no time', () => {
  const row = () => ({ n: 1 / 3, big: 123456789.125, day: new Date(0), time: new Date(1000) });
  expect(tabulate([row(), asStatistics(row())]).rows).toEqual([
    ['0.3333333333333333', '123456789.125', '1970-01-01', '1970-01-01T00:00:01Z'],
    ['0.333333', '123456789.13', '1970-01-01', '1970-01-01T00:00:01Z'],
  ]);
});

test('no getter runs, and a huge value is cut with a count', () => {
  const row = Object.defineProperty({}, 'a', { enumerable: true, get: () => expect.unreachable() });
  expect(displayOf([row], 5)).toMatchObject({ text: '[ { a: [Getter] } ]' });
  expect(displayOf({ ...new Array(1e5).fill(0) }, 5).text).toMatch(/^.{50000}\n… [\d,]+ more characters$/s);
});

test('a string is quoted unless it has several lines', () => {
  expect(displayOf('1', 5)).toMatchObject({ text: "'1'" });
  expect(displayOf('a\nb\n', 5)).toEqual({ kind: 'text', style: 'plain', text: 'a\nb' });
});
