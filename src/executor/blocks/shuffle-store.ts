import { rmSync } from 'node:fs';
import { readInto } from '../../storage/local-bytes.ts';
import { type BlockId, blockGone, matches, type ShufflePiece, type ShuffleRead } from './api.ts';
import { shuffleFile } from './files.ts';
import { MapGroups } from './map-group.ts';
import type { MapIndex } from './map-output.ts';
import { publish, withdraw } from './node-service.ts';

const FILE_PIECE_BYTES = 2 ** 22;
/** A file of this many segments, and smaller ones than this on average, is read once: opening it costs more than a segment. */
const MANY_SEGMENTS = 32;
const SMALL_SEGMENT_BYTES = 1024;
const MAX_HELD_BYTES = 32 * 2 ** 20;

/** The files that map tasks have written here, or that a leaving executor has handed over, with their indexes. */
export class ShuffleStore {
  bytes = 0;
  private readonly byTask = new Map<number, BlockId & { index: MapIndex }>();
  private readonly groups = new MapGroups();
  private readonly held = new Map<number, Uint8Array>();
  private heldBytes = 0;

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

  read(read: ShuffleRead): ShufflePiece | null {
    const { rddId, taskIds } = read;
    const indexesOf = (ids: readonly number[]): MapIndex[] => ids.map((taskId) => this.indexOf({ rddId, taskId }));
    const group = this.groups.get(read) ?? (taskIds && this.groups.add(read, taskIds, indexesOf(taskIds)));
    if (!group) return null;
    const { piece, stretches } = group.plan(read);
    for (const { taskId, index, position, target } of stretches) {
      const whole = this.held.get(taskId) ?? this.holdIfFine(taskId, index);
      if (whole) target.set(whole.subarray(position, position + target.length));
      else readInto(target, shuffleFile(this.dirs, taskId), position);
    }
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
      this.groups.forget(output.rddId);
      this.bytes -= output.index.fileBytes;
      if (this.held.delete(output.taskId)) this.heldBytes -= output.index.fileBytes;
      if (this.publishes) withdraw(shuffleFile(this.dirs, output.taskId), output.taskId);
      rmSync(shuffleFile(this.dirs, output.taskId), { force: true });
    }
  }

  private holdIfFine(taskId: number, { partitions: { length }, fileBytes }: MapIndex): Uint8Array | undefined {
    const isFine = length >= MANY_SEGMENTS && fileBytes < length * SMALL_SEGMENT_BYTES;
    if (!isFine || this.heldBytes + fileBytes > MAX_HELD_BYTES) return undefined;
    const whole = Buffer.allocUnsafeSlow(fileBytes);
    readInto(whole, shuffleFile(this.dirs, taskId), 0);
    this.held.set(taskId, whole);
    this.heldBytes += fileBytes;
    return whole;
  }
}
