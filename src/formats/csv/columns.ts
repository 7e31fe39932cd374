/** A column's type, and how it turns a cell's text into a value. */
import type { Shape } from '../shape.ts';
import { type DateOrder, parseDate } from './dates.ts';
import { type NumberStyle, parseNumber } from './numbers.ts';
import { savedCellReader } from './saved-cells.ts';

/** Plain data. */
export type ColumnType =
  /** `verbatim` has no nulls: an empty cell is the empty string. */
  | { readonly type: 'string' | 'verbatim' | 'boolean' }
  | ({ readonly type: 'number' | 'bigint' } & NumberStyle)
  | { readonly type: 'date'; readonly order?: DateOrder }
  /** Has no name and no values, and is left out of the rows. */
  | { readonly type: 'unused' }
  | { readonly type: 'saved'; readonly shape: Shape; readonly escapeFormulas: boolean };

/** Gives `undefined` for text that is not of the type. */
export type CellReader = (text: string, isQuoted: boolean) => unknown;

export interface CellRules {
  /** Whether unquoted text loses the spaces around it. */
  readonly trim: boolean;
  readonly nulls: readonly string[];
  /** In a file that quotes every field, `""` is the only way to write nothing. */
  readonly quotesAll: boolean;
}

export function parseBoolean(text: string): boolean | undefined {
  const word = text.trim().toLowerCase();
  return word === 'true' ? true : word === 'false' ? false : undefined;
}

function parserOf(column: ColumnType): (text: string) => unknown {
  switch (column.type) {
    case 'boolean':
      return parseBoolean;
    case 'number':
      return (text) => parseNumber(text, column);
    case 'bigint':
      return (text) => {
        const value = parseNumber(text, column);
        return typeof value === 'bigint' || Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
      };
    case 'date':
      return (text) => parseDate(text, column.order);
    default:
      return () => undefined;
  }
}

function readerOf(column: ColumnType, { trim, quotesAll }: CellRules): CellReader {
  if (column.type === 'saved') return savedCellReader(column.shape, column.escapeFormulas);
  if (column.type === 'verbatim') return (text, isQuoted) => (trim && !isQuoted ? text.trim() : text);
  if (column.type === 'string') {
    return (text, isQuoted) => (isQuoted ? text || (quotesAll ? null : '') : (trim ? text.trim() : text) || null);
  }
  const parse = parserOf(column);
  return (text) => (text ? (parse(text) ?? (text.trim() ? undefined : null)) : null);
}

export function cellReader(column: ColumnType, rules: CellRules): CellReader {
  const read = readerOf(column, rules);
  const nulls = new Set(rules.nulls);
  return nulls.size ? (text, isQuoted) => (nulls.has(text.trim()) ? null : read(text, isQuoted)) : read;
}

export function describeType({ type }: ColumnType): string {
  const words: Record<string, string> = { boolean: 'true or false', bigint: 'a whole number', saved: 'what was saved' };
  return words[type] ?? `a ${type}`;
}
