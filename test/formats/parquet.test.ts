import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { parquetMetadata } from 'hyparquet';
import { afterAll, describe, expect, test } from 'vitest';
import { parquet } from '../../src/formats/parquet/read.ts';
import { bufferedInput } from '../../src/formats/source/input.ts';
import { WHOLE } from '../../src/formats/source/source.ts';
import { entriesOf, formatsHarness } from './harness.ts';

const { dir, file, read, save } = formatsHarness();
const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
const duck = await instance.connect();
afterAll(() => instance.closeSync());

const ask = async (sql) => (await duck.runAndReadAll(sql)).getRowObjectsJS();
let files = 0;
async function fromDuck(select, options = '') {
  const path = join(dir, `duck-${files++}.parquet`);
  await duck.run(`copy (${select}) to '${path}' (format parquet${options && `, ${options}`})`);
  return path;
}

describe('what DuckDB writes', () => {
  const cases = [
    ['(-5)::tinyint', -5],
    ['4294967295::uinteger', 4294967295],
    ['7::bigint', 7],
    ['9007199254740993::bigint', 9007199254740993n],
    ['18446744073709551615::ubigint', 18446744073709551615n],
    ['1.5::float', 1.5],
    ["'nan'::double", NaN],
    ['true', true],
    ["'\ufeff中😀'", '\ufeff中😀'],
    ["'\\xFF\\x00'::blob", Buffer.from([255, 0])],
    ['(-0.3)::decimal(4,1)', -0.3],
    ['1234567.89::decimal(18,2)', 1234567.89],
    ['(-19.99)::decimal(38,18)', -19.99],
    ["'12345678901234567890.12'::decimal(38,2)", '12345678901234567890.12'],
    ["'-12345678901234567890'::decimal(38,0)", -12345678901234567890n],
    ["date '1969-07-20'", new Date('1969-07-20')],
    ["timestamp '1969-12-31 23:59:59.9995'", new Date(-1)],
    ["timestamptz '2024-01-01 12:00:00+02'", new Date('2024-01-01T10:00Z')],
    ["timestamp_ms '2024-01-01 00:00:00.123'", new Date('2024-01-01T00:00:00.123Z')],
    ["timestamp_ns '2024-01-01 00:00:00.123'", new Date('2024-01-01T00:00:00.123Z')],
    ["time '13:05:10.25'", '13:05:10.25'],
    ["time '00:00:10'", '00:00:10'],
    ["interval '1 month 2 days 3 seconds'", { months: 1, days: 2, milliseconds: 3000 }],
    ["'123e4567-e89b-12d3-a456-426614174000'::uuid", '123e4567-e89b-12d3-a456-426614174000'],
    ["'b'::enum('a', 'b')", 'b'],
    [`'{"n": 9007199254740993}'::json`, { n: 9007199254740993n }],
    ['[[1, null], [], null]', [[1, null], [], null]],
    ["[{'a': 1.5, 'b': ['x']}, null, {'a': null, 'b': null}]", [{ a: 1.5, b: ['x'] }, null, { a: null, b: null }]],
    ["{'in': {'at': date '2024-01-01'}, 'no': null::struct(x int)}", { in: { at: new Date('2024-01-01') }, no: null }],
    [
      'map {1: [1], 2: null}',
      new Map([
        [1, [1]],
        [2, null],
      ]),
    ],
    ['map {}::map(text, int)', new Map()],
  ];

  test.each(['snappy', 'gzip', 'zstd', 'brotli', 'lz4_raw', 'uncompressed'])(
    'has all its types, with %s',
    async (codec) => {
      const columns = cases.map(([sql], i) => `case when range <> 1 then ${sql} end as c${i}`);
      const version = codec === 'gzip' ? 'v2' : 'v1';
      const path = await fromDuck(
        `select ${columns} from range(3)`,
        `compression '${codec}', parquet_version ${version}`,
      );
      const values = cases.map(([, value]) => value);
      expect((await read('parquet', path)).rows.map(Object.values)).toStrictEqual([
        values,
        values.map(() => null),
        values,
      ]);
    },
  );

  test('can be read without any rounding, and says when that matters', async () => {
    const path = await fromDuck("select '0.12345678901234567891'::decimal(38,20) d, 1.50 e, make_timestamp(1500) t");
    expect((await read('parquet', path)).notices).toEqual(
      [/`decimals`/, /timestamps: /].map((text) => expect.stringMatching(text)),
    );
    const exact = await read('parquet', path, { decimals: 'string', timestamps: 'bigint' });
    expect(exact).toMatchObject({ rows: [{ d: '0.12345678901234567891', e: '1.50', t: 1_500_000n }], notices: [] });
    expect((await read('parquet', path, { decimals: 'number' })).rows[0].d).toBe(0.12345678901234568);
  });

  test('may have any column names', async () => {
    const path = await fromDuck(`select {'__proto__': 1, 'a.b': 2, 'a': {'b': 3}} as "__proto__"`);
    const [[[name, inner]]] = entriesOf((await read('parquet', path)).rows);
    expect([name, Object.entries(inner)]).toEqual([
      '__proto__',
      [
        ['__proto__', 1],
        ['a.b', 2],
        ['a', { b: 3 }],
      ],
    ]);
  });

  test('is split by row group, and only the wanted columns are fetched', async () => {
    const path = await fromDuck(
      'select range id, md5(range::text) hash, [range] list from range(20480)',
      'row_group_size 4096',
    );
    for (const [partitions, count] of [
      [1, 1],
      [2, 2],
      [50, 5],
    ]) {
      const { parts, rows } = await read('parquet', path, { partitions, columns: ['list', 'id'] });
      expect([parts.length, rows.length, Object.keys(rows[0])]).toEqual([count, 20480, ['list', 'id']]);
      expect(rows.every(({ id, list }, i) => id === i && list[0] === i)).toBe(true);
    }
    const whole = bufferedInput(path, readFileSync(path));
    let fetched = 0;
    const counting = (start, end) => {
      fetched += end - start;
      return whole.read(start, end);
    };
    for await (const _ of parquet.read({ ...whole, read: counting }, WHOLE, { columns: ['id'] }, {}));
    expect(fetched).toBeLessThan(whole.size / 4);
    await expect(read('parquet', path, { columns: ['ID'] })).rejects.toThrow('has no column "ID"');
  });

  test('is decoded in windows where a row group is large', async () => {
    const wide = Array.from({ length: 500 }, (_, i) => `(range % 7 + ${i})::int c${i}`);
    const { rows } = await read('parquet', await fromDuck(`select range id, [range] list, ${wide} from range(4500)`));
    expect(rows).toHaveLength(4500);
    expect(rows.every(({ id, list, c499 }, i) => id === i && list[0] === i && c499 === (i % 7) + 499)).toBe(true);
  });

  test('in key=value folders has their columns', async () => {
    const path = await fromDuck("select range n, range % 2 odd, 'a/b' tag from range(2)", 'partition_by (odd, tag)');
    expect((await read('parquet', path)).rows).toEqual([0, 1].map((n) => ({ n, odd: n, tag: 'a/b' })));
    expect((await read('parquet', path, { columns: ['odd'] })).rows).toEqual([{ odd: 0 }, { odd: 1 }]);
  });

  test('is refused by name if it is damaged', async () => {
    const bytes = readFileSync(await fromDuck('select range n from range(1000)'));
    await expect(read('parquet', file(bytes.subarray(0, -20)))).rejects.toThrow('footer is truncated');
    await expect(read('parquet', file(Buffer.from(bytes).fill(0xff, 4, 60)))).rejects.toThrow('row group 1');
    await expect(read('parquet', file('a,b\n1,2\n'))).rejects.toThrow('not a Parquet file');
    await expect(read('csv', file(bytes))).rejects.toThrow('not text, but a Parquet file');
  });
});

describe('what tshell writes', () => {
  const row = {
    id: 1,
    big: 9007199254740993n,
    huge: -(10n ** 30n),
    price: 2,
    name: '中😀',
    ok: true,
    at: new Date('2024-01-01T10:00:00.123Z'),
    raw: Buffer.from([0, 255]),
    tags: ['a', null],
    place: { city: 'Oslo', spots: [{ x: 1.5 }] },
    counts: new Map([['a', 1.5]]),
  };
  const nulls = Object.fromEntries(Object.keys(row).map((name) => [name, null]));

  test.each(['snappy', 'gzip', 'none'])('is one table to DuckDB, with %s', async (compression) => {
    const path = await save('saveAsParquet', [[nulls], [], [row], [{ price: 0.5 }]], { compression });
    const rows = await ask(`select * replace (huge::text as huge) from '${path}/*.parquet'`);
    const expected = { ...row, id: 1n, huge: `${row.huge}`, counts: [{ key: 'a', value: 1.5 }] };
    expect(rows).toEqual([nulls, expected, { ...nulls, price: 0.5 }]);
    const codecs = await ask(`select distinct compression from parquet_metadata('${path}/*.parquet')`);
    expect(codecs).toEqual([{ compression: compression.replace('none', 'uncompressed').toUpperCase() }]);
  });

  test('has several row groups when large, with statistics that filters can trust', async () => {
    const rows = Array.from({ length: 9000 }, (_, id) => ({
      id,
      text: `${id % 2 ? '😀' : '\uffee'}${id}`.padEnd(2000, 'x'),
    }));
    const path = join(await save('saveAsParquet', [rows]), 'part-00000.parquet');
    expect(parquetMetadata(new Uint8Array(readFileSync(path)).buffer).row_groups).toHaveLength(2);
    expect(await ask(`select count(*) n, sum(id) total from '${path}' where text >= '😀' and id > 8000`)).toEqual([
      { n: 500n, total: 4_250_000n },
    ]);
    expect((await read('parquet', path, 2)).rows.map(({ id }) => id)).toEqual([...rows.keys()]);
  });
});
