import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellReader } from '../../src/formats/csv/columns.ts';
import { plainRecords } from '../../src/formats/csv/plain-records.ts';
import { Scanner } from '../../src/formats/csv/scanner.ts';
import { Kind } from '../../src/formats/shape.ts';

const pieces = (...parts) => fc.array(fc.constantFrom(...parts), { maxLength: 6 }).map((all) => all.join(''));
const padded = (max) => fc.nat(max).map((n) => String(n).padStart(2, '0'));
const text = pieces('a', ' ', '"', '""', '"a', "'", '=', ',', '\\', '\r', '\n', '\u00a0');
const number = pieces('-', '0', '1', '.', '5', '99999999', '"', ' ', ',', 'e');
const date = fc
  .tuple(fc.constantFrom(1900, 2000, 2023, 2024), padded(13), fc.oneof(padded(32), fc.constantFrom(29, 30, 31)))
  .chain((day) => fc.constantFrom('', 'T23:59:59.5Z', ' 24:00:00', ' 10:60:00').map((time) => day.join('-') + time));
const asDate = (cell) => new Date(cell.length > 10 ? cell.replace(' ', 'T').replace(/Z?$/, 'Z') : cell);
const asNumbers = { type: 'number', isGrouped: true };

test.each([
  [{ type: 'string' }, Kind.string, text, String],
  [{ type: 'verbatim' }, Kind.string, text, String],
  [{ type: 'saved', shape: { kinds: Kind.string }, escapeFormulas: true }, Kind.string, text, String],
  [{ ...asNumbers, decimal: '.' }, Kind.integer, number, (cell) => Number(BigInt(cell))],
  [{ ...asNumbers, decimal: '.' }, Kind.float, number, Number],
  [{ ...asNumbers, decimal: ',' }, Kind.float | Kind.integer, number, Number],
  [{ type: 'date' }, Kind.date, date, asDate],
])('a plain record of %j means to tshell what it means to a strict reader', (type, kinds, cells, convert) => {
  let accepted = 0;
  const agree = (cell, trim, backslash) => {
    const rules = { trim, nulls: [], quotesAll: false };
    const dialect = { separator: ',', quote: '"', escape: backslash };
    const line = `${cell},${cell}\n`;
    const plain = plainRecords({ dialect, rules, types: [type, type] }, [kinds, kinds]);
    if (plain.exec(line)[0] !== line) return;
    accepted++;
    const scanner = new Scanner(line, dialect);
    const ours = [];
    while (scanner.next()) ours.push(scanner.cells.map((one, i) => cellReader(type, rules)(one, scanner.isQuoted[i])));
    const theirs = parse(line, { record_delimiter: ['\r\n', '\n'] });
    expect(ours).toEqual(theirs.map((row) => row.map((one) => (one ? convert(one) : null))));
  };
  fc.assert(fc.property(cells, fc.boolean(), fc.constantFrom('', '\\'), agree), { seed: 3, numRuns: 3000 });
  expect(accepted).toBeGreaterThan(50);
});
