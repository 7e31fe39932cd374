import { appendFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { appendHistory, readHistory } from '../../src/shell/history-file.ts';
import { folderWith } from '../support/files.ts';

const folder = folderWith({}, afterAll);
const entry = (code, v = 1) => JSON.stringify({ v, code });

test('cells come back as they were, from a file that only its owner can read', () => {
  const file = join(folder, 'new/history.jsonl');
  const cells = ['a\n  .b()', '"中文\u2028😀"', '\x1b[2J\r'];
  expect(readHistory(file)).toEqual([]);
  for (const code of cells) appendHistory(code, file);
  expect(readHistory(file)).toEqual(cells);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('damage costs only the damaged lines, and a file left readable is closed again', () => {
  const file = join(folder, 'damaged');
  writeFileSync(file, `\ufeff${entry('a')}\r\nnull\n\0\0\n${entry('later', 2)}\n${entry(7)}\n{"v":1,"co`, {
    mode: 0o644,
  });
  appendHistory('b', file);
  appendFileSync(file, entry('größe'), 'latin1');
  expect(readHistory(file)).toEqual(['a', 'b']);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('of a long file, the newest entries are read', () => {
  const file = join(folder, 'long');
  appendHistory('oldest', file);
  appendFileSync(file, `${entry('x'.repeat(1000))}\n`.repeat(3000));
  appendHistory('newest', file);
  expect(new Set(readHistory(file))).toEqual(new Set(['x'.repeat(1000), 'newest']));
});
