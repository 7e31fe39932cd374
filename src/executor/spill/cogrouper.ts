import { groupTooLarge } from './group-too-large.ts';
import { KeyedRows } from './keyed-rows.ts';
import { leaseForLevel, type Overflow } from './overflow.ts';
import { BATCH_ROWS, type PairBatch } from './pairs.ts';
import type { Lease, Workspace } from './workspace.ts';

/** Keys, and for each input the array of values that it has under each of them. */
export interface GroupBatch {
  readonly keys: ArrayLike<unknown>;
  readonly sides: unknown[][][];
}

/** Gathers the values that several inputs have under each key, in arrival order. */
export class CoGrouper {
  private readonly sides: number;
  private readonly workspace: Workspace;
  private readonly level: number;
  private readonly lease: Lease;
  private store: KeyedRows | Overflow;

  constructor(sides: number, workspace: Workspace, level = 0) {
    this.sides = sides;
    this.workspace = workspace;
    this.level = level;
    this.lease = leaseForLevel(workspace, level);
    this.store = new KeyedRows(sides);
  }

  add(side: number, batch: PairBatch): void {
    const { store, workspace } = this;
    if (!(store instanceof KeyedRows)) {
      store.addBatch(side, batch);
      return;
    }
    store.add(side, batch);
    const full = this.lease.exceeded(store.bytes) || store.bytes > workspace.groupLimitBytes;
    if (full && store.table.size > 1) {
      this.store = store.spill(workspace, this.level, this.sides);
      this.lease.release();
    } else if (store.bytes > workspace.groupLimitBytes) {
      // A sample must not fail a job. The margin keeps a group near the limit from being weighed at every batch.
      store.reweigh();
      if (store.bytes > 0.9 * workspace.groupLimitBytes) {
        throw groupTooLarge('grouped', store.table.keys.get(0), workspace.groupLimitBytes);
      }
    }
  }

  /** Each value is an array with one array for each input. */
  *finish(): Generator<PairBatch> {
    for (const { keys, sides } of this.groups()) {
      yield { keys, values: sides[0].map((_, i) => sides.map((groups) => groups[i])) };
    }
  }

  *groups(): Generator<GroupBatch> {
    const { store } = this;
    this.store = new KeyedRows(0);
    if (store instanceof KeyedRows) {
      yield* groupsOf(store);
      this.lease.release();
      return;
    }
    for (const bucket of store.buckets()) {
      const part = new CoGrouper(this.sides, this.workspace, this.level + 1);
      for (let side = 0; side < this.sides; side++) {
        for (const batch of store.batches(side, bucket)) part.add(side, batch);
      }
      yield* part.groups();
    }
  }
}

function* groupsOf(rows: KeyedRows): Generator<GroupBatch> {
  const { table } = rows;
  const groupings = rows.sides.map((_, side) => rows.group(side));
  const rowsBefore = (id: number) => groupings.reduce((sum, { starts }) => sum + starts[id], 0);
  for (let start = 0, end = 0; start < table.size; start = end) {
    end = Math.min(start + BATCH_ROWS, table.size);
    while (end - start > 1 && rowsBefore(end) - rowsBefore(start) > 16 * BATCH_ROWS) end = (start + end) >> 1;
    const sides = groupings.map(({ order, starts }, side) => {
      const groups: unknown[][] = [];
      for (let id = start; id < end; id++) groups.push(rows.sides[side].values.pick(order, starts[id], starts[id + 1]));
      return groups;
    });
    yield { keys: table.keys.slice(start, end), sides };
  }
}
