/** HDFS keeps a CRC for every few hundred bytes of a block, and leaves it to the reader to check them. */
import { crc32 } from 'node:zlib';
import type { Decoded } from '../proto/codec.ts';
import type { Checksum } from '../proto/data-transfer.ts';

const SUM_BYTES = 4;
const CASTAGNOLI = 0x82f63b78;

type Crc = (data: DataView, start: number, end: number) => number;

/**
 * Node has no CRC-32C, and WebAssembly reserves more memory than YARN allows. So: by table, 16 bytes at a step. The
 * table is a local, because the bundler turns a module's constants into variables, and V8 then checks every index.
 */
function makeCrc32c(): Crc {
  /** `table[256 * n + byte]` is what `byte` adds when `n` more bytes follow it. */
  const table = new Int32Array(16 * 256);
  for (let at = 0; at < table.length; at++) {
    let crc = at < 256 ? at : table[at - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CASTAGNOLI : 0);
    table[at] = crc;
  }
  const share = (word: number, after: number): number =>
    table[256 * (after + 3) + (word & 0xff)] ^
    table[256 * (after + 2) + ((word >>> 8) & 0xff)] ^
    table[256 * (after + 1) + ((word >>> 16) & 0xff)] ^
    table[256 * after + (word >>> 24)];
  return (data, start, end) => {
    let crc = -1;
    let at = start;
    for (; at + 16 <= end; at += 16) {
      crc =
        share(data.getInt32(at + 12, true), 0) ^
        share(data.getInt32(at + 8, true), 4) ^
        share(data.getInt32(at + 4, true), 8) ^
        share(data.getInt32(at, true) ^ crc, 12);
    }
    for (; at < end; at++) crc = (crc >>> 8) ^ table[(crc ^ data.getUint8(at)) & 0xff];
    return ~crc;
  };
}

/** Made on first use, since most threads read no file. */
let crc32c: Crc | undefined;

export function checksumsMatch(data: Buffer, sums: Buffer, kind: Decoded<typeof Checksum>): boolean {
  const { type, bytesPerChecksum: step } = kind;
  if (!type || sums.length !== SUM_BYTES * Math.ceil(data.length / step)) return false;
  crc32c ??= makeCrc32c();
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  for (let start = 0, at = 0; start < data.length; start += step, at += SUM_BYTES) {
    const end = Math.min(start + step, data.length);
    const sum = type === 'CHECKSUM_CRC32C' ? crc32c(view, start, end) : crc32(data.subarray(start, end)) | 0;
    if (sum !== sums.readInt32BE(at)) return false;
  }
  return true;
}
