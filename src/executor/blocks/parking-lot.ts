/** Map output in a folder that every executor can reach. A file there is its index and then its bytes. */

import type { Environment } from '../../plan/hosts.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import type { Location } from '../../storage/file-system.ts';
import { child } from '../../storage/location.ts';
import { storageOf } from '../../storage/storage.ts';
import type { BlockId } from './api.ts';
import type { ShuffleStore } from './shuffle-store.ts';
import type { ReadRange } from './stored-outputs.ts';

export class ParkingLot {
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
    await mapConcurrently(blocks, (block) =>
      storageOf(this.host).write(this.fileOf(block.rddId, block.taskId), pieces(block)),
    );
  }

  rangeOf(rddId: number): ReadRange {
    return (taskId, start, end) => storageOf(this.host).read(this.fileOf(rddId, taskId), { start, end });
  }

  private fileOf(rddId: number, taskId: number): Location {
    return child(this.folder, String(rddId), String(taskId));
  }
}
