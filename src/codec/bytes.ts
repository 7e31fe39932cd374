/** A growing byte buffer and its reader. Numbers are little-endian; counts take seven bits a byte. */
import { TshellError } from '../errors/error.ts';
import { codeUnitAt } from './code-unit.ts';

const Encoding = { latin1: 0, utf8: 1, utf16le: 2 } as const;
const ENCODINGS = ['latin1', 'utf8', 'utf16le'] as const;
export type Encoding = (typeof ENCODINGS)[number];

/** Below this length a loop is quicker than a call into Node. */
const SHORT = 24;

/** The smallest encoding that loses nothing. UTF-8 cannot hold half of a surrogate pair. */
export function encodingOf(text: string): Encoding {
  if (!/[^\0-\xff]/.test(text)) return 'latin1';
  return (text as string & { isWellFormed(): boolean }).isWellFormed() ? 'utf8' : 'utf16le';
}

export function corrupt(why: string): TshellError {
  return new TshellError('CORRUPT_DATA', `Cannot decode the data: ${why}.`);
}

/** The room that the last writer finished with. Growing a new one for each batch keeps the collector busy. */
let spare: Buffer | undefined;
const MAX_SPARE_BYTES = 2 ** 20;
const NO_ROOM = Buffer.alloc(0);

export class ByteWriter {
  length = 0;
  #buffer: Buffer;

  constructor() {
    this.#buffer = spare ?? Buffer.allocUnsafe(1024);
    spare = undefined;
  }

  #reserve(size: number): void {
    if (this.length + size <= this.#buffer.length) return;
    const grown = Buffer.allocUnsafeSlow(Math.max(this.length + size + 64, Math.ceil(this.#buffer.length * 1.5)));
    this.#buffer.copy(grown, 0, 0, this.length);
    this.#buffer = grown;
  }

  byte(value: number): void {
    this.#reserve(1);
    this.#buffer[this.length++] = value;
  }

  count(value: number): void {
    this.#reserve(8);
    let rest = value;
    for (; rest > 127; rest = Math.floor(rest / 128)) this.#buffer[this.length++] = (rest & 127) | 128;
    this.#buffer[this.length++] = rest;
  }

  double(value: number): void {
    this.#reserve(8);
    this.length = this.#buffer.writeDoubleLE(value, this.length);
  }

  /** The view's bytes alone: the reader must know how many there are. */
  raw(view: ArrayBufferView): void {
    this.#reserve(view.byteLength);
    this.#buffer.set(new Uint8Array(view.buffer, view.byteOffset, view.byteLength), this.length);
    this.length += view.byteLength;
  }

  blob(view: ArrayBufferView): void {
    this.count(view.byteLength);
    this.raw(view);
  }

  string(text: string): void {
    if (text.length < SHORT && this.#shortString(text)) return;
    const encoding = encodingOf(text);
    const size = Buffer.byteLength(text, encoding);
    this.count(size * 4 + Encoding[encoding]);
    this.#reserve(size);
    this.length += this.#buffer.write(text, this.length, size, encoding);
  }

  #shortString(text: string): boolean {
    this.#reserve(SHORT);
    const buffer = this.#buffer;
    let at = this.length;
    const { length } = text;
    buffer[at++] = length * 4 + Encoding.latin1;
    for (let i = 0; i < length; i++) {
      const code = codeUnitAt(text, i);
      if (code > 255) return false;
      buffer[at++] = code;
    }
    this.length = at;
    return true;
  }

  /** Ends the writing with a copy, which by default owns its ArrayBuffer and so can be transferred. */
  finish(result = Buffer.allocUnsafeSlow(this.length)): Uint8Array {
    this.#buffer.copy(result, 0, 0, this.length);
    if (this.#buffer.length <= MAX_SPARE_BYTES) spare = this.#buffer;
    this.#buffer = NO_ROOM;
    return new Uint8Array(result.buffer, result.byteOffset, this.length);
  }
}

export class ByteReader {
  readonly buffer: Buffer;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get remaining(): number {
    return this.buffer.length - this.#at;
  }

  /** Moves past `size` bytes and says where they start. */
  skip(size: number): number {
    if (!(size <= this.remaining)) throw corrupt('it ends too early');
    this.#at += size;
    return this.#at - size;
  }

  byte(): number {
    return this.buffer[this.skip(1)];
  }

  /** A byte still to come, without moving. */
  peek(ahead: number): number | undefined {
    return this.buffer[this.#at + ahead];
  }

  /** A reader of the rest, which moves by itself. */
  fork(): ByteReader {
    return new ByteReader(this.buffer.subarray(this.#at));
  }

  count(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  double(): number {
    return this.buffer.readDoubleLE(this.skip(8));
  }

  /** A view, not a copy. */
  raw(size: number): Uint8Array {
    return new Uint8Array(this.buffer.buffer, this.buffer.byteOffset + this.skip(size), size);
  }

  blob(): Uint8Array {
    return this.raw(this.count());
  }

  /** Moves past a string and says where and how it is stored. */
  stringSpan(): { encoding: Encoding; start: number; end: number } {
    const header = this.count();
    const start = this.skip(Math.floor(header / 4));
    const encoding = ENCODINGS[header % 4];
    if (!encoding) throw corrupt('a string has an unknown encoding');
    return { encoding, start, end: this.#at };
  }

  string(): string {
    const { encoding, start, end } = this.stringSpan();
    return this.buffer.toString(encoding, start, end);
  }
}
