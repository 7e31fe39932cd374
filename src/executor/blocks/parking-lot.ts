/** Map output in a folder that every executor can reach. A file there is its index and then its bytes. */
import type { Environment } from '../../plan/hosts.ts';
import type { Location } from '../../storage/file-system.ts';
import { child } from '../../storage/location.ts';
import { storageOf } from '../../storage/storage.ts';
import type { BlockId, ShufflePiece, ShuffleRead } from './api.ts';
import { MapIndex, planRead } from './map-output.ts';
import type { ShuffleStore } from './shuffle-store.ts';

const IN_FLIGHT = 8;

async function inGroups<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (let i = 0; i < items.length; i += IN_FLIGHT)
    results.push(...(await Promise.all(items.slice(i, i + IN_FLIGHT).map(work))));
  return results;
}

export class ParkingLot {
  /** By RDD, then by task. */
  private readonly indexes = new Map<number, Map<number, MapIndex>>();

  constructor(
    private readonly host: { readonly environment: Environment },
    private readonly folder: Location,
  ) {}

  async park(store: ShuffleStore, blocks: readonly BlockId[]): Promise<void> {
    function* pieces(block: BlockId): Generator<Uint8Array> {
      const index = store.indexOf(block);
      yield index.bytes;
      for (let offset = 0; offset < index.fileBytes; ) {
        const bytes = store.readFile(block, offset);
        yield bytes;
        offset += bytes.length;
      }
    }
    await inGroups(blocks, (block) =>
      storageOf(this.host).write(this.fileOf(block.rddId, block.taskId), pieces(block)),
    );
  }

  async read(read: ShuffleRead): Promise<ShufflePiece> {
    const { rddId, taskIds } = read;
    const indexBytes = MapIndex.byteLength(read.partitions);
    const known = this.indexes.get(rddId) ?? new Map<number, MapIndex>();
    this.indexes.set(rddId, known);
    const indexes = await inGroups(taskIds, async (taskId) => {
      const index = known.get(taskId) ?? new MapIndex(await this.fill(new Uint8Array(indexBytes), rddId, taskId, 0));
      known.set(taskId, index);
      return index;
    });
    const { piece, stretches } = planRead(read, indexes);
    await inGroups(stretches, ({ target, taskId, position }) =>
      this.fill(target, rddId, taskId, indexBytes + position),
    );
    return piece;
  }

  forget(rddId: number): void {
    this.indexes.delete(rddId);
  }

  private async fill(target: Uint8Array, rddId: number, taskId: number, start: number): Promise<Uint8Array> {
    let filled = 0;
    for await (const chunk of storageOf(this.host).read(this.fileOf(rddId, taskId), {
      start,
      end: start + target.length,
    })) {
      target.set(chunk, filled);
      filled += chunk.length;
    }
    if (filled < target.length) throw new Error('a parked file is shorter than it was written.');
    return target;
  }

  private fileOf(rddId: number, taskId: number): Location {
    return child(this.folder, String(rddId), String(taskId));
  }
}
