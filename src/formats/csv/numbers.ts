/** Numbers as people write them. Whatever would lose something as a number (`007`, `+4930123`) is not one. */
import { exactInteger } from '../values.ts';

export type DecimalMark = '.' | ',';

export interface NumberStyle {
  readonly decimal: DecimalMark;
  /** Whether thousands may be set apart: by the other mark, a space or an apostrophe. */
  readonly isGrouped: boolean;
  /** Whether the user has said that these are numbers, so that leading zeros and a plus sign mean nothing. */
  readonly isStated?: boolean;
}

const PLAIN = /^(?:-?(?:0|[1-9]\d*)|[+-]?(?:0|[1-9]\d*|(?=\.\d))(?=[.eE])(?:\.\d*)?(?:[eE][+-]?\d+)?)$/;
const GROUPED = {
  '.': /^-?[1-9]\d{0,2}([, '’\u00a0\u2009\u202f])\d{3}(?:\1\d{3})*(?:\.\d+)?$/,
  ',': /^-?[1-9]\d{0,2}([. '’\u00a0\u2009\u202f])\d{3}(?:\1\d{3})*(?:,\d+)?$/,
};
/** As JavaScript, Python and R spell them. */
const NOT_FINITE = /^(NaN|nan|-?(Infinity|Inf|inf))$/;

const ZERO = 0x30;
const MINUS = 0x2d;
/** Up to this many digits, and the power of ten to divide them by, are both exact as doubles, so the quotient is right. */
const EXACT_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** The usual case, several times faster than a pattern and `Number`. NaN if the text is anything else. */
function simpleNumber(text: string, mark: number): number {
  const { length } = text;
  const first = text.charCodeAt(0) === MINUS ? 1 : 0;
  if (length === first || length > EXACT_DIGITS) return NaN;
  let digits = 0;
  let point = length;
  for (let i = first; i < length; i++) {
    const code = text.charCodeAt(i);
    if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + code - ZERO;
    else if (code === mark && point === length && i > first && i < length - 1) point = i;
    else return NaN;
  }
  if (point > first + 1 && text.charCodeAt(first) === ZERO) return NaN;
  const value = point === length ? digits : digits / POWERS[length - 1 - point];
  return first ? -value : value;
}

export function parseNumber(text: string, { decimal, isGrouped, isStated }: NumberStyle): number | bigint | undefined {
  const simple = simpleNumber(text, decimal.charCodeAt(0));
  if (!Number.isNaN(simple)) return simple;
  let plain = text.trim().replace(/^\u2212/, '-');
  if (isStated) plain = plain.replace(/^(?:\+|(-))?0*(?=\d)/, '$1');
  if (NOT_FINITE.test(plain)) return Number(plain.replace(/inf$/i, 'Infinity'));
  const groupMark = isGrouped && GROUPED[decimal].exec(plain)?.[1];
  if (groupMark) plain = plain.replaceAll(groupMark, '');
  if (decimal === ',') plain = plain.includes('.') ? '' : plain.replace(',', '.');
  if (!PLAIN.test(plain)) return undefined;
  const integer = /^(-?\d+)(\.0*)?$/.exec(plain)?.[1];
  if (integer) return exactInteger(integer);
  const value = Number(plain);
  // Too large or too small for a double: more likely an id, such as 12e999.
  return Number.isFinite(value) && (value !== 0 || !/^[^eE]*[1-9]/.test(plain)) ? value : undefined;
}
