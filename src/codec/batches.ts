import { encodeRows } from './rows.ts';

/** Small enough to hold several at once anywhere, and large enough that each one's own cost is lost. */
const TARGET_BYTES = 2 ** 19;
const MAX_ROWS = 2 ** 16;
const FIRST_ROWS = 16;

/** Encodes rows of any size in pieces of about the same size, judging each piece by the last. */
export function* encodeBatches(rows: readonly unknown[]): Generator<Uint8Array> {
  for (let start = 0, length = FIRST_ROWS; start < rows.length; ) {
    const bytes = encodeRows(rows.slice(start, start + length));
    yield bytes;
    start += length;
    length = Math.max(1, Math.min(MAX_ROWS, length * 16, Math.floor((length * TARGET_BYTES) / bytes.length)));
  }
}
