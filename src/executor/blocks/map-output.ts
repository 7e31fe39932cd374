/** Where the segments lie in a map task's file. Empty ones are left out, so its size follows the data, not the partitions. */
import type { ShuffleIndex } from '../shuffle/writer.ts';

const SEGMENT_BYTES = 16;

/** As bytes: the number of segments and the end of each, as doubles; then their partitions and checksums, as uint32s. */
export class MapIndex {
  static readonly HEADER_BYTES = 8;
  readonly bytes: Uint8Array;
  /** Ascending. */
  readonly partitions: Uint32Array;
  readonly checksums: Uint32Array;
  private readonly ends: Float64Array;

  constructor(bytes: Uint8Array) {
    const count = (bytes.length - MapIndex.HEADER_BYTES) / SEGMENT_BYTES;
    const { buffer } = new Uint8Array(bytes);
    this.bytes = new Uint8Array(buffer);
    this.ends = new Float64Array(buffer, MapIndex.HEADER_BYTES, count);
    this.partitions = new Uint32Array(buffer, MapIndex.HEADER_BYTES + 8 * count, count);
    this.checksums = new Uint32Array(buffer, MapIndex.HEADER_BYTES + 12 * count, count);
  }

  /** Of the whole index that starts with this header. */
  static byteLength(header: Uint8Array): number {
    return MapIndex.HEADER_BYTES + SEGMENT_BYTES * new Float64Array(new Uint8Array(header).buffer, 0, 1)[0];
  }

  static of({ partitions, sizes, checksums }: ShuffleIndex): MapIndex {
    const index = new MapIndex(new Uint8Array(MapIndex.HEADER_BYTES + SEGMENT_BYTES * sizes.length));
    new Float64Array(index.bytes.buffer, 0, 1)[0] = sizes.length;
    for (let i = 0; i < sizes.length; i++) index.ends[i] = index.start(i) + sizes[i];
    index.partitions.set(partitions);
    index.checksums.set(checksums);
    return index;
  }

  get fileBytes(): number {
    return this.start(this.ends.length);
  }

  start(segment: number): number {
    return segment ? this.ends[segment - 1] : 0;
  }
}
