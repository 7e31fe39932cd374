/**
 * bzip2, a block at a time. The package's own stream unpacks all that it has been given at once, which a few kilobytes
 * of repeated text turn into gigabytes, so only its block decoder is used.
 */
import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { type Chunks, Lookahead } from '../source/input.ts';
import { corrupt, Flaw, truncated } from '../source/problems.ts';

const LEVEL_BYTES = 100_000;
/** The decoder cannot wait for input, so it is always given more than the largest block takes. */
const MAX_BLOCK_BYTES = 12 * LEVEL_BYTES;
const OUTPUT_BYTES = 256 * 1024;

export async function* bunzip2(chunks: Chunks): Chunks {
  const input = new Lookahead(chunks);
  let bytes: Buffer;
  let bit = 0;
  const bits = (count: number | null): number => {
    const end = count === null ? (bit + 7) & ~7 : bit + count;
    if (end > bytes.length * 8) throw truncated('bzip2');
    let value = 0;
    for (; bit < end; bit++) value = (value << 1) | ((bytes[bit >> 3] >> (7 - (bit & 7))) & 1);
    return value;
  };

  const full: Buffer[] = [];
  let output = Buffer.allocUnsafe(OUTPUT_BYTES);
  let used = 0;
  const put = (byte: number): void => {
    output[used++] = byte;
    if (used < OUTPUT_BYTES) return;
    full.push(output);
    output = Buffer.allocUnsafe(OUTPUT_BYTES);
    used = 0;
  };

  try {
    let work = new Int32Array(0);
    /** `null` between the streams of a file. */
    let crc: number | null = null;
    for (;;) {
      await input.take(bit >> 3);
      bit &= 7;
      bytes = await input.peek(MAX_BLOCK_BYTES);
      if (crc === null && !bytes.length) return;
      try {
        if (crc === null) work = new Int32Array(bzip2.header(bits) * LEVEL_BYTES);
        crc = bzip2.decompress(bits, put, work, work.length, crc ?? 0);
      } catch (error) {
        throw error instanceof Flaw ? error : corrupt('bzip2', 'a block does not decode');
      }
      yield* full.splice(0);
      if (used) yield Buffer.from(output.subarray(0, used));
      used = 0;
    }
  } finally {
    await input.close();
  }
}
