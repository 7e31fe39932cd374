/** Columns of numbers and of strings. A writer gives false, having written nothing, if a value is of another type. */
import { type ByteReader, type ByteWriter, corrupt } from '../bytes.ts';
import { Column, NUMBER_TYPES } from './format.ts';

/** Well below the longest string that V8 can make. */
const MAX_JOINED = 2 ** 27;

/** From this length on, V8's substring points into its parent, so one kept key would keep a whole batch alive. */
const SLICED_LENGTH = 13;

const MIN_DICTIONARY_ROWS = 256;
const MAX_CATEGORY_LENGTH = 64;

/** Each loop here sees one kind of array, which is what makes it quick. */
function toDoubles(values: ArrayLike<unknown>): Float64Array | undefined {
  if (values instanceof Float64Array) return values;
  if (ArrayBuffer.isView(values)) return new Float64Array(values as ArrayLike<number>);
  const doubles = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'number') return undefined;
    doubles[i] = value;
  }
  return doubles;
}

/** The same numbers in the smallest type that holds them all. */
function narrow(doubles: Float64Array): NodeJS.TypedArray {
  const wholes = new Int32Array(doubles.length);
  let signs = 0;
  let magnitudes = 0;
  for (let i = 0; i < doubles.length; i++) {
    const whole = doubles[i] | 0;
    if (whole !== doubles[i] || (whole === 0 && 1 / doubles[i] < 0)) return doubles;
    wholes[i] = whole;
    signs |= whole;
    magnitudes |= whole ^ (whole >> 31);
  }
  return signs >>> 8 === 0 ? new Uint8Array(wholes) : magnitudes >>> 15 === 0 ? new Int16Array(wholes) : wholes;
}

export function writeNumbers(out: ByteWriter, values: ArrayLike<unknown>): boolean {
  const doubles = toDoubles(values);
  if (!doubles) return false;
  const numbers = narrow(doubles);
  out.byte(Column.numbers);
  out.byte(NUMBER_TYPES.findIndex((type) => numbers instanceof type));
  out.raw(numbers);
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

/** Categories, such as cities or states, are stored once each. Their rows then share one string, and decode for nothing. */
export function writeDictionary(out: ByteWriter, values: ArrayLike<unknown>): boolean {
  if (values.length < MIN_DICTIONARY_ROWS) return false;
  const codeOf = new Map<string, number>();
  const codes = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'string' || value.length > MAX_CATEGORY_LENGTH) return false;
    let code = codeOf.get(value);
    if (code === undefined) {
      code = codeOf.size;
      if (4 * code > values.length) return false;
      codeOf.set(value, code);
    }
    codes[i] = code;
  }
  out.byte(Column.dictionary);
  out.count(codeOf.size);
  return writeStrings(out, [...codeOf.keys()]) && writeNumbers(out, codes);
}

/** After the column's type. */
export function readDictionary(input: ByteReader, count: number): string[] {
  const size = input.count();
  if (input.byte() !== Column.strings) throw corrupt('a column of strings is missing');
  const distinct = readStrings(input, size);
  const codes = readNumberColumn(input, count);
  const values = new Array<string>(count);
  for (let i = 0; i < count; i++) {
    if (!(codes[i] >= 0 && codes[i] < size)) throw corrupt('a row is not in its dictionary');
    values[i] = distinct[codes[i] | 0];
  }
  return values;
}

export function writeStrings(out: ByteWriter, values: ArrayLike<unknown>): boolean {
  const lengths = new Int32Array(values.length);
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'string') return false;
    lengths[i] = value.length;
    total += lengths[i];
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
