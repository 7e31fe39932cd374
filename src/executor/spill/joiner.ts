/**
 * A hash join. The right side is held and the left streams past it, so no group is ever built and a hot key on the left
 * costs nothing. If the right side outgrows memory, both sides go to disk and are joined bucket by bucket; a key that
 * is too large even alone is read from disk again for each left row.
 *
 * For one key, rows come out in the left's order and, within that, in the right's.
 */
import type { JoinKind } from '../../plan/graph.ts';
import { KeyedRows } from './keyed-rows.ts';
import type { Grouping } from './labels.ts';
import { HOT_BUCKET, leaseForLevel, type Overflow } from './overflow.ts';
import { BATCH_ROWS, type PairBatch } from './pairs.ts';
import type { Lease, Workspace } from './workspace.ts';

/** A place in a left batch: the row, and how many of its matches have been given. `ids` are those of the batch's keys. */
interface Cursor {
  readonly ids: Int32Array;
  row: number;
  match: number;
}

const RIGHT = 0;
const LEFT = 1;

export class Joiner {
  private readonly kind: JoinKind;
  private readonly workspace: Workspace;
  private readonly level: number;
  private readonly lease: Lease;
  private store: KeyedRows | Overflow = new KeyedRows(1);
  private probed: { readonly grouping: Grouping; readonly matched: Uint8Array } | undefined;

  constructor(kind: JoinKind, workspace: Workspace, level = 0) {
    this.kind = kind;
    this.workspace = workspace;
    this.level = level;
    this.lease = leaseForLevel(workspace, level);
  }

  /** Every right batch must come before the first left one. */
  addRight(batch: PairBatch): void {
    const { store } = this;
    const needed = this.kind === 'anti' ? { keys: batch.keys, values: new Int32Array(batch.keys.length) } : batch;
    if (!(store instanceof KeyedRows)) {
      store.addBatch(RIGHT, needed);
    } else if (!this.hold(store, needed)) {
      this.store = store.spill(this.workspace, this.level, 2);
      this.lease.release();
    }
  }

  /** The joined rows of one left batch. Once the join has spilled there are none, and `finish` gives them. */
  probe(batch: PairBatch): Iterable<PairBatch> {
    if (this.store instanceof KeyedRows) return this.matches(this.store, batch);
    this.store.addBatch(LEFT, batch);
    return [];
  }

  *finish(): Generator<PairBatch> {
    const { store } = this;
    this.store = new KeyedRows(1);
    if (store instanceof KeyedRows) {
      if (this.keepsRight) yield* this.unmatched(store);
      this.probed = undefined;
      this.lease.release();
      return;
    }
    for (const bucket of store.buckets()) {
      const part = new Joiner(this.kind, this.workspace, this.level + 1);
      const rights = () => store.batches(RIGHT, bucket);
      if (bucket !== HOT_BUCKET) {
        for (const batch of rights()) part.addRight(batch);
      } else if (!part.holdAll(rights())) {
        yield* this.streamed(store.batches(LEFT, bucket), rights);
        continue;
      }
      for (const batch of store.batches(LEFT, bucket)) yield* part.probe(batch);
      yield* part.finish();
    }
  }

  private get keepsRight(): boolean {
    return this.kind === 'right' || this.kind === 'full';
  }

  /** Says whether the rows still fit. */
  private hold(rows: KeyedRows, batch: PairBatch): boolean {
    rows.add(RIGHT, batch);
    return !this.lease.exceeded(rows.bytes);
  }

  /** Takes the whole right side if it fits, and otherwise nothing. */
  private holdAll(batches: Iterable<PairBatch>): boolean {
    const rows = new KeyedRows(1);
    for (const batch of batches) {
      if (this.hold(rows, batch)) continue;
      this.lease.release();
      return false;
    }
    this.store = rows;
    return true;
  }

  private indexOf(rows: KeyedRows): NonNullable<Joiner['probed']> {
    this.probed ??= { grouping: rows.group(RIGHT), matched: new Uint8Array(rows.table.size) };
    return this.probed;
  }

  private *matches(rows: KeyedRows, left: PairBatch): Generator<PairBatch> {
    const cursor = { ids: rows.table.findAll(left.keys), row: 0, match: 0 };
    while (cursor.row < left.keys.length) {
      const batch = this.nextMatches(rows, left, cursor);
      if (batch.keys.length > 0) yield batch;
    }
  }

  /** Joins from `cursor` on until a batch is full, which may be among the matches of one row. */
  private nextMatches(rows: KeyedRows, left: PairBatch, cursor: Cursor): PairBatch {
    const { grouping, matched } = this.indexOf(rows);
    const { order, starts } = grouping;
    const rights = rows.sides[RIGHT].values;
    const anti = this.kind === 'anti';
    const keepsLeft = anti || this.kind === 'left' || this.kind === 'full';
    const keys: unknown[] = [];
    const values: unknown[] = [];
    for (; cursor.row < left.keys.length; cursor.row++, cursor.match = 0) {
      const key = left.keys[cursor.row];
      const value = left.values[cursor.row];
      const id = cursor.ids[cursor.row];
      if (id < 0 && keepsLeft) {
        keys.push(key);
        values.push(anti ? value : [value, null]);
      }
      if (id < 0 || anti) continue;
      matched[id] = 1;
      for (let at = starts[id] + cursor.match; at < starts[id + 1]; at++, cursor.match++) {
        if (keys.length >= BATCH_ROWS) return { keys, values };
        keys.push(key);
        values.push([value, rights.get(order[at])]);
      }
    }
    return { keys, values };
  }

  private *unmatched(rows: KeyedRows): Generator<PairBatch> {
    const { matched } = this.indexOf(rows);
    const { ids, values: rights } = rows.sides[RIGHT];
    for (let row = 0; row < ids.length; ) {
      const keys: unknown[] = [];
      const values: unknown[] = [];
      for (; row < ids.length && keys.length < BATCH_ROWS; row++) {
        if (matched[ids.get(row)]) continue;
        keys.push(rows.table.keys.get(ids.get(row)));
        values.push([null, rights.get(row)]);
      }
      if (keys.length > 0) yield { keys, values };
    }
  }

  /** Joins rows that all have the same key, of which the right side has at least one. */
  private *streamed(lefts: Iterable<PairBatch>, rights: () => Iterable<PairBatch>): Generator<PairBatch> {
    if (this.kind === 'anti') return;
    function* pairedWith(left: unknown): Generator<PairBatch> {
      for (const { keys, values } of rights()) yield { keys, values: Array.from(values, (right) => [left, right]) };
    }
    let matched = false;
    for (const { values } of lefts) {
      matched = true;
      for (let i = 0; i < values.length; i++) yield* pairedWith(values[i]);
    }
    if (!matched && this.keepsRight) yield* pairedWith(null);
  }
}
