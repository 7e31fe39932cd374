import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { createContext, createSql } from 'tshell';
import { afterAll, describe, expect, test } from 'vitest';
import { folderWith } from '../../support/files.ts';

const sc = createContext({ master: 'local[2]', conf: { 'sql.memory': '128m', 'driver.maxResultSize': '32m' } });
const sql = createSql(sc);
afterAll(() => sc.stop());

describe.each([
  ['an array', (rows) => rows],
  ['an RDD', (rows) => sc.parallelize(rows, 3)],
])('over %s', (_, table) => {
  test('values come back as they went in', () => {
    const row = {
      text: 'it\'s "x"\n\0中😀',
      zip: '007',
      day: '2024-01-02',
      n: 1,
      big: 2n ** 63n - 1n,
      huge: 2n ** 100n,
      float: 0.1 + 0.2,
      nan: Number.NaN,
      flag: true,
      when: new Date('1969-12-31T23:59:59.999Z'),
      bytes: Buffer.from([0, 255]),
      nested: { list: [{ id: 2n ** 53n + 1n, at: new Date(5) }], 'odd "name"': null },
      none: null,
      "a'b.c": 1,
    };
    expect(sql`from ${table([row])}`).toEqual([row]);
    const [odd] = sql`from ${table([JSON.parse('{"__proto__":1,"a":"x","A":2,"":[3]}')])}`;
    expect(Object.entries(odd)).toEqual([
      ['__proto__', 1],
      ['a', 'x'],
      ['A_2', 2],
      ['_4', [3]],
    ]);
  });

  test('the last row can widen a type or add a column', () => {
    const rows = [...Array.from({ length: 30_000 }, () => ({ x: 1 })), { x: 0.5, late: 'here' }];
    expect(sql`select sum(x) as x, max(late) as late from ${table(rows)}`).toEqual([{ x: 30_000.5, late: 'here' }]);
  });

  test('what no one type can hold becomes text, and is not rounded or nulled', () => {
    const rows = [
      { a: 1, b: 0.5 },
      { a: 'x', b: 2n ** 53n + 1n },
    ];
    expect(sql`from ${table(rows)}`).toEqual([
      { a: '1', b: '0.5' },
      { a: 'x', b: '9007199254740993' },
    ]);
  });

  test('pairs, tuples and bare values get column names', () => {
    expect(sql`from ${table([['a', 1]])}`).toEqual([{ key: 'a', value: 1 }]);
    expect(sql`from ${table([['a', 1, true]])}`).toEqual([{ _1: 'a', _2: 1, _3: true }]);
    expect(sql`from ${table([3, null, 1])}`).toEqual([{ value: 3 }, { value: null }, { value: 1 }]);
  });

  test('an empty input, or a column of nulls, fits any query', () => {
    expect(sql`select count(*) as n, sum(t.x) as x from ${table([])} t where upper(city) = 'A'`).toEqual([
      { n: 0, x: null },
    ]);
    expect(sql`select sum(x) as a, max(upper(x)) as b from ${table([{ x: null }])}`).toEqual([{ a: null, b: null }]);
  });

  test('a value that SQL cannot hold is named', () => {
    expect(() => sql`from ${table([{ when: new Date(Number.NaN) }])}`).toThrow('SQL cannot take row.when');
  });
});

test('values are parameters', () => {
  const values = [
    "'); drop table t; --",
    2 ** 40,
    1e300,
    2n ** 130n,
    null,
    new Date(1),
    Buffer.from('a'),
    [1, 0.5],
    { a: ["'"] },
  ];
  for (const value of values) expect(sql`select ${value} as v`).toEqual([{ v: value }]);
  const kept = (list) =>
    sql`select value from ${[1, 2, 3]} where value in (${list}) order by 1 limit ${5}`.map(({ value }) => value);
  expect([kept([1, 3]), kept(new Set([2])), kept([]), kept(sc.range(3))]).toEqual([[1, 3], [2], [], [1, 2]]);
  expect(() => sql`from ${'range(3)'}`).toThrow('does not exist');
  expect(() => sql`select ${undefined}`).toThrow('value1: it is undefined');
  expect(() => sql('select 1')).toThrow('template tag');
});

test('results are exact', () => {
  expect(
    sql`select 1.50 a, 12345678901234567.89 b, 100::decimal(9, 2) c, 0.00 z, date '2024-02-29' d, time '01:02' t, map {1: 2} m, '-infinity'::date i`,
  ).toEqual([
    {
      a: 1.5,
      b: '12345678901234567.89',
      c: 100,
      z: 0,
      d: new Date('2024-02-29'),
      t: '01:02:00',
      m: new Map([[1, 2]]),
      i: '-infinity',
    },
  ]);
  expect(Object.values(sql`select 1 a, 2 a`[0])).toEqual([1, 2]);
});

test('an error late in a result is an error, not a short result', () => {
  expect(() => sql`select if(i < 900000, i, error('late')) from range(1000000) t(i)`).toThrow('late');
  expect(() => sql.rdd`select if(i < 900000, i, error('late')) from range(1000000) t(i)`).toThrow('late');
});

test('tables and views last, and the inputs of other queries do not', () => {
  const schemas = () => sql`from duckdb_schemas() where schema_name like 'rows%'`.length;
  const before = schemas();
  expect(
    sql`create table kept as from ${sc.range(3)}; insert into kept values (${7}); select sum(value) s from kept`,
  ).toEqual([{ s: 10 }]);
  expect(schemas()).toBe(before);
  expect(sql`create view seen as from ${[1, 2]}`).toEqual([]);
  expect(sql`select count(*) n from seen join kept using (value)`).toEqual([{ n: 2 }]);
});

test('a failed transaction can be rolled back', () => {
  expect(() => sql`begin; select error('no') from ${[1]}`).toThrow('no');
  sql`rollback`;
  expect(sql`from ${[1]}`).toEqual([{ value: 1 }]);
});

test('an input and a result may exceed the memory for SQL', () => {
  const wide = sc.range(0, 300_000, 1, 4).map((id) => ({ id, text: `${(id * 7919) % 300_000}`.padEnd(600, 'x') }));
  const sorted = sql.rdd`from ${wide} order by text desc`;
  expect([sorted.count(), sorted.first().text.slice(0, 3)]).toEqual([300_000, '9xx']);
  expect(sql.rdd`select 1 where false`.collect()).toEqual([]);
});

test('COPY to another file system is refused with the way to do it', () => {
  expect(() => sql`copy (select 1) to 'hdfs:///x.csv'`).toThrow('COPY writes only on this machine');
});

test('one very long row fits', () => {
  expect(sql`select length(value) n from ${['x'.repeat(10_000_000)]}`).toEqual([{ n: 10_000_000 }]);
});

test('a result without end is stopped', () => {
  expect(() => sql`select i, repeat('x', 1000) || i from range(10000000000) t(i)`).toThrow('driver.maxResultSize');
});

describe('over files', () => {
  test.each([
    ['a title and decimal commas', 'Sales\n\nzip;amount;day\n007;1,5;01/02/2024\n010;2,25;03/04/2024\n'],
    ['UTF-16', Buffer.from('\uFEFFzip\tamount\tday\r\n007\t1.5\t01/02/2024\r\n010\t2.25\t03/04/2024\r\n', 'utf16le')],
    ['sep= and gzip', gzipSync('sep=|\nzip|amount|day\n007|1.5|01/02/2024\n\n010|2.25|03/04/2024')],
  ])('a CSV file with %s reads as sc.csv reads it', (kind, content) => {
    const name = kind.includes('gzip') ? '[a] b.csv.gz' : '[a] b.csv';
    const path = `${folderWith({ [name]: content })}/${name}`;
    const expected = [
      { zip: '007', amount: 1.5, day: '01/02/2024' },
      { zip: '010', amount: 2.25, day: '03/04/2024' },
    ];
    expect([sql`from ${path}`, sql`from read_csv(${path})`]).toEqual([expected, expected]);
  });

  test('a ragged row is reported with its file and line', () => {
    expect(() => sql`from ${folderWith({ 'a.csv': 'a,b\n1,2\n3,4\n5,6,7\n8,9\n' })}`).toThrow(/a\.csv.*line 4/);
  });

  test('a file is loaded once, and again when it has changed', () => {
    const path = `${folderWith({ 'sales.json': '{"id":9007199254740993}' })}/sales.json`;
    const tables = () => sql`select table_oid from duckdb_tables() where table_name = 'sales rows'`;
    expect(sql`select sales.id from ${path}`).toEqual([{ id: 9007199254740993n }]);
    const loaded = tables();
    sql`from ${path}`;
    expect([loaded.length, tables()]).toEqual([1, loaded]);
    writeFileSync(path, '[{"id":2}]');
    expect(sql`from ${path}`).toEqual([{ id: 2 }]);
  });

  test('Parquet folders give the columns that sc.parquet gives', () => {
    const folder = `${folderWith()}/[t]`;
    sc.parallelize([{ x: 1 }], 1).saveAsParquet(`${folder}/year=2024/zip=007`);
    sc.parallelize([{ x: 2 }], 1).saveAsParquet(`${folder}/year=2025/zip=100`);
    expect(sql`from ${folder}`).toEqual([
      { x: 1, year: 2024, zip: '007' },
      { x: 2, year: 2025, zip: '100' },
    ]);
  });

  test("options that tshell's reader lacks go to DuckDB's", () => {
    const path = `${folderWith({ 'a.txt': '1:2\n3:4\n' })}/a.txt`;
    expect(sql`select count(*) n from read_csv(${path}, sep = ':', header = true)`).toEqual([{ n: 1 }]);
    expect(sql`from read_csv(${path}, sep = ':', columns = {a: 'int', b: 'text'}) limit 1`).toEqual([{ a: 1, b: '2' }]);
  });
});
