import { parse as oracle } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatsHarness } from './harness.ts';

const { file, parse, read, plan, rowsOf } = formatsHarness();
const asWritten = { header: false, types: 'string', keepEmptyRows: true, escape: '', trim: false };
const cellsOf = (rows) => rows.map((row) => Object.values(row));

const cell = fc.string({
  unit: fc.constantFrom('a', '1', 'é', '😀', ',', ';', '"', '\n', '\r\n', ' ', '\\'),
  maxLength: 6,
});
const tables = fc.record({
  rows: fc
    .integer({ min: 2, max: 4 })
    .chain((width) =>
      fc.array(fc.array(fc.tuple(cell, fc.boolean()), { minLength: width, maxLength: width }), { minLength: 1 }),
    ),
  separator: fc.constantFrom(',', ';', '\t'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  hasLastEnd: fc.boolean(),
});

function write({ rows, separator, lineEnd, hasLastEnd }) {
  const field = ([text, isQuoted]) => (isQuoted || /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const first = rows[0].map(() => 'h');
  return (
    [first, ...rows.map((row) => row.map(field))].map((row) => row.join(separator)).join(lineEnd) +
    (hasLastEnd ? lineEnd : '')
  );
}

test('small files read as csv-parse reads them, cut at any byte', async () => {
  await fc.assert(
    fc.asyncProperty(tables, fc.integer({ min: 1, max: 50 }), async (table, partitions) => {
      const text = write(table);
      const rows = await parse('csv', text, { ...asWritten, separator: table.separator, partitions });
      expect(cellsOf(rows)).toEqual(oracle(text, { delimiter: table.separator }));
    }),
    { seed: 7, numRuns: 120 },
  );
});

test('so do files that are too large to look back to their start', async () => {
  await fc.assert(
    fc.asyncProperty(tables, fc.integer({ min: 2, max: 23 }), async (table, partitions) => {
      const unit = write({ ...table, hasLastEnd: true });
      const copies = Math.ceil(120_000 / unit.length);
      const options = { ...asWritten, separator: table.separator, partitions, maxRecordBytes: 2000 };
      const expected = JSON.stringify(
        Array(copies)
          .fill(oracle(unit, { delimiter: table.separator }))
          .flat(),
      );
      expect(JSON.stringify(cellsOf(await parse('csv', unit.repeat(copies), options))) === expected).toBe(true);
    }),
    { seed: 8, numRuns: 10 },
  );
});

test.each([
  ['a long field that looks like rows', `1,"${'7,x\n'.repeat(90_000)}"\n${'2,y\n'.repeat(30_000)}`],
  ['fields whose opening and closing quotes look alike', '1,"\n2,"\n'.repeat(30_000)],
  ['only empty quoted fields', '1,""\n'.repeat(50_000)],
  ['inch marks in unquoted fields', '1,5" disk\n2,"a\nb"\n'.repeat(15_000)],
])('%s', async (_, body) => {
  const text = `id,text\n${body}`;
  const expected = JSON.stringify(oracle(text, { relax_quotes: true }));
  const path = file(text);
  expect(JSON.stringify(cellsOf((await read('csv', path, { ...asWritten, partitions: 11 })).rows)) === expected).toBe(
    true,
  );
  // In order, each slice starts from where the last one ended.
  const source = (await plan('csv', path, { ...asWritten, partitions: 6 })).plan;
  const rows = [];
  for (const i of source.splits.keys()) rows.push(await rowsOf(source, i));
  expect(JSON.stringify(cellsOf(rows.flat())) === expected).toBe(true);
});

test('malformed text gives the same rows, count or error for any number of splits', async () => {
  const noise = fc.string({
    unit: fc.constantFrom('a', 'a', ',', ',', '"', '\n', '\n', '\r', ' ', '\\'),
    maxLength: 40,
    size: 'max',
  });
  await fc.assert(
    fc.asyncProperty(noise, fc.constantFrom('', '\\'), async (body, backslash) => {
      const path = file(`x,y\n${body}`);
      const options = { separator: ',', escape: backslash, header: true, skipLines: 0, onError: 'skip' };
      const outcome = (partitions) =>
        read('csv', path, { ...options, partitions }).then(({ rows, skipped }) => ({ rows, skipped }), String);
      expect(await outcome(50)).toEqual(await outcome(1));
    }),
    { seed: 9, numRuns: 60 },
  );
});

test('an error in a middle split has its true line, counting quoted line ends', async () => {
  const rows = Array.from({ length: 40_000 }, (_, i) => `${i},"two\r\nlines"\r\n`);
  rows[30_000] = 'n/a,late\r\n';
  const path = file(`Title\r\n\r\nid,text\r\n${rows.join('')}`);
  for (const partitions of [1, 7]) {
    await expect(read('csv', path, partitions)).rejects.toThrow(
      `${path}, line 60004: "n/a" in column "id" is not a number`,
    );
  }
});

test('an unclosed quote is refused where it opens, and cannot be skipped', async () => {
  const path = file(`id,text\n1,a\n2,"never closed\n${'3,b\n'.repeat(100_000)}`);
  for (const partitions of [1, 5]) {
    const options = { partitions, onError: 'skip' };
    await expect(read('csv', path, options)).rejects.toThrow('line 3: a quote in this record is never closed');
    await expect(read('csv', path, { ...options, maxRecordBytes: 1000 })).rejects.toThrow(
      'line 3: the record is longer',
    );
  }
  await expect(parse('csv', 'a,b\n1,"open\n2,x\n3,"y"\n', { onError: 'skip' })).rejects.toThrow('line 2: a quote');
});
