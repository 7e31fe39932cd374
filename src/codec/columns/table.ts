/**
 * A batch that is decoded only as far as columns of single values, with the expression that puts row `i` together. A
 * generated loop then makes each row just before it is used, and V8 makes none at all if the function only looks inside.
 */
import type { ByteReader } from '../bytes.ts';
import { Column, NUMBER_TYPES } from './format.ts';
import { readColumn } from './reader.ts';

export class Table {
  /** Named `c0`, `c1` … in the expressions. */
  readonly columns: ArrayLike<unknown>[] = [];
  /** For a pair, the expressions of its key and its value; otherwise the one of the whole row. */
  readonly row: readonly string[];

  constructor(
    input: ByteReader,
    readonly length: number,
  ) {
    const isPair = input.peek(0) === Column.tuples && input.peek(1) === 2;
    if (isPair) input.skip(2);
    this.row = isPair ? [this.read(input), this.read(input)] : [this.read(input)];
  }

  private read(input: ByteReader): string {
    const type = input.peek(0);
    if (type === Column.tuples) {
      input.skip(1);
      return `[${Array.from({ length: input.byte() }, () => this.read(input)).join(', ')}]`;
    }
    if (type === Column.dictionary) {
      input.skip(1);
      return `${this.add(input, input.count())}[${this.add(input, this.length)}[i]]`;
    }
    const names = plainRecordNames(input);
    if (names) return `{ ${names.map((name) => `${propertyName(name)}: ${this.read(input)}`).join(', ')} }`;
    return `${this.add(input, this.length)}[i]`;
  }

  private add(input: ByteReader, count: number): string {
    return `c${this.columns.push(numbersInPlace(input, count) ?? readColumn(input, count)) - 1}`;
  }
}

/** A column of numbers as a view, where it happens to be aligned. Buffers that die in their thousands start full collections. */
function numbersInPlace(input: ByteReader, count: number): ArrayLike<number> | undefined {
  const type = input.peek(0) === Column.numbers && NUMBER_TYPES[input.peek(1) ?? -1];
  const { buffer, byteOffset, length } = input.buffer;
  const start = byteOffset + length - input.remaining + 2;
  if (!type || start % type.BYTES_PER_ELEMENT) return undefined;
  input.skip(2 + count * type.BYTES_PER_ELEMENT);
  return new type(buffer as ArrayBuffer, start, count);
}

/** In a literal, only a computed key makes `__proto__` a property. */
const propertyName = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));

/** Moves past the head of a column of records, unless they have a prototype of the user's. */
function plainRecordNames(input: ByteReader): string[] | undefined {
  if (input.peek(0) !== Column.records) return undefined;
  const ahead = input.fork();
  ahead.skip(1);
  const names: unknown[] = JSON.parse(ahead.string());
  if (ahead.byte()) return undefined;
  input.skip(input.remaining - ahead.remaining);
  return names.map(String);
}
