/** Parquet's logical types, from the physical values. */
import type { SchemaElement } from 'hyparquet';
import { parseExact } from '../json/parse.ts';
import { asBuffer } from '../source/input.ts';
import { Flaw } from '../source/problems.ts';
import { exactInteger } from '../values.ts';
import type { ValueOptions } from './value-options.ts';

export interface ValueContext extends ValueOptions {
  /** Tells the user, once, what became of a column's values. */
  note(column: string, what: string): void;
}

/** Never given null. */
export type Decode = (value: never) => unknown;

const NANOS = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n };
const DAY_MS = 86_400_000;

function signedInteger(value: number | bigint | Uint8Array): bigint {
  if (typeof value !== 'object') return BigInt(value);
  return BigInt.asIntN(8 * value.length, BigInt(`0x0${asBuffer(value).toString('hex')}`));
}

function decimal(scale: number, column: string, { decimals, note }: ValueContext): Decode {
  const divisor = Number(`1e${scale}`);
  return (value: number | bigint | Uint8Array) => {
    const unscaled = signedInteger(value);
    // Any 15 digits survive a double, and dividing two exact doubles rounds correctly.
    if (decimals !== 'string' && scale <= 22 && Math.abs(Number(unscaled)) < 1e15) return Number(unscaled) / divisor;
    if (!scale && !decimals) return exactInteger(unscaled);
    const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
    const text = `${unscaled < 0n ? '-' : ''}${scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
    if (decimals === 'string') return text;
    const significant = (number: string): string => number.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
    if (decimals === 'number' || significant(Number(text).toExponential()) === significant(digits)) return Number(text);
    note(
      column,
      `has decimals that a number would round, such as ${text}, and gives those as strings; see \`decimals\``,
    );
    return text;
  };
}

function toDate(millis: number, column: string): Date {
  const date = new Date(millis);
  if (!Number.isNaN(date.getTime())) return date;
  throw new Flaw(`column ${column} has a time outside the range of a Date`, 'Leave it out with `columns`.');
}

function timestamp(unitNanos: bigint, column: string, { timestamps, note }: ValueContext): Decode {
  if (timestamps === 'bigint') return (value: bigint) => value * unitNanos;
  const perMilli = NANOS.MILLIS / unitNanos;
  return (value: bigint) => {
    const rest = value % perMilli;
    if (rest) note(column, "has times finer than the milliseconds of a Date; { timestamps: 'bigint' } keeps them");
    return toDate(Number(value / perMilli) - Number(rest < 0n), column);
  };
}

/** `13:05:09.25` */
function timeOfDay(unitNanos: bigint): Decode {
  return (value: number | bigint) => {
    const nanos = Number(BigInt(value) * unitNanos);
    const seconds = Math.floor(nanos / 1e9);
    const clock = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((n) =>
      String(Math.floor(n)).padStart(2, '0'),
    );
    return clock.join(':') + `.${String(nanos % 1e9).padStart(9, '0')}`.replace(/\.?0*$/, '');
  };
}

const uuid: Decode = (bytes: Uint8Array) =>
  asBuffer(bytes)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

const interval: Decode = (bytes: Uint8Array) => {
  const [months, days, milliseconds] = [0, 4, 8].map((at) => asBuffer(bytes).readUInt32LE(at));
  return { months, days, milliseconds };
};

/** The annotation, in the older spelling or the newer. */
const annotation = ({ logical_type, converted_type }: SchemaElement): string | undefined =>
  logical_type?.type ?? converted_type;

/**
 * What hyparquet is told of a leaf. It decodes text, once for each dictionary entry, and half-precision floats. The rest
 * it must leave raw, because it would round decimals and the integers in JSON.
 */
export function bareLeaf(element: SchemaElement): Omit<SchemaElement, 'name'> {
  const { type, type_length, repetition_type } = element;
  const kind = annotation(element);
  const bare = { type, type_length, repetition_type };
  if (kind === 'FLOAT16') return { ...bare, logical_type: element.logical_type };
  return ['STRING', 'UTF8', 'ENUM', 'JSON'].includes(kind ?? '') ? { ...bare, converted_type: 'UTF8' } : bare;
}

/** `undefined` where the bare value is right. An INT96 arrives as nanoseconds. */
export function leafDecoder(element: SchemaElement, column: string, context: ValueContext): Decode | undefined {
  const { type, logical_type: logical } = element;
  const kind = annotation(element) ?? '';
  if (type === 'INT96') return timestamp(NANOS.NANOS, column, context);
  if (kind === 'DECIMAL')
    return decimal((logical?.type === 'DECIMAL' ? logical.scale : element.scale) ?? 0, column, context);
  if (kind.startsWith('TIME')) {
    const unit = NANOS[logical && 'unit' in logical ? logical.unit : kind.endsWith('MICROS') ? 'MICROS' : 'MILLIS'];
    return kind.startsWith('TIMESTAMP') ? timestamp(unit, column, context) : timeOfDay(unit);
  }
  if (kind === 'DATE') return (days: number) => toDate(days * DAY_MS, column);
  if (kind === 'JSON') return parseExact;
  if (kind === 'UUID') return uuid;
  if (element.converted_type === 'INTERVAL') return interval;
  const isUnsigned = logical?.type === 'INTEGER' ? !logical.isSigned : kind.startsWith('UINT');
  if (type === 'INT64') return isUnsigned ? (value: bigint) => exactInteger(BigInt.asUintN(64, value)) : exactInteger;
  if (type === 'INT32' && isUnsigned) return (value: number | bigint) => Number(BigInt.asUintN(32, BigInt(value)));
  const { converted_type, logical_type } = bareLeaf(element);
  // A copy, or each value would keep its whole page alive.
  return type?.endsWith('BYTE_ARRAY') && !converted_type && !logical_type
    ? (b: Uint8Array) => Buffer.from(b)
    : undefined;
}
