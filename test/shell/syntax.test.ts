import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { asInScript, firstCell, isComplete, splitCells } from '../../src/shell/syntax.ts';

describe('isComplete', () => {
  test.each([
    '',
    '1 + 1',
    'const a = [1,\n2]',
    'let a: Array<Set<number>>',
    'a!',
    'i++',
    '[1] as const',
    'p.catch(f)',
    'map.delete',
    'x.class',
    'if (a) b()',
    'do { a() } while (b)',
    'try { a() } catch { }',
    'function f(a?: number) { }',
    'declare function f(): void',
    '`a ${b} c`',
    '/[(]/.test(s) // {',
    "'never closed (",
    'f(]',
    'a ? b : c',
    ':jar lib/(old.jar',
  ])('runs %j', (code) => expect(isComplete(code)).toBe(true));

  test.each([
    'f(',
    'const a = {',
    'const a =',
    'a +',
    'rdd.',
    'x =>',
    '`a\nb',
    '`a ${',
    '`a ${b} c',
    '/* note',
    'if (a)',
    'if (a) { } else',
    'for await (const a of b)',
    'while (true)',
    'do { }',
    'try { }',
    'function f(): number',
    'class A extends B',
    'a ? b',
    ':time f(',
  ])('waits for more of %j', (code) => expect(isComplete(code)).toBe(false));
});

describe('splitCells', () => {
  test.each([
    [['a\n', 'b']],
    [['const r = a\n  .map(f)\n\n  // why\n  .filter(g)\n', 'r\n']],
    [['if (a) {\n}\nelse {\n}\n', 'elsewhere()\n']],
    [['try {\n}\ncatch {\n}\nfinally {\n}\n']],
    [['const a = b\n  ? 1\n  : 2\n', ':type a\n']],
    [['1\n', '.5\n', '-1\n', '[2]\n', '(3)\n']],
    [['// note\n', ":file it's.txt\n", 'a\n']],
    [['const s = `\n:quit\n`\n', ':quit\n']],
    [[':time a\n  .b()\n', ':sql select 1\n  from t\n', 'a\r\n', ':jobs\r\n']],
    [['a\n', 'f(\nb\n']],
  ])('gives %j', (cells) => expect(splitCells(cells.join(''))).toEqual(cells));

  test('loses no text', () => {
    const piece = fc.constantFrom(
      'a',
      '\n',
      '\r\n',
      '\r',
      ' ',
      '(',
      ')',
      '`',
      '${',
      '}',
      '.b',
      ':sql ',
      ':time ',
      '/*',
      "'",
    );
    const text = fc.array(piece).map((pieces) => pieces.join(''));
    fc.assert(
      fc.property(text, (input) => splitCells(input).join('') === input),
      { seed: 5, numRuns: 2000 },
    );
  });
});

test('a cell is certain only when a whole later line does not continue it', () => {
  expect(firstCell('a')).toBeUndefined();
  expect(firstCell('a\n')).toEqual({ length: 2, certain: false });
  expect(firstCell('a\nel')).toEqual({ length: 2, certain: false });
  expect(firstCell('a\nb\n')).toEqual({ length: 2, certain: true });
});

test('a query goes on after a comma or inside brackets, and stays one cell in a file', () => {
  const queries = [':sql select a,', ':sql from (select 1 -- )', ":sql select '(', ','", ':sql select 1 -- a,'];
  expect(queries.map(isComplete)).toEqual([false, false, true, true]);
  expect(splitCells(asInScript(':sql select a,\nb\n\nfrom t'))).toEqual([':sql select a,\n  b\n  from t']);
});
