import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tabulate } from '../../src/display/tabulate.ts';
import { formatsHarness } from './harness.ts';

const { parse, save, notices } = formatsHarness();

test('comments above the header are passed over, though one is as wide as the table', async () => {
  expect(await parse('csv', '# exported\n# by tool, v2\nid,v\n1,2\n')).toEqual([{ id: 1, v: 2 }]);
  expect(await parse('csv', '#id,v\n1,2\n')).toEqual([{ '#id': 1, v: 2 }]);
});

test.each([
  ['<!DOCTYPE html>\n<p>Sign in, please</p>\n', 'an HTML or XML page'],
  ['{"a":1,"b":2}\n{"a":3,"b":4}\n', 'JSON'],
  ['[\n  {"a": 1}\n]\n', 'JSON'],
])('%j is not taken for CSV unless the separator is stated', async (text, what) => {
  await expect(parse('csv', text)).rejects.toThrow(`it looks like ${what}`);
  expect(await parse('csv', text, { separator: '|', header: false })).toHaveLength(text.split('\n').length - 1);
});

test('microseconds are named as the reason why times stay text', async () => {
  await parse('csv', 'at\n2024-01-02 03:04:05.123456\n2024-01-02 03:04:06\n');
  expect(notices.join()).toContain('finer than the milliseconds');
});

test('columns that are named by years stay after the label, on screen and when saved', async () => {
  const text = 'country,2019,2020\nUS,1,2\n';
  const rows = await parse('csv', text);
  expect(tabulate(rows).rows).toEqual([['US', '1', '2']]);
  expect(readFileSync(join(await save('saveAsCsv', [rows]), 'part-00000.csv'), 'utf8')).toMatch(
    /^country,.*\nUS,1,2\n$/,
  );
});
