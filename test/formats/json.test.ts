import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { entriesOf, formatsHarness } from './harness.ts';

const { file, parse, read } = formatsHarness();
const json = (text, options?) => parse('json', text, options);

test('lines, one array and printed values read the same, for any number of splits', async () => {
  const values = fc.array(fc.record({ v: fc.jsonValue({ maxDepth: 2 }), text: fc.constantFrom('"]},', '\\', '中\n') }));
  await fc.assert(
    fc.asyncProperty(values, fc.integer({ min: 1, max: 9 }), async (rows, partitions) => {
      // A long run of digits is an exact integer, which these doubles are not.
      fc.pre(!/\d{16}[,\]}]/.test(JSON.stringify(rows).replace(/\.\d+/g, '')));
      const printed = (indent) => rows.map((row) => JSON.stringify(row, null, indent));
      const texts = [
        printed(0).join('\r\n'),
        JSON.stringify(rows),
        JSON.stringify(rows, null, 2),
        printed(2).join('\n'),
      ];
      for (const text of texts) expect(JSON.stringify(await json(text, partitions))).toBe(JSON.stringify(rows));
    }),
    { seed: 4, numRuns: 40 },
  );
});

test('an array may be larger than the record limit, and in UTF-16', async () => {
  const rows = Array.from({ length: 30_000 }, (_, id) => ({ id, text: 'é,]' }));
  expect(await json(JSON.stringify(rows), { maxRecordBytes: 100, partitions: 3 })).toEqual(rows);
  expect(await json(iconv.encode(' [1, "é"]', 'utf-16le', { addBOM: true }))).toEqual([1, 'é']);
});

test('lines that are arrays are rows', async () => {
  expect(await json('["a",1]\n["b",2]\n')).toEqual([
    ['a', 1],
    ['b', 2],
  ]);
  expect(await json('["a",1]\n', { lines: true })).toEqual([['a', 1]]);
  expect(await json('[\n["a",1]\n]')).toEqual([['a', 1]]);
  expect(await json('[\n["a",1]\n,["b",2]\n]')).toHaveLength(2);
});

test('integers past 2^53 stay exact, and digits in strings stay text', async () => {
  const text = '{"id":9007199254740993,"in":[-12345678901234567890,1234567890123456,1e21],"s":"x\\" 9007199254740993"}';
  const row = { id: 9007199254740993n, in: [-12345678901234567890n, 1234567890123456, 1e21], s: 'x" 9007199254740993' };
  expect(await json(text)).toEqual([row]);
  expect(await json(`[${text},${text}]`)).toEqual([row, row]);
});

test("Python's spellings of numbers are understood", async () => {
  const text = '{"a":NaN,"b":[-Infinity,"NaN"],"c":9007199254740993.0}';
  expect(await json(text)).toEqual([{ a: NaN, b: [-Infinity, 'NaN'], c: 9007199254740993n }]);
  await expect(json('{NaN :1}')).rejects.toThrow('not valid JSON');
});

test('an array in a file named as lines is an array', async () => {
  expect((await read('json', file('[\n{"a":1},\n{"a":2}\n]', 'array.jsonl'))).rows).toHaveLength(2);
});

test('__proto__ is a field', async () => {
  expect(entriesOf(await json('{"__proto__":{"a":9007199254740993}}'))).toEqual([
    [['__proto__', { a: 9007199254740993n }]],
  ]);
});

test.each([
  ['{"a":1}\n\n{"a":}\n', 'line 3: it is not valid JSON'],
  ['{"a":1\n{"a":2}\n{"a":3}\n', 'line 1: it is not valid JSON'],
  ['[\n{"a":1},\n{"a":\n 2 3},\n{"a":3}]', 'line 4: it is not valid JSON'],
  ['[1,,2]', 'line 1: it is not valid JSON'],
  ['[\n{"a":1},\n{"a":2', 'line 3: the value that starts here never ends'],
  ['[\n{"a":1},\n', 'the file ends before its array does'],
  ['[', 'the file ends before its array does'],
  ['[\n1\n]\n[\n2\n]', 'line 4: more follows the end of the array'],
])('%j is refused', async (text, message) => {
  await expect(json(text)).rejects.toThrow(message);
});

test('bad records are skipped and counted, but a truncated array is not', async () => {
  const options = { onError: 'skip', partitions: 3 };
  expect(await read('json', file('{"a":1}\nnope\n{"a":2}\n{"a'), options)).toMatchObject({
    rows: [{ a: 1 }, { a: 2 }],
    skipped: 2,
  });
  expect(await read('json', file('[1,nope,2]'), options)).toMatchObject({ rows: [1, 2], skipped: 1 });
  await expect(json('[1,nope,2,', options)).rejects.toThrow('truncated');
});
