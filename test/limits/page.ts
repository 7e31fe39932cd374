// docs/limits.md as data. Tests take their figures from it, so the page and the code cannot drift apart.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const UNITS = { KB: 2 ** 10, MB: 2 ** 20, GB: 2 ** 30, '%': 0.01 };

export const page = readFileSync(join(import.meta.dirname, '../../docs/limits.md'), 'utf8');

export const rows = [...page.matchAll(/^\| (?!what \|)(.+?) \| (.+?) \| .+ \| ?(?:`(.+)` )?\|$/gm)].map(
  ([, what, text, setting]) => {
    const [, figure, unit] = /([\d,.]+) ?([KMG]B|%)?/.exec(text);
    return { what, setting, limit: Number(figure.replaceAll(',', '')) * (UNITS[unit] ?? 1) };
  },
);

/** The test of one row, which gets the row's figure. Where that is a setting's default, it may use a lower setting. */
export function past(what: string, run: (limit: number) => unknown) {
  test(what, () => run(rows.find((row) => row.what === what).limit));
}

export const times = (count, make = (index) => index) => Array.from({ length: count }, (_, index) => make(index));

/** An array inside an array … with this many levels. */
export function nested(levels) {
  let value = 1;
  for (let level = 0; level < levels; level++) value = [value];
  return value;
}

export function refused(action, code, text = '') {
  expect(action).toThrow(expect.objectContaining({ code, message: expect.stringContaining(text) }));
}
