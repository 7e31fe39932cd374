import { expect, test } from 'vitest';
import { splitTemplate } from '../../../src/shell/sql/command.ts';
import { definesName, findReferences } from '../../../src/shell/sql/references.ts';
import { templateText, tokenize } from '../../../src/shell/sql/tokens.ts';

const RDD = {};

/** `?` stands for a value. */
function references(text, ...values) {
  const found = tokenize(text.split('?')).flatMap((tokens) => findReferences(tokens, values, (value) => value === RDD));
  return found.map(({ kind, index, paths, name }) => `${kind} ${index ?? paths ?? name}`).join('; ');
}

test.each([
  [
    'select ?, 1 from ? a, ? join ? on x = ? where y in (?, ?)',
    'parameter 0; rows 1; rows 2; rows 3; parameter 4; parameter 5; parameter 6',
  ],
  [
    'from (? a join (select ?, ? from ?) b using (x, y)), ? order by 1, ?',
    'rows 0; parameter 1; parameter 2; rows 3; rows 4; parameter 5',
  ],
  ["select extract(year from ?), trim(both 'x' from 'a.csv'), x is not distinct from ?", 'parameter 0; parameter 1'],
  [
    'from range(?, ?), (values (?), (?)) t(a, b), unnest([?, ?])',
    [0, 1, 2, 3, 4, 5].map((i) => `parameter ${i}`).join('; '),
  ],
  ['select 1 -- from ?\n/* from t; */ from ?; summarize ?', 'rows 1; rows 2'],
  [
    "select 'from x; ', $$ from 'y' $$, \"from\" from 'it''s.csv', \"b c.json\", d.parquet, s.t, Sales",
    "files it's.csv; files b c.json; files d.parquet; name Sales",
  ],
  [
    "from read_csv(['a', 'b'], header = true, sep := ';'), read_json('c'), read_parquet('d')",
    'files a,b; files c; files d',
  ],
  ["from read_csv('a', all_varchar = true), read_text('b'), read_csv('c' || 'd')", 'paths a; paths b; paths '],
  ["copy t from 'a.csv'; copy (from 'b.csv') to 'c.csv'", 'paths a.csv; files b.csv'],
  ['select a.from, b as table, ? from t join u on t.order = 1, ?', 'parameter 0; name t; name u; rows 1'],
])('%s', (text, expected) => expect(references(text)).toBe(expected));

test('what a value is decides what it stands for', () => {
  expect(references('from ?, read_csv(?) where a in (?) and b in ?', 'x.csv', ['y', 'z'], [1], RDD)).toBe(
    'files x.csv; files y,z; parameter 2; rows 3',
  );
});

test('a value inside quotes is refused, never spliced', () => {
  expect(() => references("select 1 where a like '%?%'")).toThrow("inside quotes, as in '%${…}%'");
  expect(() => references('select "?"')).toThrow('inside quotes');
});

test('knows the names that a statement defines', () => {
  const [tokens] = tokenize(['with a as (from c), B(x) as (select 1, d as e) from a, b, c as f']);
  expect(['a', 'b', 'c', 'd'].filter((name) => definesName(tokens, name))).toEqual(['a', 'b']);
});

test('a pattern means the same with one backslash or two', () => {
  expect(templateText(String.raw`\d+\\d+\b\n\u00e9\${\$`)).toBe('\\d+\\d+\\b\né${\\$');
});

test('a command is cut at its ${…}', () => {
  expect(splitTemplate('select {a: ${f({ b: 1 })}}, ${`${c}`}')).toEqual({
    parts: ['select {a: ', '}, ', ''],
    expressions: ['f({ b: 1 })', '`${c}`'],
  });
  expect(() => splitTemplate('select ${a')).toThrow('never closed');
});
