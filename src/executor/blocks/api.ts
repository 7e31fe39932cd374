/** Blocks belong to an executor's main thread, so they outlive a task thread that is cancelled or runs out of heap. */
import { TshellError } from '../../errors/error.ts';
import { defineService } from '../../net/rpc.ts';
import type { BlockFilter, BlockId } from '../../plan/executor-api.ts';
import type { StorageLevel } from '../../plan/graph.ts';
import type { ShuffleIndex } from '../shuffle/writer.ts';

export type { BlockId };

/** A stretch of one partition's segments from a group of map tasks, taken as if they lay end to end. */
export interface ShuffleRead {
  readonly executorId: string;
  readonly rddId: number;
  /** Stands for `taskIds`, which a reader may leave out in the hope that another has sent them. */
  readonly group: string;
  readonly taskIds?: readonly number[];
  readonly partition: number;
  readonly partitions: number;
  readonly offset: number;
  readonly maxBytes: number;
}

/** Those that are not empty. `members` are their tasks' places in the group. */
export interface Segments {
  readonly members: number[];
  readonly sizes: number[];
  readonly checksums: number[];
}

export interface ShufflePiece {
  readonly bytes: Uint8Array;
  /** With the stretch at offset 0. */
  readonly segments?: Segments;
}

export interface BlockReads {
  /** `null` if `taskIds` must be sent. */
  readShuffle(read: ShuffleRead): ShufflePiece | null;
  /** Some batches, from batch number `from` on. */
  readCache(read: BlockId & { executorId: string; from: number }): { batches: Uint8Array[]; isLast: boolean };
}

/** Served to other executors, and to task threads, whose reads are passed on to the executor that they name. */
export const blockService = defineService<BlockReads>('blocks');

/** Served to other executors, for taking over this one's shuffle files. */
export const handOverService = defineService<{
  index(block: BlockId): Uint8Array;
  piece(input: { block: BlockId; offset: number }): Uint8Array;
}>('handOver');

/** Served to task threads only. */
export const storeService = defineService<{
  addShuffle(block: BlockId & ShuffleIndex): void;
  /** Adds a batch to a cached partition. False if there is no room, and the partition has been dropped. */
  appendCache(input: BlockId & { level: StorageLevel; batch?: Uint8Array }): boolean;
  drop(blocks: BlockFilter): void;
}>('store');

export function matches(block: BlockId, { rddId, partition, taskId }: Partial<BlockId>): boolean {
  return (
    (rddId ?? block.rddId) === block.rddId &&
    (partition ?? block.partition) === block.partition &&
    (taskId ?? block.taskId) === block.taskId
  );
}

export function blockGone(rddId: number): TshellError {
  return new TshellError('BLOCK_GONE', `A block of RDD ${rddId} is no longer there.`);
}
