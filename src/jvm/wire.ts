/** The frames and values that the JVM helper speaks; helper/Reader.java and Writer.java are the other end. */
import { types } from 'node:util';
import { TshellError } from '../errors/error.ts';

const [
  NULL,
  FALSE,
  TRUE,
  INT,
  DOUBLE,
  LONG,
  BIG_INTEGER,
  LATIN1,
  UTF16,
  BYTES,
  LIST,
  SET,
  MAP,
  DATE,
  OBJECT,
  CONSTANT,
  TYPE,
  SELF,
] = Array(18).keys();

export const Frame = {
  result: 0,
  thrown: 1,
  refused: 2,
  stdout: 3,
  stderr: 4,
  tick: 5,
  filled: 6,
  crowded: 7,
} as const;

/** A class, an enum constant, or an object that the JVM keeps under a number. */
export type Reference = { readonly type: string; readonly constant?: string } | { readonly id: number };

/** Below this length a loop beats a call into Node. */
const SHORT = 48;
const MAX_DEPTH = 200;
const KEPT_BYTES = 2 ** 20;

function cannotPass(what: string, remedy: string): TshellError {
  return new TshellError('JAVA_BAD_CALL', `Cannot pass ${what} to Java.`, { remedy });
}

export class Encoder {
  private buffer = Buffer.allocUnsafeSlow(2 ** 16);
  private at = 0;

  constructor(private readonly referenceOf: (value: object) => Reference | undefined = () => undefined) {}

  /** A length and the values. The bytes are overwritten by the next call. */
  frame(values: readonly unknown[]): Buffer {
    if (this.buffer.length > KEPT_BYTES) this.buffer = Buffer.allocUnsafeSlow(KEPT_BYTES);
    this.at = 4;
    for (const value of values) this.value(value, 0);
    this.buffer.writeInt32BE(this.at - 4);
    return this.buffer.subarray(0, this.at);
  }

  private value(value: unknown, depth: number): void {
    if (typeof value === 'string') this.string(value);
    else if (typeof value === 'number') {
      if (Object.is(value | 0, value)) this.at = this.tag(INT, 4).writeInt32BE(value, this.at);
      else this.double(DOUBLE, value);
    } else if (value === null || value === undefined) this.tag(NULL, 0);
    else if (typeof value === 'boolean') this.tag(value ? TRUE : FALSE, 0);
    else if (typeof value === 'bigint') this.bigint(value);
    else if (typeof value === 'symbol') throw cannotPass('a symbol', 'Pass its description.');
    else this.object(value, depth + 1);
  }

  private object(value: object, depth: number): void {
    // The list of a call's arguments is a level too.
    if (depth > MAX_DEPTH + 1) {
      const what = `a value that contains itself, or is over ${MAX_DEPTH} levels deep,`;
      throw cannotPass(what, 'Pass only the parts that Java needs.');
    }
    const reference = this.referenceOf(value);
    if (reference) this.reference(reference);
    else if (Array.isArray(value)) this.items(LIST, value.length, value, depth);
    else if (types.isUint8Array(value)) {
      this.counted(BYTES, value.length, value.length).set(value, this.at);
      this.at += value.length;
    } else if (types.isTypedArray(value)) this.items(LIST, value.length, value, depth);
    else if (types.isAnyArrayBuffer(value)) this.object(new Uint8Array(value), depth);
    else if (types.isSet(value)) this.items(SET, value.size, value, depth);
    else if (types.isDate(value) && !Number.isNaN(value.getTime())) this.double(DATE, value.getTime());
    else if (types.isDate(value)) throw cannotPass('an invalid Date', 'Pass null for a date that is missing.');
    else if (types.isBoxedPrimitive(value)) this.value(value.valueOf(), depth);
    else if (types.isPromise(value)) throw cannotPass('a promise', 'Await it first.');
    else if (typeof value === 'function') {
      throw cannotPass(
        'a function',
        'Java cannot call back into JavaScript. Fetch the data and apply the function here.',
      );
    } else {
      const entries = types.isMap(value) ? [...value] : Object.entries(value);
      this.items(MAP, entries.length, entries.flat(), depth);
    }
  }

  private reference(reference: Reference): void {
    if ('id' in reference) this.double(OBJECT, reference.id);
    else {
      this.tag(reference.constant === undefined ? TYPE : CONSTANT, 0);
      this.string(reference.type);
      if (reference.constant !== undefined) this.string(reference.constant);
    }
  }

  private items(tag: number, count: number, items: Iterable<unknown>, depth: number): void {
    this.counted(tag, count, 0);
    for (const item of items) this.value(item, depth);
  }

  private bigint(value: bigint): void {
    if (BigInt.asIntN(64, value) === value) this.at = this.tag(LONG, 8).writeBigInt64BE(value, this.at);
    else {
      this.tag(BIG_INTEGER, 0);
      this.string(String(value));
    }
  }

  private string(text: string): void {
    const { length } = text;
    if (/[^\0-\xff]/.test(text)) {
      this.counted(UTF16, length, length * 2).write(text, this.at, 'utf16le');
      this.at += length * 2;
      return;
    }
    const buffer = this.counted(LATIN1, length, length);
    if (length > SHORT) buffer.write(text, this.at, 'latin1');
    else for (let i = 0; i < length; i++) buffer[this.at + i] = text.charCodeAt(i);
    this.at += length;
  }

  private double(tag: number, value: number): void {
    this.at = this.tag(tag, 8).writeDoubleBE(value, this.at);
  }

  private counted(tag: number, count: number, bytes: number): Buffer {
    this.at = this.tag(tag, 4 + bytes).writeInt32BE(count, this.at);
    return this.buffer;
  }

  /** Writes a tag, and makes room for what follows it. */
  private tag(tag: number, bytes: number): Buffer {
    if (this.at + bytes >= this.buffer.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.at + bytes + 1, this.buffer.length * 2));
      this.buffer.copy(larger, 0, 0, this.at);
      this.buffer = larger;
    }
    this.buffer[this.at++] = tag;
    return this.buffer;
  }
}

/** Makes the JavaScript stand-ins for what stays in Java. */
export interface StandIns {
  /** `members` comes with the first object of each class. */
  object(id: number, classId: number, members: unknown): unknown;
  constant(type: string, name: string): unknown;
  self(): unknown;
}

/** Decodes the values between two offsets. Nothing in the result shares memory with `buffer`. */
export function decodeValues(buffer: Buffer, start: number, end: number, standIns?: StandIns): unknown[] {
  let at = start;
  const skip = (bytes: number): number => {
    at += bytes;
    return at - bytes;
  };
  const int = (): number => buffer.readInt32BE(skip(4));
  const double = (): number => buffer.readDoubleBE(skip(8));

  function value(): unknown {
    const tag = buffer[at++];
    switch (tag) {
      case LATIN1:
        return buffer.toString('latin1', skip(int()), at);
      case INT:
        return int();
      case DOUBLE:
        return double();
      case NULL:
        return null;
      case FALSE:
      case TRUE:
        return tag === TRUE;
      case UTF16:
        return buffer.toString('utf16le', skip(int() * 2), at);
      case LONG:
        return buffer.readBigInt64BE(skip(8));
      case BYTES:
        return Buffer.from(buffer.subarray(skip(int()), at));
      case LIST:
        return Array.from({ length: int() }, value);
      case MAP:
        return new Map(Array.from({ length: int() }, () => [value(), value()]));
      case OBJECT:
        return standIns?.object(double(), int(), value());
      case CONSTANT:
        return standIns?.constant(value() as string, value() as string);
      case SELF:
        return standIns?.self();
      default:
        throw new Error(`The JVM sent a value with the unknown tag ${tag}`);
    }
  }

  const values = [];
  while (at < end) values.push(value());
  return values;
}
