/** A map task's file, wherever it lies: its index, and which of its bytes a read needs. */
import type { ShuffleIndex } from '../shuffle/writer.ts';
import type { ShufflePiece, ShuffleRead } from './api.ts';

export class MapIndex {
  /** For each partition the end of its segment, and then for each its checksum. */
  private readonly numbers: Float64Array;
  readonly partitions: number;

  constructor(bytes: Uint8Array) {
    this.numbers = new Float64Array(new Uint8Array(bytes).buffer);
    this.partitions = this.numbers.length / 2;
  }

  static byteLength(partitions: number): number {
    return 2 * partitions * Float64Array.BYTES_PER_ELEMENT;
  }

  static of({ sizes, checksums }: ShuffleIndex): MapIndex {
    const numbers = Float64Array.from([...sizes, ...checksums]);
    for (let i = 1; i < sizes.length; i++) numbers[i] += numbers[i - 1];
    return new MapIndex(new Uint8Array(numbers.buffer));
  }

  get bytes(): Uint8Array {
    return new Uint8Array(this.numbers.buffer);
  }

  get fileBytes(): number {
    return this.start(this.partitions);
  }

  start(partition: number): number {
    return partition ? this.numbers[partition - 1] : 0;
  }

  checksum(partition: number): number {
    return this.numbers[this.partitions + partition];
  }
}

/** Bytes of one task's file, from `position`, that belong in `target`. */
export interface Stretch {
  readonly taskId: number;
  readonly position: number;
  readonly target: Uint8Array;
}

/** The reply to a read, with its bytes still to be filled from the stretches. `indexes` follows `read.taskIds`. */
export function planRead(
  read: ShuffleRead,
  indexes: readonly MapIndex[],
): { piece: ShufflePiece; stretches: Stretch[] } {
  const { taskIds, partition, offset, maxBytes } = read;
  const sizes = indexes.map((index) => index.start(partition + 1) - index.start(partition));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const bytes = Buffer.allocUnsafeSlow(Math.min(maxBytes, total - offset));
  const stretches: Stretch[] = [];
  for (let i = 0, start = 0, filled = 0; filled < bytes.length; start += sizes[i++]) {
    const skip = offset + filled - start;
    const length = Math.min(sizes[i] - skip, bytes.length - filled);
    if (length <= 0) continue;
    stretches.push({
      taskId: taskIds[i],
      position: indexes[i].start(partition) + skip,
      target: bytes.subarray(filled, filled + length),
    });
    filled += length;
  }
  if (offset) return { stretches, piece: { bytes, sizes: [], checksums: [] } };
  return { stretches, piece: { bytes, sizes, checksums: indexes.map((index) => index.checksum(partition)) } };
}
