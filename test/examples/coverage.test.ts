import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';

const filesUnder = (folder) =>
  readdirSync(join(import.meta.dirname, folder), { recursive: true })
    .map((name) => join(import.meta.dirname, folder, name))
    .filter((file) => statSync(file).isFile());

test('every file of examples/ is named by a test, or by an example that is', () => {
  const unused = new Set(filesUnder('../../examples'));
  const texts = filesUnder('..')
    .filter((file) => file.endsWith('.test.ts'))
    .map((file) => readFileSync(file, 'utf8'))
    .filter((text) => text.includes('examples/'));
  for (const text of texts) {
    for (const file of unused)
      if (text.includes(basename(file)) && unused.delete(file)) texts.push(readFileSync(file, 'utf8'));
  }
  expect([...unused]).toEqual([]);
});
