import { BLOCK_ROWS, type Combine, Combiners } from './combiners.ts';
import { groupTooLarge } from './group-too-large.ts';
import { leaseForLevel, Overflow } from './overflow.ts';
import type { PairBatch } from './pairs.ts';
import type { Workspace } from './workspace.ts';

export interface Aggregation extends Combine {
  /** Joins two combiners of one key. `earlier` was made from the earlier values. */
  mergeCombined(earlier: unknown, later: unknown): unknown;
}

/** Folds the values of each key into one, in arrival order. A full table is spilled, and its combiners merged later. */
export class Aggregator {
  private readonly aggregation: Aggregation;
  private readonly workspace: Workspace;
  private readonly level: number;
  private combiners: Combiners;
  private overflow: Overflow | undefined;
  private rowsToBypass = 0;

  constructor(aggregation: Aggregation, workspace: Workspace, level = 0) {
    this.aggregation = aggregation;
    this.workspace = workspace;
    this.level = level;
    this.combiners = this.newCombiners();
  }

  add(batch: PairBatch): void {
    const { keys, values } = batch;
    const { create } = this.aggregation;
    for (let start = 0, end = 0; start < keys.length; start = end) {
      const { combiners, overflow } = this;
      end = start + 1;
      if (overflow !== undefined && this.rowsToBypass > 0) {
        this.rowsToBypass--;
        overflow.add(0, keys[start], create(values[start]));
      } else if (combiners.prefersBlocks) {
        end = Math.min(start + BLOCK_ROWS, keys.length);
        if (combiners.addBlock(batch, start, end)) this.makeRoom();
      } else if (combiners.add(keys[start], values[start])) {
        this.makeRoom();
      }
    }
  }

  *finish(): Generator<PairBatch> {
    const { overflow } = this;
    if (overflow === undefined) return yield* this.takeCombiners().drain();
    this.spill(overflow);
    const { mergeCombined } = this.aggregation;
    const merging = { create: (combiner: unknown) => combiner, merge: mergeCombined, mergeCombined };
    for (const bucket of overflow.buckets()) {
      const part = new Aggregator(merging, this.workspace, this.level + 1);
      for (const batch of overflow.batches(0, bucket)) part.add(batch);
      yield* part.finish();
    }
  }

  private makeRoom(): void {
    const { combiners, workspace } = this;
    const key = combiners.keyOf(combiners.heaviest.id);
    if (combiners.heaviest.bytes > workspace.groupLimitBytes) {
      throw groupTooLarge('combined', key, workspace.groupLimitBytes);
    }
    // A key that is alone would only come back as large as it is now.
    if (combiners.size === 1) return;
    this.overflow ??= new Overflow(workspace, this.level, 1, key);
    this.rowsToBypass = combiners.rowsToBypass;
    this.spill(this.overflow);
  }

  private spill(overflow: Overflow): void {
    for (const batch of this.takeCombiners().drain()) overflow.addBatch(0, batch);
    overflow.flush();
  }

  private takeCombiners(): Combiners {
    const { combiners } = this;
    this.combiners = this.newCombiners();
    return combiners;
  }

  private newCombiners(): Combiners {
    const { workspace } = this;
    return new Combiners(this.aggregation, leaseForLevel(workspace, this.level), workspace.budgetBytes);
  }
}
