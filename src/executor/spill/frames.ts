/**
 * The stored form of pairs, in shuffle files and spills alike. A frame is one batch, and frames are laid end to end:
 *
 *     u8 version, u8 kind of keys, u8 kind of values, u8 zero, u32 rows, u32 bytes of keys, u32 bytes of values,
 *     the keys, the values
 *
 * Numbers are little-endian. A column is int32s, float64s, or whatever `encodeRows` makes of it.
 */
import { decodeRows, encodeRows } from '../../codec/rows.ts';
import { TshellError } from '../../errors/error.ts';
import type { PairBatch } from './pairs.ts';

const VERSION = 1;
const HEADER_BYTES = 16;
const ROWS = 0;
const INT32 = 1;
const FLOAT64 = 2;

type Encoded = Uint8Array | Int32Array | Float64Array;

export function encodeFrame(batch: PairBatch): Uint8Array {
  const keys = encodeColumn(batch.keys);
  const values = encodeColumn(batch.values);
  const frame = Buffer.allocUnsafe(HEADER_BYTES + keys.byteLength + values.byteLength);
  const view = viewOf(frame);
  frame[0] = VERSION;
  frame[1] = writeColumn(keys, frame, view, HEADER_BYTES);
  frame[2] = writeColumn(values, frame, view, HEADER_BYTES + keys.byteLength);
  frame[3] = 0;
  view.setUint32(4, batch.keys.length, true);
  view.setUint32(8, keys.byteLength, true);
  view.setUint32(12, values.byteLength, true);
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
    if (kind === INT32 && end - start === 4 * rows) return readIntegers(view, start, rows);
    if (kind === FLOAT64 && end - start === 8 * rows) return readFloats(view, start, rows);
    const values = kind === ROWS ? decodeRows(frame.subarray(start, end)) : undefined;
    if (values?.length !== rows) throw damaged('a column does not match its header');
    return values;
  };
  return { keys: column(frame[1], HEADER_BYTES, middle), values: column(frame[2], middle, frame.length) };
}

function encodeColumn(values: ArrayLike<unknown>): Encoded {
  return values instanceof Int32Array || values instanceof Float64Array ? values : encodeRows(values);
}

/** Returns the column's kind. */
function writeColumn(column: Encoded, frame: Uint8Array, view: DataView, at: number): number {
  if (column instanceof Int32Array) {
    for (let i = 0; i < column.length; i++) view.setInt32(at + 4 * i, column[i], true);
    return INT32;
  }
  if (column instanceof Float64Array) {
    for (let i = 0; i < column.length; i++) view.setFloat64(at + 8 * i, column[i], true);
    return FLOAT64;
  }
  frame.set(column, at);
  return ROWS;
}

function readIntegers(view: DataView, at: number, rows: number): Int32Array {
  const values = new Int32Array(rows);
  for (let i = 0; i < rows; i++) values[i] = view.getInt32(at + 4 * i, true);
  return values;
}

function readFloats(view: DataView, at: number, rows: number): Float64Array {
  const values = new Float64Array(rows);
  for (let i = 0; i < rows; i++) values[i] = view.getFloat64(at + 8 * i, true);
  return values;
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
