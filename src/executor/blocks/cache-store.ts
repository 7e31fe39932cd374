/**
 * Cached partitions, as encoded batches: each wholly in memory or wholly in one file. When memory is full, the least
 * recently used partitions of other RDDs make room. Those of the same RDD never do, or a scan of an RDD larger than
 * memory would push out each partition just before it is needed.
 */
import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { StorageLevel } from '../../plan/graph.ts';
import { readInto } from '../../storage/local-bytes.ts';
import { type BlockId, blockGone, matches } from './api.ts';
import { dirForTask } from './files.ts';

const READ_BYTES = 2 ** 20;

interface Block extends BlockId {
  readonly level: StorageLevel;
  /** Where each batch starts, and last the block's size. */
  readonly offsets: number[];
  /** Absent once it is on disk. */
  batches: Uint8Array[] | undefined;
}

const keyOf = ({ rddId, partition, taskId }: BlockId): string => `cache-${rddId}-${partition}-${taskId}`;
const sizeOf = ({ offsets }: Block): number => offsets[offsets.length - 1];

export class CacheStore {
  memoryBytes = 0;
  diskBytes = 0;
  /** Least recently used first. */
  private readonly blocks = new Map<string, Block>();

  constructor(
    private readonly dirs: readonly string[],
    private readonly limitBytes: number,
    private readonly onFreed: (bytes: number) => void = () => {},
  ) {}

  /** The first call for a block has no batch, and creates it. False if the block is not being kept. */
  append({ level, batch, ...id }: BlockId & { level: StorageLevel; batch?: Uint8Array }): boolean {
    if (!batch) {
      this.blocks.set(keyOf(id), { ...id, level, offsets: [0], batches: level === 'disk' ? undefined : [] });
      return true;
    }
    const block = this.blocks.get(keyOf(id));
    if (!block) return false;
    if (block.batches && !this.makeRoom(batch.length, block.rddId) && !this.evict(block)) return false;
    if (block.batches) {
      block.batches.push(batch);
      this.memoryBytes += batch.length;
    } else {
      appendFileSync(this.fileOf(block), batch);
      this.diskBytes += batch.length;
    }
    block.offsets.push(sizeOf(block) + batch.length);
    return true;
  }

  read(id: BlockId, from: number): { batches: Uint8Array[]; isLast: boolean } {
    const block = this.blocks.get(keyOf(id));
    if (!block) throw blockGone(id.rddId);
    this.blocks.delete(keyOf(id));
    this.blocks.set(keyOf(id), block);
    const { offsets } = block;
    let to = from;
    while (to < offsets.length - 1 && offsets[to] - offsets[from] < READ_BYTES) to++;
    return {
      batches: block.batches?.slice(from, to) ?? this.readFile(block, from, to),
      isLast: to === offsets.length - 1,
    };
  }

  drop(filter: Partial<BlockId>): void {
    for (const block of this.blocks.values()) if (matches(block, filter)) this.remove(block);
  }

  private readFile(block: Block, from: number, to: number): Uint8Array[] {
    const edges = block.offsets.slice(from, to + 1).map((offset) => offset - block.offsets[from]);
    const bytes = Buffer.allocUnsafeSlow(edges[to - from]);
    if (bytes.length) readInto(bytes, this.fileOf(block), block.offsets[from]);
    return edges.slice(1).map((end, i) => bytes.subarray(edges[i], end));
  }

  private makeRoom(bytes: number, forRdd: number): boolean {
    for (const block of this.blocks.values()) {
      if (this.memoryBytes + bytes <= this.limitBytes || bytes > this.limitBytes) break;
      if (block.batches && block.rddId !== forRdd) this.evict(block);
    }
    return this.memoryBytes + bytes <= this.limitBytes;
  }

  /** Takes a block out of memory. False if its level does not let it go to disk, so that it is gone. */
  private evict(block: Block): boolean {
    if (block.level === 'memory') {
      this.remove(block);
      return false;
    }
    const file = this.fileOf(block);
    try {
      for (const batch of block.batches ?? []) appendFileSync(file, batch);
    } catch (error) {
      rmSync(file, { force: true });
      throw error;
    }
    this.free(block);
    this.diskBytes += sizeOf(block);
    return true;
  }

  private remove(block: Block): void {
    this.blocks.delete(keyOf(block));
    if (block.batches) {
      this.free(block);
    } else {
      this.diskBytes -= sizeOf(block);
      rmSync(this.fileOf(block), { force: true });
    }
  }

  private free(block: Block): void {
    block.batches = undefined;
    this.memoryBytes -= sizeOf(block);
    this.onFreed(sizeOf(block));
  }

  private fileOf(block: Block): string {
    return join(dirForTask(this.dirs, block.taskId), keyOf(block));
  }
}
