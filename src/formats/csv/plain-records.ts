/**
 * Plain records are those that tshell and any strict CSV reader are sure to read alike. A pattern finds them many times
 * faster than they can be parsed. It may refuse a record that is plain, but never accepts one that is not.
 */
import { Kind, NUMBERS } from '../shape.ts';
import type { ColumnType } from './columns.ts';
import type { CsvDetails } from './layout.ts';

/** Up to 15 digits are always exact. Leading zeros and `-0` are left to the parser. */
const INTEGER = String.raw`0|-?[1-9]\d{0,14}`;
const DECIMAL = String.raw`-?(?:0|[1-9]\d{0,14})(?:\.\d{1,20})?`;
const BOOLEAN = 'true|false|True|False|TRUE|FALSE';
const MONTH_DAY = String.raw`(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31`;
const LEAP_DAY = String.raw`[1-9]\d(?:0[48]|[2468][048]|[13579][26])-02-29`;
const TIME = String.raw`[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,3})?Z?`;
const DATE = String.raw`(?:[1-9]\d{3}-(?:${MONTH_DAY})|${LEAP_DAY})(?:${TIME})?`;

const escapeSign = (sign: string): string => `\\x${sign.charCodeAt(0).toString(16).padStart(2, '0')}`;

/** Text starts with something visible, so that a row of it is never blank, and is not a guarded formula. */
function textSpellings({ dialect, rules }: CsvDetails): string[] {
  const separator = escapeSign(dialect.separator);
  const special = dialect.escape ? String.raw`"\\` : '"';
  const inside = String.raw`[^${special}\r\n]*`;
  return [
    String.raw`[^\s"'${separator}][^"\r\n${separator}]*${rules.trim ? String.raw`(?<!\s)` : ''}`,
    String.raw`"[^\s'${special}]${inside}(?:""${inside})*"`,
  ];
}

function valueSpelling(column: ColumnType, kinds: number): string | undefined {
  if (column.type === 'boolean' && kinds & Kind.boolean) return BOOLEAN;
  if (column.type === 'date' && kinds & Kind.date) return DATE;
  const isSavedNumber = column.type === 'saved' && (column.shape.kinds & ~NUMBERS & ~Kind.null) === 0;
  if (!isSavedNumber && column.type !== 'number') return undefined;
  if (kinds & Kind.float && (column.type !== 'number' || column.decimal === '.')) return DECIMAL;
  return kinds & Kind.integer ? INTEGER : undefined;
}

/**
 * Matches, at `lastIndex`, as many whole plain records as there are. It takes only the kinds of value that each column
 * has shown already, so that what it passes over says nothing new about the columns' types.
 */
export function plainRecords(details: CsvDetails, kinds: readonly number[]): RegExp | undefined {
  const { dialect, rules, types } = details;
  if (dialect.quote !== '"' || rules.nulls.length || types.some(({ type }) => type === 'unused')) return undefined;
  const cells = types.map((column, i) => {
    const value = valueSpelling(column, kinds[i]);
    const spellings = kinds[i] & Kind.string ? textSpellings(details) : value ? [value, `"(?:${value})"`] : [];
    return `(?:${[...spellings, column.type === 'verbatim' ? '(?!)' : ''].join('|')})`;
  });
  const separator = escapeSign(dialect.separator);
  return new RegExp(String.raw`(?:(?!${separator}*\r?\n)${cells.join(separator)}\r?\n)*`, 'y');
}
