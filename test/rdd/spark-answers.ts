import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

/** Expressions with the answers that Spark gave. */
const cases = JSON.parse(readFileSync(new URL('spark-answers.json', import.meta.url), 'utf8'));

export const unordered = (rows) => rows.map((row) => JSON.stringify(row)).sort();

export function itGivesSparksAnswers(context) {
  it.each(cases)('$code', ({ code, expect: expected, throws, anyOrder }) => {
    const run = () => new Function('sc', `return ${code}`)(context.sc);
    if (throws) expect(run).toThrow(expect.objectContaining({ name: 'TshellError' }));
    else if (anyOrder) expect(unordered(run())).toEqual(unordered(expected));
    else expect(run()).toEqual(expected);
  });
}
