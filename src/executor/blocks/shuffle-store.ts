import { rmSync } from 'node:fs';
import { readInto } from '../../storage/local-bytes.ts';
import { type BlockId, blockGone, matches, type ShufflePiece, type ShuffleRead } from './api.ts';
import { shuffleFile } from './files.ts';
import { type MapIndex, planRead } from './map-output.ts';
import { publish, withdraw } from './node-service.ts';

const FILE_PIECE_BYTES = 2 ** 22;

/** The files that map tasks have written here, or that a leaving executor has handed over, with their indexes. */
export class ShuffleStore {
  bytes = 0;
  private readonly byTask = new Map<number, BlockId & { index: MapIndex }>();

  /** With `publishes`, the node's shuffle service can serve the files after this executor has ended. */
  constructor(
    private readonly dirs: readonly string[],
    private readonly publishes = false,
  ) {}

  add({ rddId, partition, taskId }: BlockId, index: MapIndex): void {
    if (this.publishes) publish(shuffleFile(this.dirs, taskId), taskId, index);
    this.byTask.set(taskId, { rddId, partition, taskId, index });
    this.bytes += index.fileBytes;
  }

  indexOf({ rddId, taskId }: Omit<BlockId, 'partition'>): MapIndex {
    const output = this.byTask.get(taskId);
    if (!output) throw blockGone(rddId);
    return output.index;
  }

  read(read: ShuffleRead): ShufflePiece {
    const indexes = read.taskIds.map((taskId) => this.indexOf({ rddId: read.rddId, taskId }));
    const { piece, stretches } = planRead(read, indexes);
    for (const { taskId, position, target } of stretches) readInto(target, shuffleFile(this.dirs, taskId), position);
    return piece;
  }

  /** A piece of a whole file, for moving it; empty at the end. */
  readFile(block: BlockId, offset: number): Uint8Array {
    const bytes = Buffer.allocUnsafeSlow(Math.min(FILE_PIECE_BYTES, this.indexOf(block).fileBytes - offset));
    if (bytes.length) readInto(bytes, shuffleFile(this.dirs, block.taskId), offset);
    return bytes;
  }

  drop(filter: Partial<BlockId>): void {
    const candidates = filter.taskId === undefined ? this.byTask.values() : [this.byTask.get(filter.taskId)];
    for (const output of candidates) {
      if (!output || !matches(output, filter)) continue;
      this.byTask.delete(output.taskId);
      this.bytes -= output.index.fileBytes;
      if (this.publishes) withdraw(shuffleFile(this.dirs, output.taskId), output.taskId);
      rmSync(shuffleFile(this.dirs, output.taskId), { force: true });
    }
  }
}
