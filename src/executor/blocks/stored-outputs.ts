/** Reads map output that no executor holds. Wherever it lies, a task's file is its index and then its bytes. */
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { ShufflePiece, ShuffleRead } from './api.ts';
import { MapGroups } from './map-group.ts';
import { MapIndex } from './map-output.ts';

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

async function readIndex(range: ReadRange, taskId: number): Promise<MapIndex> {
  const header = await fill(new Uint8Array(MapIndex.HEADER_BYTES), range, taskId, 0);
  const length = MapIndex.byteLength(header);
  return new MapIndex(length > header.length ? await fill(new Uint8Array(length), range, taskId, 0) : header);
}

export class StoredOutputs {
  private readonly groups = new MapGroups();

  async read(read: ShuffleRead, range: ReadRange): Promise<ShufflePiece | null> {
    const { taskIds } = read;
    const group =
      this.groups.get(read) ??
      (taskIds && this.groups.add(read, taskIds, await mapConcurrently(taskIds, (id) => readIndex(range, id))));
    if (!group) return null;
    const { piece, stretches } = group.plan(read);
    await mapConcurrently(stretches, ({ target, taskId, index, position }) =>
      fill(target, range, taskId, index.bytes.length + position),
    );
    return piece;
  }

  forget(rddId: number): void {
    this.groups.forget(rddId);
  }
}
