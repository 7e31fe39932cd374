/** Columns of numbers and of strings. A writer gives false, having written nothing, if a value is of another type. */
import { type ByteReader, type ByteWriter, corrupt } from '../bytes.ts';
import { Column, NUMBER_TYPES } from './format.ts';

/** Well below the longest string that V8 can make. */
const MAX_JOINED = 2 ** 27;

/** From this length on, V8's substring points into its parent, so one kept key would keep a whole batch alive. */
const SLICED_LENGTH = 13;

export function writeNumbers(out: ByteWriter, values: ArrayLike<unknown>): boolean {
  let [least, most, isWhole] = [0, 0, true];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'number') return false;
    if ((value | 0) !== value || (value === 0 && 1 / value < 0)) isWhole = false;
    else if (value > most) most = value;
    else if (value < least) least = value;
  }
  const type = !isWhole ? 3 : least >= 0 && most < 256 ? 0 : least >= -32768 && most < 32768 ? 1 : 2;
  out.byte(Column.numbers);
  out.byte(type);
  out.raw(new NUMBER_TYPES[type](values as ArrayLike<number>));
  return true;
}

/** After the column's type. */
export function readNumbers(input: ByteReader, count: number): ArrayLike<number> {
  const type = NUMBER_TYPES[input.byte()];
  if (!type) throw corrupt('it has an unknown type of number');
  // Copied, because a typed array must be aligned.
  return new type(input.raw(count * type.BYTES_PER_ELEMENT).slice().buffer);
}

/** A whole column that is known to hold numbers. */
export function readNumberColumn(input: ByteReader, count: number): ArrayLike<number> {
  if (input.byte() !== Column.numbers) throw corrupt('a column of numbers is missing');
  return readNumbers(input, count);
}

export function writeStrings(out: ByteWriter, values: ArrayLike<unknown>): boolean {
  const lengths = new Int32Array(values.length);
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'string') return false;
    lengths[i] = value.length;
    total += value.length;
  }
  if (total > MAX_JOINED) return false;
  out.byte(Column.strings);
  writeNumbers(out, lengths);
  out.string(Array.prototype.join.call(values, ''));
  return true;
}

/** After the column's type. */
export function readStrings(input: ByteReader, count: number): string[] {
  const lengths = readNumberColumn(input, count);
  const { encoding, start, end } = input.stringSpan();
  const isNeeded = encoding !== 'latin1' || (lengths as Int32Array).some((length) => length < SLICED_LENGTH);
  const joined = isNeeded ? input.buffer.toString(encoding, start, end) : '';
  const values = new Array<string>(count);
  for (let i = 0, at = 0; i < count; at += lengths[i++]) {
    const stop = at + lengths[i];
    if (lengths[i] < SLICED_LENGTH) values[i] = joined.slice(at, stop);
    else if (encoding === 'latin1') values[i] = input.buffer.toString('latin1', start + at, start + stop);
    // Slicing a concatenation flattens it into a string of its own.
    else values[i] = ` ${joined.slice(at, stop)}`.slice(1);
  }
  return values;
}
