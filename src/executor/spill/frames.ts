/**
 * The stored form of pairs, in shuffle files and spills alike. A frame is one batch, and frames are laid end to end:
 *
 *     u8 version, u8 kind of keys, u8 kind of values, u8 zero, u32 rows, u32 bytes of keys, u32 bytes of values,
 *     the keys, the values
 *
 * Numbers are little-endian. A column is int32s, float64s, or whatever `encodeRows` makes of it.
 */
import { ByteWriter } from '../../codec/bytes.ts';
import { decodeRows, writeRows } from '../../codec/rows.ts';
import { TshellError } from '../../errors/error.ts';
import type { PairBatch } from './pairs.ts';

const VERSION = 1;
const HEADER_BYTES = 16;
const ROWS = 0;
const INT32 = 1;
const FLOAT64 = 2;

const BLANK_HEADER = new Uint8Array(HEADER_BYTES);

export function encodeFrame({ keys, values }: PairBatch): Uint8Array {
  const out = new ByteWriter();
  out.raw(BLANK_HEADER);
  const keyKind = writeColumn(out, keys);
  const middle = out.length;
  const valueKind = writeColumn(out, values);
  const frame = Buffer.allocUnsafe(out.length);
  out.finish(frame);
  frame[0] = VERSION;
  frame[1] = keyKind;
  frame[2] = valueKind;
  frame.writeUInt32LE(keys.length, 4);
  frame.writeUInt32LE(middle - HEADER_BYTES, 8);
  frame.writeUInt32LE(frame.length - middle, 12);
  return frame;
}

/** Reads whole frames from chunks that may be cut anywhere. A chunk must stay unchanged once it has been given. */
export function* decodeFrames(chunks: Iterable<Uint8Array>): Generator<PairBatch> {
  /** The start of a header or a frame that the last chunk left unfinished, with room for the rest. */
  let partial: Uint8Array | undefined;
  let filled = 0;
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      if (partial === undefined) {
        const length = chunk.length - at < HEADER_BYTES ? HEADER_BYTES : frameLength(chunk, at);
        if (at + length <= chunk.length) {
          yield decodeFrame(chunk.subarray(at, at + length));
          at += length;
          continue;
        }
        partial = Buffer.allocUnsafe(length);
        filled = 0;
      }
      const piece = chunk.subarray(at, at + partial.length - filled);
      partial.set(piece, filled);
      filled += piece.length;
      at += piece.length;
      if (filled < partial.length) break;
      const length = frameLength(partial, 0);
      if (length > filled) {
        partial = Buffer.concat([partial], length);
      } else {
        yield decodeFrame(partial);
        partial = undefined;
      }
    }
  }
  if (partial !== undefined) throw damaged('it ends in the middle of a frame');
}

function frameLength(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== VERSION) throw damaged(`a frame has version ${bytes[at]}, not ${VERSION}`);
  const view = viewOf(bytes);
  return HEADER_BYTES + view.getUint32(at + 8, true) + view.getUint32(at + 12, true);
}

function decodeFrame(frame: Uint8Array): PairBatch {
  const view = viewOf(frame);
  const rows = view.getUint32(4, true);
  const middle = HEADER_BYTES + view.getUint32(8, true);
  const column = (kind: number, start: number, end: number): ArrayLike<unknown> => {
    const bytes = frame.subarray(start, end);
    if (kind === INT32 && bytes.length === 4 * rows) return readNumbers(new Int32Array(rows), bytes);
    if (kind === FLOAT64 && bytes.length === 8 * rows) return readNumbers(new Float64Array(rows), bytes);
    const values = kind === ROWS ? decodeRows(bytes) : undefined;
    if (values?.length !== rows) throw damaged('a column does not match its header');
    return values;
  };
  return { keys: column(frame[1], HEADER_BYTES, middle), values: column(frame[2], middle, frame.length) };
}

/** Returns the column's kind. */
function writeColumn(out: ByteWriter, values: ArrayLike<unknown>): number {
  if (values instanceof Int32Array || values instanceof Float64Array) {
    out.raw(values);
    return values instanceof Int32Array ? INT32 : FLOAT64;
  }
  writeRows(out, values);
  return ROWS;
}

/** Copied, because a typed array must be aligned. */
function readNumbers<T extends Int32Array | Float64Array>(numbers: T, bytes: Uint8Array): T {
  new Uint8Array(numbers.buffer).set(bytes);
  return numbers;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function damaged(reason: string): TshellError {
  return new TshellError('SHUFFLE_DAMAGED', `Shuffled data cannot be read: ${reason}.`, {
    remedy: "Run the job again. If this repeats, check the executors' local disks.",
    fault: 'cluster',
  });
}
