/** Reads map output that no executor holds. Wherever it lies, a task's file is its index and then its bytes. */
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { ShufflePiece, ShuffleRead } from './api.ts';
import { MapIndex, planRead } from './map-output.ts';

/** `end` is exclusive. */
export type ReadRange = (taskId: number, start: number, end: number) => AsyncIterable<Uint8Array>;

async function fill(target: Uint8Array, range: ReadRange, taskId: number, start: number): Promise<Uint8Array> {
  let filled = 0;
  for await (const chunk of range(taskId, start, start + target.length)) {
    target.set(chunk, filled);
    filled += chunk.length;
  }
  if (filled < target.length) throw new Error('a file of map output is shorter than it was written.');
  return target;
}

export class StoredOutputs {
  /** By RDD, then by task. */
  private readonly indexes = new Map<number, Map<number, MapIndex>>();

  async read(read: ShuffleRead, range: ReadRange): Promise<ShufflePiece> {
    const { rddId, taskIds } = read;
    const indexBytes = MapIndex.byteLength(read.partitions);
    const known = this.indexes.get(rddId) ?? new Map<number, MapIndex>();
    this.indexes.set(rddId, known);
    const indexes = await mapConcurrently(taskIds, async (taskId) => {
      const index = known.get(taskId) ?? new MapIndex(await fill(new Uint8Array(indexBytes), range, taskId, 0));
      known.set(taskId, index);
      return index;
    });
    const { piece, stretches } = planRead(read, indexes);
    await mapConcurrently(stretches, ({ target, taskId, position }) =>
      fill(target, range, taskId, indexBytes + position),
    );
    return piece;
  }

  forget(rddId: number): void {
    this.indexes.delete(rddId);
  }
}
