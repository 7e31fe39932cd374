import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bytes } from '../../src/config/key.ts';
import { keys } from '../../src/config/settings.ts';
import { page, rows } from './page.ts';

const textUnder = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .join('\n');

test('every row has its test', () => {
  const tested = [...textUnder(import.meta.dirname).matchAll(/^ *past\((['"])(.+?)\1,/gm)].map((match) => match[2]);
  expect(tested.sort()).toEqual(rows.map(({ what }) => what).sort());
  expect(rows).toHaveLength(page.match(/^\| (?!what \|)/gm).length);
});

test("a setting's row has its default", () => {
  for (const { setting, limit } of rows) if (setting) expect(bytes(keys[setting].default), setting).toBe(limit);
});

test('every error for too much, and every setting that caps a size or a rate, is on the page', () => {
  const codes = textUnder(join(import.meta.dirname, '../../src')).matchAll(/TshellError\(\s*'(\w*TOO_(?!FEW)\w+)'/g);
  const settings = Object.keys(keys).filter((name) =>
    /\.(max\w*(Size|Bytes|Rows|Entries)|retained\w+|\w+Rate)$/.test(name),
  );
  for (const name of [...[...codes].map(([, code]) => code), ...settings])
    expect.soft(page.includes(`\`${name}\``), name).toBe(true);
});
