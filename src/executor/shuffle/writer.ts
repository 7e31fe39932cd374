/**
 * The map side of a shuffle: one file that holds each partition's segment, end to end. The same rows in the same order
 * give the same bytes, unless the heap ran so low that it forced a spill. Values of one key keep their order.
 *
 * With `combine`, values are folded by key first. A full table is simply written out and started again, since the
 * reader has to merge a key's combiners anyway.
 */
import { crc32 } from 'node:zlib';
import { hashPartition } from '../../codec/partition.ts';
import { BLOCK_ROWS, type Combine, Combiners } from '../spill/combiners.ts';
import { Scatter } from '../spill/scatter.ts';
import type { Workspace } from '../spill/workspace.ts';
import { copyOf, ReuseGuard } from './reuse-guard.ts';

export interface ShuffleWriterOptions {
  /** Its folder must exist. Until `finish` has returned, disposing of the workspace removes it. */
  readonly file: string;
  readonly partitions: number;
  /** Must give a whole number below `partitions`. Defaults to `hashPartition`. */
  readonly partitionOf?: (key: unknown) => number;
  readonly combine?: Combine;
  readonly workspace: Workspace;
}

/** The partitions that have rows, ascending, with the length and the CRC-32 of each one's segment. */
export interface ShuffleIndex {
  readonly partitions: number[];
  readonly sizes: number[];
  readonly checksums: number[];
}

/** Output up to this size is written only once. */
const HOLD_BYTES = 32 * 2 ** 20;
const NO_KEYS: unknown[] = Array.from({ length: BLOCK_ROWS });

export class ShuffleWriter {
  private readonly options: ShuffleWriterOptions;
  private readonly partitions: number;
  private readonly partitionOf: ((key: unknown) => number) | undefined;
  private readonly scatter: Scatter;
  private readonly guard = new ReuseGuard((key, value) => this.accept(key, value));
  private combiners: Combiners | undefined;
  /** Rows that wait to be combined together. Their values are numbers, which nothing can change meanwhile. */
  private blockKeys: unknown[] = [];
  private readonly blockValues = new Float64Array(BLOCK_ROWS);
  private blockRows = 0;
  private rowsToBypass = 0;
  private lastKey: unknown;

  constructor(options: ShuffleWriterOptions) {
    this.options = options;
    this.partitions = options.partitions;
    this.partitionOf = options.partitionOf;
    this.scatter = new Scatter(options.partitions, options.workspace, HOLD_BYTES);
    this.combiners = this.newCombiners();
  }

  add(key: unknown, value: unknown): void {
    if (this.blockRows > 0 && typeof value === 'number' && typeof key !== 'object') {
      this.addToBlock(key, value);
    } else if (this.guard.passes(key, value)) {
      this.accept(key, value);
    } else {
      this.guard.take(key, value);
      // No later row may join the block ahead of one that the guard holds.
      this.combineBlock();
    }
  }

  finish(): ShuffleIndex {
    const { workspace } = this.options;
    const { buckets } = this.scatter;
    this.guard.flush();
    this.combineBlock();
    this.writeOut();
    const file = workspace.newFile(this.options.file);
    const index: ShuffleIndex = { partitions: buckets.filled(), sizes: [], checksums: [] };
    for (const partition of index.partitions) {
      const start = file.size;
      let checksum = 0;
      for (const chunk of buckets.read(partition)) {
        checksum = crc32(chunk, checksum);
        file.append(chunk);
      }
      index.sizes.push(file.size - start);
      index.checksums.push(checksum);
    }
    workspace.keep(file);
    buckets.dispose();
    return index;
  }

  private accept(key: unknown, value: unknown): void {
    if (this.combiners === undefined) {
      this.write(key, value);
    } else if (this.rowsToBypass > 0) {
      this.rowsToBypass--;
      this.write(key, this.options.combine?.create(value));
    } else if (typeof value === 'number' && this.combiners.prefersBlocks && this.isFresh(key)) {
      // V8 keeps a record of each young object that is stored in an old one, so every block has a new array.
      if (this.blockRows === 0) this.blockKeys = NO_KEYS.slice();
      this.addToBlock(key, value);
    } else if (this.blockRows > 0) {
      // The earlier rows go first, and may fill the table.
      this.combineBlock();
      this.accept(key, value);
    } else if (this.combiners.add(key, value)) {
      this.writeOut();
    }
  }

  private addToBlock(key: unknown, value: number): void {
    this.blockKeys[this.blockRows] = key;
    this.blockValues[this.blockRows] = value;
    if (++this.blockRows === BLOCK_ROWS) this.combineBlock();
  }

  /** A key object that comes twice running may be one that is filled anew for each row, and must not wait. */
  private isFresh(key: unknown): boolean {
    if (typeof key !== 'object') return true;
    const { lastKey } = this;
    this.lastKey = key;
    return key !== lastKey;
  }

  private combineBlock(): void {
    const rows = this.blockRows;
    this.blockRows = 0;
    if (rows > 0 && this.combiners?.addBlock({ keys: this.blockKeys, values: this.blockValues }, 0, rows))
      this.writeOut();
  }

  private write(key: unknown, value: unknown): void {
    const { partitionOf } = this;
    this.scatter.add(partitionOf === undefined ? hashPartition(key, this.partitions) : partitionOf(key), key, value);
  }

  /** Encodes every row that the writer holds, and lets go of it. */
  private writeOut(): void {
    for (const { keys, values } of this.combiners?.drain() ?? []) {
      for (let i = 0; i < keys.length; i++) this.write(keys[i], values[i]);
    }
    this.scatter.flush();
    this.rowsToBypass = this.combiners?.rowsToBypass ?? 0;
    this.combiners = this.newCombiners();
  }

  private newCombiners(): Combiners | undefined {
    const { combine, workspace } = this.options;
    if (combine === undefined) return undefined;
    const { create: first, merge, blame } = combine;
    // `reduceByKey` merges into a key's first value, which must then be that key's alone.
    const create = (value: unknown): unknown => {
      const combiner = first(value);
      return this.guard.sharesValues && combiner === value ? copyOf(value) : combiner;
    };
    return new Combiners({ create, merge, blame }, workspace.lease(), workspace.budgetBytes);
  }
}
