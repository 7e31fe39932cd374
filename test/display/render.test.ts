import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { renderDisplay } from '../../src/display/render.ts';
import { widthOf } from '../../src/display/width.ts';

const draw = (display, width = 80) => renderDisplay(display, { width, color: false }).split('\n');
const table = (names, rows, omitted = 0) => ({
  kind: 'table',
  columns: names.map((name) => ({ name, align: name.startsWith('n') ? 'right' : 'left' })),
  rows,
  omitted,
});
const chart = (kind, values) => ({
  kind: 'chart',
  chart: kind,
  points: values.map((value, index) => ({ label: 'abcdefghijklmnop'[index], value })),
});

describe('a table', () => {
  test('aligns numbers right, measures wide characters, and counts what it leaves out', () => {
    const rows = [
      ['北京', '5'],
      [null, '1200'],
    ];
    expect(draw(table(['city', 'n'], rows, 1998))).toEqual([
      '┌──────┬──────┐',
      '│ city │    n │',
      '├──────┼──────┤',
      '│ 北京 │    5 │',
      '│ null │ 1200 │',
      '└──────┴──────┘',
      '2 of 2,000 rows',
    ]);
  });

  test('cuts text before numbers', () => {
    const lines = draw(table(['text', 'n'], [['x'.repeat(99), '123456789012345678']]), 40);
    expect(lines[3]).toBe('│ xxxxxxxxxxxxxx… │ 123456789012345678 │');
  });

  test('leaves out the middle columns when narrowing is not enough', () => {
    const names = Array.from({ length: 20 }, (_, index) => `col${index}`);
    const lines = draw(table(names, [names]), 40);
    expect([lines[1], lines.at(-1)]).toEqual(['│ col0 │ col1 │ … │ col18 │ col19 │', '4 of 20 columns']);
  });
});

test('prose wraps between words, under its own column, and a path stays whole', () => {
  const prose = (text) => draw({ kind: 'text', style: 'plain', text }, 30);
  expect(prose(':jobs   list the running and the recent jobs')).toEqual([
    ':jobs   list the running and',
    '        the recent jobs',
  ]);
  expect(prose(':jobs               list the recent jobs')).toEqual([':jobs', '    list the recent jobs']);
  expect(prose(`Saved to /${'x'.repeat(40)}`)).toEqual(['Saved to', `/${'x'.repeat(40)}`]);
});

describe('a chart', () => {
  test('has bars in proportion, with negative ones to the left of the axis', () => {
    expect(draw(chart('bar', [10, 5, 0]), 16)).toEqual(['a ┤▇▇▇▇▇▇▇▇▇▇ 10', 'b ┤▇▇▇▇▇ 5', 'c ┤ 0']);
    expect(draw(chart('bar', [-4, 6]), 16)).toEqual(['a ▇▇▇▇│ -4', 'b     │▇▇▇▇▇▇ 6']);
  });

  test('draws a rising line from the bottom left to the top right', () => {
    const lines = draw(chart('line', [0, 50, 100]), 30);
    expect(lines[0]).toMatch(/^100 ┤ {20,}[⠁-⣿]+$/);
    expect(lines[10]).toMatch(/^ {2}0 ┤[⠁-⣿]{1,4}$/);
    expect(lines.at(-1)).toMatch(/^ +a +c$/);
  });

  test('says so when there is nothing to draw', () => {
    expect(draw(chart('line', [NaN]))).toEqual(['no values to draw']);
  });
});

describe('an error', () => {
  const error = (text, column) => ({
    ...{ kind: 'error', message: 'TypeError: no', trace: [], remedy: 'Try this.' },
    source: { file: 'cell 2', line: 3, column, text },
  });

  test('has its caret under the place, after wide characters too', () => {
    expect(draw(error('"中文".nope()', 6))).toEqual([
      'TypeError: no',
      '    ┌ cell 2:3:6',
      '  3 │ "中文".nope()',
      '    │        ^',
      'Try this.',
    ]);
  });

  test('cuts a long line around the caret', () => {
    const [, , line, caret] = draw(error(`${'a'.repeat(200)}X${'b'.repeat(200)}`, 201), 40);
    expect(line).toHaveLength(40);
    expect(caret.indexOf('^')).toBe(line.indexOf('X'));
  });
});

describe('any display', () => {
  const pieces = [..."a1 '\n\t\r中😀\x07\x9b\u202e", '\x1b[31m', '\x1b]0;title\x07'];
  const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 30 });
  const tables = fc.integer({ min: 1, max: 12 }).chain((length) => {
    const row = fc.array(text, { minLength: length, maxLength: length });
    return fc.tuple(row, fc.array(row, { maxLength: 3 }), fc.nat(99)).map((parts) => table(...parts));
  });
  const charts = fc.record({
    kind: fc.constant('chart'),
    chart: fc.constantFrom('bar', 'line', 'histogram'),
    title: text,
    points: fc.array(fc.record({ label: text, value: fc.oneof(fc.double(), fc.integer()) })),
  });
  const prose = fc.oneof(
    fc.record({ kind: fc.constant('text'), style: fc.constantFrom('value', 'plain'), text }),
    fc.record({
      ...{ kind: fc.constant('error'), message: text, trace: fc.array(text), remedy: text },
      source: fc.record({ file: text, line: fc.nat(99), column: fc.constant(1), text }),
    }),
  );
  const widths = fc.integer({ min: 30, max: 120 });

  test('that is laid out fits the width', () => {
    fc.assert(
      fc.property(fc.oneof(tables, charts), widths, (display, width) => {
        expect(Math.max(...draw(display, width).map(widthOf))).toBeLessThanOrEqual(width);
      }),
      { seed: 1, numRuns: 400 },
    );
  });

  test('holds no control code of its own, and reads the same in colour', () => {
    fc.assert(
      fc.property(fc.oneof(tables, charts, prose), widths, (display, width) => {
        const plain = renderDisplay(display, { width, color: false });
        expect(plain).not.toMatch(/[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]/);
        expect(stripVTControlCharacters(renderDisplay(display, { width, color: true }))).toBe(plain);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
