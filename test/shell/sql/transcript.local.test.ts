// SQL takes CSV by a short way. `map` forces the long one, through rows, and the two must agree.
import fc from 'fast-check';
import { createContext, createSql } from 'tshell';
import { afterAll, expect, test } from 'vitest';
import { folderWith } from '../../support/files.ts';

const sc = createContext({ master: 'local[2]', conf: { 'sql.memory': '512m' } });
const sql = createSql(sc);
afterAll(() => sc.stop());

const file = (content) => `${folderWith({ 'a.csv': content })}/a.csv`;
const asText = (query) => query.map((row) => Object.values(row).join(' '));

function expectSameBothWays(rdd) {
  const rows = rdd.map((row) => row);
  const digest = (table) => sql`select count(*), md5(string_agg(t::varchar, '' order by n)) from
    (select *, row_number() over () as n from ${table}) t`;
  expect(asText(sql`describe from ${rdd}`)).toEqual(asText(sql`describe from ${rows}`));
  expect(digest(rdd)).toEqual(digest(rows));
}

const quote = (text) => `"${text.replaceAll('"', '""')}"`;
const COLUMNS = {
  whole: [
    ['1', '-20', '300'],
    ['0', '', '"7"', ' 8', '1.0', '9007199254740993', '1e3', '""'],
  ],
  real: [
    ['1.5', '-0.25', '3'],
    ['-0', '-0.0', '.5', '1e-7', 'NaN', '-Inf', '0.1234567890123456789', '', '"2.5"'],
  ],
  turns: [
    ['1', '2'],
    ['0.5', ''],
  ],
  huge: [
    ['1', '2'],
    ['0.5', '9007199254740993', '1'.repeat(30)],
  ],
  flag: [
    ['true', 'FALSE'],
    ['True', ' false', 'tRUE', '', '"true"'],
  ],
  day: [
    ['2024-01-31', '2000-02-29'],
    ['2024-02-29T23:59:59.12Z', '2023-1-2 3:04', '1999-12-31 10:00:00+02:00', '', '5 May 2020'],
  ],
  text: [
    ['abc', 'x y', quote('a,;\t"b')],
    ['', '""', ' pad ', '中😀', "'=1", '5" nail', quote('a\r\nb\n'), 'NULL', '\\', '#x', '\ufeffz', ' '],
  ],
  empty: [[''], ['', '', 'late']],
};

test('a transcript has the types and values of the rows', () => {
  const names = fc.uniqueArray(fc.constantFrom(...Object.keys(COLUMNS)), { minLength: 2, maxLength: 5 });
  const table = fc.record({
    names,
    separator: fc.constantFrom(',', ';', '\t', '|'),
    end: fc.constantFrom('\n', '\r\n'),
    odd: fc.array(fc.tuple(fc.integer({ min: 21_000, max: 39_999 }), fc.nat(), fc.nat()), {
      maxLength: 12,
      size: 'max',
    }),
    options: fc.constantFrom({}, {}, { trim: true }, { types: 'string' }, { partitions: 2 }, { nulls: ['NULL', '2'] }),
  });
  const agree = ({ names, separator, end, odd, options }) => {
    const pick = (cells, at) => cells[at % cells.length];
    const rows = Array.from({ length: 40_000 }, (_, at) => names.map((name) => pick(COLUMNS[name][0], at)));
    for (const [at, column, cell] of odd) rows[at][column % names.length] = pick(COLUMNS[pick(names, column)][1], cell);
    rows[30_000].fill('');
    const text = [names, ...rows].map((cells) => cells.join(separator)).join(end);
    expectSameBothWays(sc.csv(file(text), { header: true, separator, ...options }));
  };
  fc.assert(fc.property(table, agree), { seed: 11, numRuns: 8, endOnFailure: true });
});

test.each([
  ['2023-02-29', '2024-01-01'],
  ['007', '1'],
  ['yes', 'true'],
])('%s, late among cells like %s, is the error that sc.csv gives', (bad, good) => {
  const path = file(`id,x\n${`1,${good}\n`.repeat(60_000)}2,${bad}\n`);
  expect(() => sql`from ${path}`).toThrow(new RegExp(`line 60002.*${bad}`));
  const skipping = sc.csv(path, { onError: 'skip' });
  expect([sql`select count(*) n from ${skipping}`, skipping.skipped()]).toEqual([[{ n: 60_000 }], 1]);
});

test('saved tables, files with the columns in another order, decimal commas and long records', () => {
  const saved = `${folderWith()}/saved`;
  const rows = sc.range(30_000).map((n) => ({ n, x: n / 4, text: n % 9999 ? `a${n}` : '=1', at: new Date(n) }));
  rows.saveAsCsv(saved, { escapeFormulas: true });
  expectSameBothWays(sc.csv(saved));
  const many = (line) => line.repeat(20_000);
  expectSameBothWays(sc.csv(folderWith({ 'a.csv': `a,b\n${many('1,x\n')}`, 'b.csv': `b,a\n${many('3,2\n')}` })));
  expectSameBothWays(sc.csv(file(`a;b\n${many('1,5;2\n')}${many('1.234;2\n')}`)));
  expectSameBothWays(sc.csv(file(`a,b\n1,x\n2,${'y'.repeat(3e6)}\n`)));
});

test('a file is scanned by its first query, loaded by its second, and outlasts a rollback', () => {
  const path = file('a,b\n1,x\n');
  const loaded = () => sql`from duckdb_tables() where table_name = 'a rows'`.length;
  expect([sql`from ${path}`, loaded()]).toEqual([[{ a: 1, b: 'x' }], 0]);
  sql`begin`;
  expect([sql`from ${path}`, loaded()]).toEqual([[{ a: 1, b: 'x' }], 1]);
  sql`rollback`;
  expect(sql`from ${path}`).toEqual([{ a: 1, b: 'x' }]);
});
