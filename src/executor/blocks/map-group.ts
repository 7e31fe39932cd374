/**
 * The map outputs of a shuffle that one holder has, indexed by partition. Every reduce task asks for the same group, so
 * it is indexed once, and a read then costs only as much as the segments that are there.
 */
import type { Segments, ShufflePiece, ShuffleRead } from './api.ts';
import type { MapIndex } from './map-output.ts';

/** Bytes of one task's file, from `position`, that belong in `target`. */
export interface Stretch {
  readonly taskId: number;
  readonly index: MapIndex;
  readonly position: number;
  readonly target: Uint8Array;
}

export class MapGroup {
  /** Partition `p` has the entries from `starts[p]` up to `starts[p + 1]`: which member, and which of its segments. */
  private readonly starts: Uint32Array;
  private readonly members: Uint32Array;
  private readonly segments: Uint32Array;

  /** `indexes` follows `taskIds`. */
  constructor(
    private readonly taskIds: readonly number[],
    private readonly indexes: readonly MapIndex[],
    partitions: number,
  ) {
    const starts = new Uint32Array(partitions + 1);
    for (const index of indexes) for (const partition of index.partitions) starts[partition + 1]++;
    for (let partition = 0; partition < partitions; partition++) starts[partition + 1] += starts[partition];
    this.starts = starts;
    this.members = new Uint32Array(starts[partitions]);
    this.segments = new Uint32Array(starts[partitions]);
    const next = starts.slice();
    for (const [member, index] of indexes.entries()) {
      for (let segment = 0; segment < index.partitions.length; segment++) {
        const entry = next[index.partitions[segment]]++;
        this.members[entry] = member;
        this.segments[entry] = segment;
      }
    }
  }

  /** The reply to a read, with its bytes still to be filled from the stretches. */
  plan({ partition, offset, maxBytes }: ShuffleRead): { piece: ShufflePiece; stretches: Stretch[] } {
    const found: Segments = { members: [], sizes: [], checksums: [] };
    const positions: number[] = [];
    for (let entry = this.starts[partition]; entry < this.starts[partition + 1]; entry++) {
      const [member, segment] = [this.members[entry], this.segments[entry]];
      const index = this.indexes[member];
      positions.push(index.start(segment));
      found.members.push(member);
      found.sizes.push(index.start(segment + 1) - index.start(segment));
      found.checksums.push(index.checksums[segment]);
    }
    const { members, sizes } = found;
    const bytes = Buffer.allocUnsafeSlow(Math.min(maxBytes, sizes.reduce((sum, size) => sum + size, 0) - offset));
    const stretches: Stretch[] = [];
    for (let i = 0, start = 0, filled = 0; filled < bytes.length; start += sizes[i++]) {
      const skip = offset + filled - start;
      const length = Math.min(sizes[i] - skip, bytes.length - filled);
      if (length <= 0) continue;
      const [taskId, index] = [this.taskIds[members[i]], this.indexes[members[i]]];
      stretches.push({ taskId, index, position: positions[i] + skip, target: bytes.subarray(filled, filled + length) });
      filled += length;
    }
    return { stretches, piece: { bytes, segments: offset ? undefined : found } };
  }
}

/** The groups that have been read. */
export class MapGroups {
  private readonly byRdd = new Map<number, Map<string, MapGroup>>();

  get({ rddId, group }: ShuffleRead): MapGroup | undefined {
    return this.byRdd.get(rddId)?.get(group);
  }

  add({ rddId, group, partitions }: ShuffleRead, taskIds: readonly number[], indexes: readonly MapIndex[]): MapGroup {
    const added = new MapGroup(taskIds, indexes, partitions);
    this.byRdd.set(rddId, (this.byRdd.get(rddId) ?? new Map()).set(group, added));
    return added;
  }

  forget(rddId: number): void {
    this.byRdd.delete(rddId);
  }
}
