import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { parse as oracle } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { serveHttp } from '../support/http.ts';
import { formatsHarness } from './harness.ts';

const { dir, file, read, save, notices } = formatsHarness();
const READERS = { saveAsCsv: 'csv', saveAsJson: 'json', saveAsParquet: 'parquet', saveAsObjectFile: 'objectFile' };
const roundTrip = async (method, parts, options?) =>
  (await read(READERS[method], await save(method, parts, options), 5)).rows;
const textOf = (...path) => readFileSync(join(...path), 'utf8');
const leftovers = () => readdirSync(dir).filter((name) => name.startsWith('.'));

const text = fc.oneof(
  fc.string({
    unit: fc.constantFrom('a', '1', ',', ';', '"', '\n', '\r', ' ', '\\', '=', "'", '😀', '\ufeff', '\0'),
    maxLength: 5,
  }),
  fc.constantFrom('007', '123', '1e+21', 'true', 'NaN', 'null', '2024-01-01T00:00:00.000Z', '[1]', 'sep=;'),
);
const leaves = [
  text,
  fc.boolean(),
  fc.integer(),
  fc.double(),
  fc.bigInt({ min: -(10n ** 30n), max: 10n ** 30n }),
  fc.oneof(fc.integer(), fc.bigInt({ min: 2n ** 53n, max: 2n ** 62n })),
  fc.date({ noInvalidDate: true }),
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
];
const name = fc.constantFrom('a', 'b.c', '__proto__', 'constructor', '中 文', '=x', 'a,"b', 'key', '1');
const records = (types) =>
  fc
    .uniqueArray(fc.tuple(name, types), { minLength: 1, maxLength: 3, selector: ([key]) => key })
    .map((fields) =>
      fc.tuple(...fields.map(([key, values]) => fc.option(values).map((v) => [key, v]))).map(Object.fromEntries),
    );
/** Gives generators, each of values of one type. */
const { type } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: fc.constantFrom(...leaves), weight: 5 },
    tie('type').map((item) => fc.array(fc.option(item), { maxLength: 3 })),
    tie('type').map((item) => fc.array(item, { maxLength: 2 }).map((items) => new Set(items))),
    fc
      .tuple(fc.constantFrom(text, fc.integer()), tie('type'))
      .map((pair) => fc.array(fc.tuple(...pair), { maxLength: 2 }).map((all) => new Map(all))),
    records(tie('type')),
  ),
}));

describe.each(Object.keys(READERS))('%s', (method) => {
  test('reads back unchanged', async () => {
    const tables = records(type).chain((row) => fc.array(fc.array(row, { maxLength: 4 }), { maxLength: 3 }));
    await fc.assert(
      fc.asyncProperty(tables, async (parts) => {
        const rows = await roundTrip(method, parts);
        if (!isDeepStrictEqual(rows, parts.flat())) expect.fail(`Read back ${fc.stringify(rows)}`);
      }),
      { seed: 6, numRuns: 40 },
    );
  });

  test('keeps pairs and single values', async () => {
    expect(await roundTrip(method, [[['a', 1]], [], [['b', 2.5]]])).toEqual([
      ['a', 1],
      ['b', 2.5],
    ]);
    expect(await roundTrip(method, [['x', null, '', '1']])).toEqual(['x', null, '', '1']);
  });

  test('keeps a type that only a later partition shows', async () => {
    const parts = [[{ a: null, b: 1, c: null }], [{ a: 'x', b: 0.5, c: null }]];
    expect(await roundTrip(method, parts)).toEqual(parts.flat());
  });
});

test('text reads back unchanged, plain or gzipped', async () => {
  const parts = [['\ufeffa', '', ' 中 '], [], ['😀']];
  const path = await save('saveAsTextFile', parts);
  expect(readdirSync(path)).toEqual(['_SUCCESS', 'part-00000', 'part-00001', 'part-00002']);
  expect((await read('textFile', path)).rows).toEqual(parts.flat());
  const zipped = await save('saveAsTextFile', [[['a', 1n], 2, null, new Date(0)]], { compression: 'gzip' });
  expect(`${gunzipSync(readFileSync(join(zipped, 'part-00000.gz')))}`).toBe(
    '["a",1]\n2\nnull\n1970-01-01T00:00:00.000Z\n',
  );
});

test('an instance is written as its toJSON says', async () => {
  class Money {
    #cents = 150;
    toJSON() {
      return this.#cents / 100;
    }
  }
  expect(await roundTrip('saveAsJson', [[{ price: new Money() }]])).toEqual([{ price: 1.5 }]);
});

test('a failure among gzipped rows is the failure of the save', async () => {
  await expect(save('saveAsJson', [[1, Symbol()]], { compression: 'gzip' })).rejects.toThrow('it is a Symbol');
});

test('what will not read back as it is gets a warning', async () => {
  await save('saveAsTextFile', [['a\nb']]);
  expect(notices).toEqual([expect.stringContaining('line ends')]);
  await save('saveAsJson', [[{ at: new Date(0) }], [{ at: 'never' }]]);
  expect(notices).toEqual([expect.stringContaining('row.at mixes string and Date')]);
});

test.each([
  ['saveAsJson', [{ f() {} }], 'row.f: it is a Function'],
  ['saveAsJson', [{ at: [new Date(NaN)] }], 'row.at[]: it is an invalid Date'],
  ['saveAsJson', [((row) => Object.assign(row, { row }))({})], 'contains itself'],
  ['saveAsTextFile', ['😀'.slice(0, 1)], 'half of a character'],
  ['saveAsCsv', [{ a: 1 }, [1]], 'a mix of objects and arrays'],
  ['saveAsCsv', [{ a: /x/ }], 'row.a: it is a RegExp'],
  [
    'saveAsParquet',
    [{ a: 1 }, { a: 'x' }],
    'row.a in Parquet, where a column has one type: it mixes number and string',
  ],
  ['saveAsParquet', [{ a: 10n ** 40n }], 'more than 38 digits'],
])('%s refuses what it cannot hold, and leaves nothing (%#)', async (method, rows, message) => {
  const path = join(dir, 'refused');
  await expect(save(method, [rows], {}, path)).rejects.toThrow(message);
  expect([existsSync(path), leftovers()]).toEqual([false, []]);
});

describe('CSV', () => {
  test('has every column in every part', async () => {
    const path = await save('saveAsCsv', [[{ a: 1 }], [], [{ b: 'x,y', a: 2n ** 60n }]]);
    const parts = [0, 1, 2].map((i) => textOf(path, `part-0000${i}.csv`));
    expect(parts).toEqual(['a,b\n1,\n', 'a,b\n', 'a,b\n1152921504606846976,"x,y"\n']);
  });

  test('may mix kinds in a column', async () => {
    const rows = [1, '1', true, 'true', new Date(0), new Date(0).toISOString(), 1e21, 2n ** 70n, NaN, 'x'].map((v) => ({
      v,
    }));
    expect(await roundTrip('saveAsCsv', [rows])).toEqual(rows);
  });

  test('takes columns, a separator and no header', async () => {
    const path = await save('saveAsCsv', [[{ a: 1, b: 2, c: 3 }]], {
      columns: ['c', 'a'],
      separator: ';',
      header: false,
    });
    expect(textOf(path, 'part-00000.csv')).toBe('3;1\n');
    expect((await read('csv', path)).rows).toEqual([{ c: 3, a: 1 }]);
    expect(await roundTrip('saveAsCsv', [[['x', 1]]], { columns: ['word', 'n'], compression: 'gzip' })).toEqual([
      { word: 'x', n: 1 },
    ]);
    await expect(save('saveAsCsv', [[{ a: 1 }]], { columns: ['b'] })).rejects.toThrow('No row has the column "b"');
  });

  const formulas = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', ' =1', "'=1", 'a;=1', "it's"].map((v) => ({
    '=h': v,
    n: -1,
  }));

  test('keeps formulas as text on request, and still reads back unchanged', async () => {
    expect(textOf(await save('saveAsCsv', [formulas]), 'part-00000.csv')).toContain('\n=1+1,-1\n');
    const path = await save('saveAsCsv', [formulas], { escapeFormulas: true });
    expect(textOf(path, 'part-00000.csv')).toContain("\n'=1+1,-1\n");
    expect((await read('csv', path)).rows).toEqual(formulas);
  });

  test('is exported as one file that a spreadsheet opens safely', async () => {
    const exported = textOf(await save('exportCsv', [formulas.slice(0, 4), [], formulas.slice(4)]));
    expect(exported).toMatch(/^\ufeff'=h,n\r\n.*"a;=1",-1\r\n/s);
    const cells = ["'=1+1", "'+1", "'-1", "'@SUM(A1)", "'\t=1", "' =1", "''=1", 'a;=1', "it's"];
    expect(oracle(exported, { bom: true, from: 2 })).toEqual(cells.map((cell) => [cell, '-1']));
  });

  test('that was edited after the save is not misread', async () => {
    const path = await save('saveAsCsv', [[{ n: 1 }]]);
    writeFileSync(join(path, 'part-00000.csv'), 'n\none\n');
    await expect(read('csv', path)).rejects.toThrow('line 2: "one" in column "n" is not what was saved');
    expect((await read('csv', path, { types: { n: 'string' } })).rows).toEqual([{ n: 'one' }]);
    writeFileSync(join(path, '_SUCCESS'), '{"tshell":2}');
    await expect(read('csv', path)).rejects.toThrow('a newer tshell');
  });
});

describe('existing output', () => {
  test('is refused, and replaced whole on request', async () => {
    const path = await save('saveAsTextFile', [['a'], ['b']]);
    await expect(save('saveAsTextFile', [['c']], {}, path)).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    await expect(save('saveAsJson', [[1], [Symbol()]], { overwrite: true }, path)).rejects.toThrow('Symbol');
    expect((await read('textFile', path)).rows).toEqual(['a', 'b']);
    await save('saveAsTextFile', [['c']], { overwrite: true }, path);
    expect([readdirSync(path), leftovers()]).toEqual([['_SUCCESS', 'part-00000'], []]);
  });

  test('is never the working folder, and for an export never a folder', async () => {
    await expect(save('saveAsTextFile', [['a']], { overwrite: true }, '.')).rejects.toThrow('the working folder');
    mkdirSync(join(dir, 'folder'));
    await expect(save('exportCsv', [['a']], { overwrite: true }, 'folder')).rejects.toThrow('it is a folder');
    await expect(save('saveAsTextFile', [['a']], {}, `${file('')}/out`)).rejects.toThrow(/Cannot save to .*\/out\./);
  });
});

test('a web server is no place to save', async () => {
  const host = await serveHttp((_, response) => response.end());
  await expect(save('saveAsJson', [[1]], {}, `http://${host}/out`)).rejects.toThrow('can only be read');
});

describe('output that version 1 stored', () => {
  const stored = (name) => join(import.meta.dirname, 'fixtures/version-1', name);
  const rows = [
    {
      id: 1n,
      code: '007',
      price: 1.5,
      at: new Date(0),
      raw: Buffer.from('hi'),
      tags: new Set(['a']),
      by: new Map([[1, 'x']]),
    },
    { id: 2n ** 70n, code: '12', price: NaN, at: null, raw: null, tags: null, by: null },
  ];

  test.each(Object.values(READERS))('is still read as %s', async (format) => {
    expect((await read(format, stored(format))).rows).toStrictEqual(rows);
  });

  test('brings its classes along in an object file', async () => {
    const [point, ...numbers] = (await read('objectFile', stored('points'))).rows;
    expect([point.constructor.name, point.length(), numbers]).toEqual(['Point', 5, [...Array(100).keys()]]);
  });
});

describe('object files', () => {
  test('that are damaged, newer or something else are refused', async () => {
    const bytes = readFileSync(join(await save('saveAsObjectFile', [['some', 'rows']]), 'part-00000'));
    const changed = (at, value) => Buffer.from(bytes).fill(value, at, at + 1);
    const reading = (content) => read('objectFile', file(content));
    for (const end of [-1, -8, -9]) await expect(reading(bytes.subarray(0, end))).rejects.toThrow('truncated');
    await expect(reading(changed(20, 0xee))).rejects.toThrow('checksum');
    await expect(reading(changed(7, 2))).rejects.toThrow('version 2');
    await expect(reading(Buffer.concat([bytes, bytes]))).rejects.toThrow('data follows its end');
    await expect(reading('some text')).rejects.toThrow('not a tshell object file');
  });
});
