/** Cuts a stream of bytes into blocks of whole records, so that each block decodes and parses by itself. */
import type { Chunks } from '../source/input.ts';

export const LF = 0x0a;
export const CR = 0x0d;

/** Small enough that a block's text is born and dies in V8's young generation. */
const PIECE_BYTES = 64 * 1024;

/** Knows where records end. It is shown every byte once, in order, and never half of a CRLF. */
export interface Cutter {
  /**
   * The offsets just past the first and the last record end in `piece`; 0 for both if there is none. It looks no
   * further than the first that is at least `stop`.
   */
  scan(piece: Buffer, stop: number): { first: number; last: number };
}

/** Just past the first LF, CRLF or CR at or after `from`, or 0. */
export function nextLineEnd(bytes: Buffer, from: number): number {
  const lf = bytes.indexOf(LF, from);
  const cr = bytes.subarray(0, lf < 0 ? bytes.length : lf).indexOf(CR, from);
  return cr < 0 || cr + 1 === lf ? lf + 1 : cr + 1;
}

export const lineCutter: Cutter = {
  scan(piece, stop) {
    const first = nextLineEnd(piece, 0);
    if (!first) return { first, last: 0 };
    const atStop = stop <= piece.length ? nextLineEnd(piece, stop - 1) : 0;
    if (atStop) return { first, last: atStop };
    const lf = piece.lastIndexOf(LF) + 1;
    return { first, last: lf + piece.subarray(lf).lastIndexOf(CR) + 1 };
  },
};

/** The same bytes, about `size` at a time, with no CRLF cut in two. */
export async function* pieces(chunks: Chunks, size = PIECE_BYTES): Chunks {
  let heldCr: Buffer | undefined;
  for await (const chunk of chunks) {
    let bytes: Buffer = heldCr ? Buffer.concat([heldCr, chunk]) : chunk;
    heldCr = bytes.at(-1) === CR ? bytes.subarray(-1) : undefined;
    if (heldCr) bytes = bytes.subarray(0, -1);
    for (let at = 0; at < bytes.length; ) {
      const end = at + size + Number(bytes[at + size - 1] === CR && bytes[at + size] === LF);
      yield bytes.subarray(at, end);
      at = end;
    }
  }
  if (heldCr) yield heldCr;
}

export function countLineEnds(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) count++;
  for (let at = bytes.indexOf(CR); at >= 0; at = bytes.indexOf(CR, at + 1)) if (bytes[at + 1] !== LF) count++;
  return count;
}

/** The offset after the first `count` lines, or the length if there are fewer. */
export function afterLines(bytes: Buffer, count: number): number {
  let at = 0;
  for (let i = 0; i < count && at < bytes.length; i++) at = nextLineEnd(bytes, at) || bytes.length;
  return at;
}

export interface Block {
  /** Good only until the next block is asked for. */
  readonly bytes: Buffer;
  readonly offset: number;
}

export class RecordTooLong extends Error {
  constructor(readonly offset: number) {
    super('A record is over the size limit');
  }
}

interface Span {
  /** The offset of the stream's first byte. */
  readonly from: number;
  /** Whether that byte belongs to a record that started earlier, which is then left out. */
  readonly isMidRecord: boolean;
  /** A record that starts here or later is left out. */
  readonly end: number;
  readonly maxRecordBytes: number;
}

function joinIn(room: Buffer, parts: readonly Buffer[]): Buffer {
  if (parts.reduce((sum, part) => sum + part.length, 0) > room.length) return Buffer.concat(parts);
  let length = 0;
  for (const part of parts) length += part.copy(room, length);
  return room.subarray(0, length);
}

export async function* blocks(chunks: Chunks, cutter: Cutter, span: Span): AsyncIterable<Block> {
  const { end, maxRecordBytes } = span;
  let isForeign = span.isMidRecord;
  let position = span.from;
  /** The unfinished record, and where it starts. */
  let pending: Buffer[] = [];
  let offset = position;
  // Most blocks start in the piece before. Fresh memory for each would cost more than the copying.
  const room = Buffer.allocUnsafeSlow(2 * PIECE_BYTES);
  // A record inside one piece is never measured, so a piece must not be over the limit.
  for await (const piece of pieces(chunks, Math.min(PIECE_BYTES, maxRecordBytes - 1))) {
    const { first, last } = cutter.scan(piece, Math.max(1, end - position));
    if (isForeign) offset = position + (first || piece.length);
    else if (position + (first || piece.length) - offset > maxRecordBytes) throw new RecordTooLong(offset);
    if (first) {
      const own = piece.subarray(isForeign ? first : 0, last);
      if (own.length) yield { bytes: pending.length ? joinIn(room, [...pending, own]) : own, offset };
      pending = [];
      offset = position + last;
      isForeign = false;
    }
    if (offset >= end) return;
    if (!isForeign && last < piece.length) pending.push(piece.subarray(last));
    position += piece.length;
  }
  if (pending.length) yield { bytes: Buffer.concat(pending), offset };
}
