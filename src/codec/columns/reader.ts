import { type ByteReader, corrupt } from '../bytes.ts';
import { builtIns } from '../graph/built-ins.ts';
import { decodeValue } from '../graph/decoder.ts';
import { Column, Presence } from './format.ts';
import { readDictionary, readNumberColumn, readNumbers, readStrings } from './primitives.ts';
import { recordShape, tupleShape } from './shapes.ts';

function mapped<T>(numbers: ArrayLike<number>, make: (value: number) => T): T[] {
  const result = new Array<T>(numbers.length);
  for (let i = 0; i < numbers.length; i++) result[i] = make(numbers[i]);
  return result;
}

function readOptional(input: ByteReader, count: number): unknown[] {
  const presence = readNumberColumn(input, count) as Uint8Array;
  const present = readColumn(input, presence.filter((it) => it === Presence.present).length);
  let next = 0;
  return mapped(presence, (it) =>
    it === Presence.present ? present[next++] : it === Presence.null ? null : undefined,
  );
}

function readLists(input: ByteReader, count: number): unknown[] {
  const lengths = readNumberColumn(input, count) as Int32Array;
  const items = readArray(
    input,
    lengths.reduce((sum, length) => sum + length, 0),
  );
  let end = 0;
  return mapped(lengths, (length) => {
    end += length;
    return items.slice(end - length, end);
  });
}

function readColumns(input: ByteReader, columns: number, count: number): ArrayLike<unknown>[] {
  return Array.from({ length: columns }, () => readColumn(input, count));
}

export function readColumn(input: ByteReader, count: number): ArrayLike<unknown> {
  const type = input.byte();
  switch (type) {
    case Column.numbers:
      return readNumbers(input, count);
    case Column.strings:
      return readStrings(input, count);
    case Column.dictionary:
      return readDictionary(input, count);
    case Column.booleans:
      return mapped(readNumberColumn(input, count), Boolean);
    case Column.mixed:
      return decodeValue(input, 'newer') as unknown[];
    case Column.optional:
      return readOptional(input, count);
    case Column.tuples: {
      const length = input.byte();
      const columns = readColumns(input, length, count);
      const numbers = columns.some((column) => column instanceof Float64Array) ? 'floats' : 'integers';
      return tupleShape(length, columns.every(ArrayBuffer.isView) ? numbers : 'anything').join(columns, count);
    }
    case Column.lists:
      return readLists(input, count);
    case Column.records: {
      const names: string[] = JSON.parse(input.string());
      const prototype = input.byte() ? (decodeValue(input, 'newer') as object | null) : undefined;
      return recordShape(names).join(readColumns(input, names.length, count), count, prototype);
    }
    case Column.dates:
      return mapped(readNumberColumn(input, count), (time) => new Date(time));
    case Column.views: {
      const { make } = builtIns[input.byte()];
      return mapped(readNumberColumn(input, count), (size) => make(input.raw(size) as never));
    }
    default:
      throw corrupt(`it has the unknown column type ${type}`);
  }
}

/** If the next column is one of pairs, reads their first and second members. If not, `input` is of no further use. */
export function readPairColumns(input: ByteReader, count: number): ArrayLike<unknown>[] | undefined {
  if (input.byte() !== Column.tuples || input.byte() !== 2) return undefined;
  // The loops that get these stay quicker for seeing fewer kinds of array.
  return readColumns(input, 2, count).map((column) =>
    column instanceof Uint8Array || column instanceof Int16Array ? new Int32Array(column) : column,
  );
}

export function readArray(input: ByteReader, count: number): unknown[] {
  const column = readColumn(input, count);
  if (Array.isArray(column)) return column;
  // V8 remembers at each `new Array` what it came to hold. With one for both, integers would be stored as doubles.
  if (column instanceof Float64Array) {
    const doubles = new Array(count);
    for (let i = 0; i < count; i++) doubles[i] = column[i];
    return doubles;
  }
  const integers = new Array(count);
  for (let i = 0; i < count; i++) integers[i] = column[i];
  return integers;
}
