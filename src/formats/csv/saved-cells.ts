/**
 * How tshell writes a value in a cell, and reads it back. Null is an empty cell. A string is quoted if it is empty or
 * could be taken for another kind, and nothing else is quoted but JSON, so a column may mix kinds.
 */
import { parseExact } from '../json/parse.ts';
import { stringify } from '../json/stringify.ts';
import { restorer } from '../restore.ts';
import { BIGINTS, CONTAINERS, Kind, kindOf, NUMBERS, type Shape } from '../shape.ts';
import { spellNumber } from '../values.ts';
import { parseNumber } from './numbers.ts';

const NUMBER = /^(-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?|NaN|-?Infinity)$/;
const DATE = /^(\d{4}|[+-]\d{6})-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
const BOOLEAN = /^(true|false)$/;

/**
 * What a spreadsheet would run, with the full-width signs that East Asian versions accept. Text that already has
 * apostrophes before such a sign gets one more, so that the reader can always take one off.
 */
const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

export const escapeFormula = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);

export interface CellStyle {
  readonly separator: string;
  readonly escapeFormulas: boolean;
}

export function cellWriter({ separator, escapeFormulas }: CellStyle): (value: unknown) => string {
  // A spreadsheet may split on another separator than ours, and so find a formula in the middle of a cell.
  const signs = `\\x${separator.charCodeAt(0).toString(16).padStart(2, '0')}${escapeFormulas ? ',;\\t' : ''}`;
  const special = new RegExp(`["\\r\\n${signs}]|^\\s|\\s$|^sep=`);
  const quote = (text: string): string => `"${text.replaceAll('"', '""')}"`;
  const write = (text: string): string => (special.test(text) ? quote(text) : text);
  const writeText = (value: string): string => {
    const text = escapeFormulas ? escapeFormula(value) : value;
    return !text || NUMBER.test(text) || BOOLEAN.test(text) || DATE.test(text) ? quote(text) : write(text);
  };
  return (value) => {
    if (typeof value === 'string') return writeText(value);
    const kind = kindOf(value);
    if (kind === Kind.null) return '';
    if (kind & NUMBERS) return spellNumber(value as number);
    const json = stringify(value);
    if (kind & CONTAINERS) return quote(json);
    if (kind === Kind.bytes) return writeText(json.slice(1, -1));
    return write(json.startsWith('"') ? json.slice(1, -1) : json);
  };
}

const POINT = { decimal: '.', isGrouped: false } as const;

export function savedCellReader(shape: Shape, escapeFormulas: boolean): (text: string, isQuoted: boolean) => unknown {
  const { kinds } = shape;
  const restore = restorer({ ...shape, kinds: kinds & ~(Kind.date | Kind.nonFinite) }) ?? ((value) => value);
  return (text, isQuoted) => {
    if (!isQuoted || !(kinds & (Kind.string | Kind.bytes))) {
      if (!text) return null;
      if (kinds & (NUMBERS | BIGINTS) && NUMBER.test(text)) return restore(parseNumber(text, POINT));
      if (kinds & Kind.boolean && BOOLEAN.test(text)) return text === 'true';
      if (kinds & Kind.date && DATE.test(text)) return new Date(text);
    }
    const isText = kinds & Kind.string || (kinds & Kind.bytes && !/^[[{]/.test(text));
    if (isText) return restore(escapeFormulas && text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text);
    try {
      return kinds & CONTAINERS ? restore(parseExact(text)) : undefined;
    } catch {
      return undefined;
    }
  };
}
