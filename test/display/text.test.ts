import fc from 'fast-check';
import { expect, test } from 'vitest';
import { highlight } from '../../src/display/highlight.ts';
import { formatBytes, formatDuration, grouped, rounded } from '../../src/display/numbers.ts';
import { fit, graphemes, truncate, truncateStart, widthOf } from '../../src/display/width.ts';

const unit = fc.constantFrom('a', ' ', '中', '😀', '👨‍👩‍👧', 'e\u0301', '🇩🇪');

test('Chinese and emoji take two columns, and accents none', () => {
  expect(['abc', '中文', '👨‍👩‍👧', 'e\u0301', '🇩🇪'].map(widthOf)).toEqual([3, 4, 2, 1, 2]);
  expect([truncate('中文字', 4), truncateStart('中文字', 5), fit('中', 4, 'right')]).toEqual(['中…', '…文字', '  中']);
});

test('graphemes stay whole however long the text, and fitted text has exactly its width', () => {
  fc.assert(
    fc.property(fc.array(unit, { maxLength: 300, size: 'max' }), fc.nat(50), (parts, width) => {
      expect([...graphemes(parts.join(''))]).toEqual(parts);
      expect(widthOf(fit(parts.join(''), width))).toBe(width);
    }),
    { seed: 1, numRuns: 50 },
  );
});

test('keywords are coloured only where they are keywords', () => {
  const spans = highlight("const type = a.new({ if: 1 }, 'open // end").filter(({ role }) => role !== 'plain');
  expect(spans.map(({ text, role }) => `${role} ${text}`)).toEqual([
    'keyword const',
    'literal 1',
    "string 'open // end",
  ]);
  expect(highlight(':load /new/1.ts').map(({ role }) => role)).toEqual(['keyword', 'plain']);
});

test('the spans of any text are that text', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a1 \n:/*`${}\'"\\😀', ':time') }), (code) => {
      const spans = highlight(code);
      expect(spans.map(({ text }) => text).join('')).toBe(code);
      for (const { start, text } of spans) expect(code.startsWith(text, start)).toBe(true);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('numbers are written for people', () => {
  expect([-1234567.891, 999].map(grouped)).toEqual(['-1,234,567.891', '999']);
  expect([1 / 3, 123456.7, 1e-7].map((value) => rounded(value))).toEqual(['0.3333', '123,457', '1e-7']);
  expect([0, 1536, 2 ** 30].map(formatBytes)).toEqual(['0 B', '1.5 KB', '1 GB']);
  expect([7000, 125_000, 4_800_000].map(formatDuration)).toEqual(['7s', '2m05s', '1h20m']);
});
