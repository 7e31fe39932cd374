/**
 * One combiner for each key, in memory, and an estimate of what they weigh.
 *
 * A user's `merge` may grow a combiner without our seeing it, so the table is weighed anew whenever enough has flowed
 * in: an even sample stands for the many, and the combiners of the latest rows are weighed too, which finds the few
 * that a skewed input makes large. Those are then watched one by one.
 */
import { Column } from './column.ts';
import { detached, KeyTable } from './key-table.ts';
import { type NumberFold, numberFoldFor } from './number-fold.ts';
import { BATCH_ROWS, type PairBatch } from './pairs.ts';
import { prefetch } from './prefetch.ts';
import { estimateSize, Meter, spread } from './size.ts';
import type { Lease } from './workspace.ts';

export interface Combine {
  /** Makes a combiner from a key's first value. */
  create(value: unknown): unknown;
  /** May change `combiner` and return it. */
  merge(combiner: unknown, value: unknown): unknown;
  /** Gives the error to throw when one of those fails on a row of a block, which the caller has long left behind. */
  blame?(error: unknown, pair: [key: unknown, value: unknown]): unknown;
}

export const BLOCK_ROWS = 256;
const MIN_KEYS_FOR_BLOCKS = 2048;
const MIN_KEYS_FOR_BYPASS = 8;
const SAMPLES = 32;
const RECENT = 16;
const WATCHED = 8;
const FIRST_STEP_BYTES = 64;

export class Combiners {
  /** The heaviest combiner at the last weighing. */
  heaviest = { id: 0, bytes: 0 };
  private readonly create: Combine['create'];
  private readonly merge: Combine['merge'];
  private readonly blame: Combine['blame'];
  private readonly lease: Lease;
  private readonly budgetBytes: number;
  private readonly table = new KeyTable();
  private readonly values = new Column();
  private readonly meter = new Meter();
  private readonly recent = new Int32Array(RECENT);
  private readonly ids = new Int32Array(BLOCK_ROWS);
  private fold: NumberFold | undefined = undefined;
  private rows = 0;
  private watched: number[] = [];
  private bytes = 0;
  private weighings = 0;
  /** What has been added since the last weighing, and how much of that calls for the next. */
  private inflowBytes = 0;
  private stepBytes = FIRST_STEP_BYTES;

  constructor({ create, merge, blame }: Combine, lease: Lease, budgetBytes: number) {
    this.create = create;
    this.merge = merge;
    this.blame = blame;
    this.lease = lease;
    this.budgetBytes = budgetBytes;
  }

  get size(): number {
    return this.table.size;
  }

  /**
   * Asked of a full table: how many of the next rows should go past the table, each as a combiner of its own. When
   * nearly every key came once, holding rows gains nothing. The table is tried again later, as the data may change.
   */
  get rowsToBypass(): number {
    return this.size >= MIN_KEYS_FOR_BYPASS && this.size > 0.9 * this.rows ? 16 * this.rows : 0;
  }

  keyOf(id: number): unknown {
    return this.table.keys.get(id);
  }

  /** Returns true when the table should be emptied. */
  add(key: unknown, value: unknown): boolean {
    const { values, create, merge } = this;
    const id = this.table.intern(key);
    this.rows++;
    if (id < values.length) {
      this.inflowBytes += this.meter.weigh(value);
      this.recent[this.rows % RECENT] = id;
      values.set(id, merge(values.get(id), value));
    } else {
      const combiner = create(value);
      this.inflowBytes += this.meter.weigh(combiner) + (typeof key === 'string' ? key.length : 0);
      values.push(typeof combiner === 'string' ? detached(combiner) : combiner);
    }
    return (this.inflowBytes >= this.stepBytes && this.isFull()) || this.lease.heap.fillsWithRow();
  }

  /**
   * Whether rows are better added a block at a time: the table has outgrown the processor's nearest caches, and its
   * combiners are numbers, so that a block cannot take it far beyond the budget.
   */
  get prefersBlocks(): boolean {
    return this.values.length >= MIN_KEYS_FOR_BLOCKS && this.values.numeric;
  }

  /** As `add`, for the rows from `start` up to `end`, which are at most `BLOCK_ROWS`. Only if `prefersBlocks`. */
  addBlock({ keys, values: incoming }: PairBatch, start: number, end: number): boolean {
    const { values, create, merge, table } = this;
    const ids = end - start === BLOCK_ROWS ? this.ids : this.ids.subarray(0, end - start);
    const bytesBefore = table.bytes;
    table.internAll(keys, start, ids);
    this.rows += ids.length;
    this.fold ??= numberFoldFor(merge);
    const state = { totals: values.openNumbers(ids.length), size: values.length, row: start };
    prefetch(state.totals, ids, ids.length);
    try {
      let result = this.fold(state, ids, incoming, end, create, merge);
      values.length = state.size;
      // Rows are left only if a combiner has stopped being a number.
      while (state.row < end) {
        const id = ids[state.row - start];
        if (id < values.length) values.set(id, result);
        else values.push(result);
        if (++state.row < end) result = this.combined(ids[state.row - start], incoming[state.row]);
      }
    } catch (error) {
      throw this.blame?.(error, [keys[state.row], incoming[state.row]]) ?? error;
    }
    this.inflowBytes += table.bytes - bytesBefore + ids.length;
    return this.inflowBytes >= this.stepBytes && this.isFull();
  }

  /** Gives out the keys with their combiners, and then returns the memory to the budget. */
  *drain(): Generator<PairBatch> {
    try {
      for (let start = 0; start < this.size; start += BATCH_ROWS) {
        const end = Math.min(start + BATCH_ROWS, this.size);
        yield { keys: this.table.keys.slice(start, end), values: this.values.slice(start, end) };
      }
    } finally {
      this.lease.release();
    }
  }

  private combined(id: number, value: unknown): unknown {
    const { values, create, merge } = this;
    return id < values.length ? merge(values.get(id), value) : create(value);
  }

  /** One large combiner fills the table too: it is stored as a single row, which its reader must hold whole. */
  private isFull(): boolean {
    const bytes = this.table.bytes + (this.values.numeric ? 16 * this.size : this.weighCombiners());
    const growth = Math.max(1, (bytes - this.bytes) / this.inflowBytes);
    const room = Math.max(this.budgetBytes, bytes) / 32;
    this.stepBytes = Math.ceil(Math.max(FIRST_STEP_BYTES, Math.min(2 * this.stepBytes, room / growth, 2 ** 20)));
    this.bytes = bytes;
    this.inflowBytes = 0;
    return this.lease.exceeded(bytes) || this.heaviest.bytes > Math.max(this.budgetBytes / 8, 2 ** 16);
  }

  private weighCombiners(): number {
    const { size } = this;
    const weighed = (id: number) => ({ id, bytes: estimateSize(this.values.get(id)) });
    const offset = this.weighings++ * SAMPLES;
    const even = Array.from({ length: Math.min(size, SAMPLES) }, (_, i) =>
      weighed(size <= SAMPLES ? i : spread(offset + i, size)),
    );
    const suspects = new Set([...this.watched, ...this.recent]);
    for (const { id } of even) suspects.delete(id);
    const all = [...even, ...Array.from(suspects, weighed)].sort((a, b) => b.bytes - a.bytes);
    const heavy = new Map(all.slice(0, WATCHED).map(({ id, bytes }) => [id, bytes]));
    this.heaviest = all[0];
    this.watched = [...heavy.keys()];
    const rest = even.filter(({ id }) => !heavy.has(id));
    const typical = rest.reduce((sum, { bytes }) => sum + bytes, 0) / Math.max(1, rest.length);
    return [...heavy.values()].reduce((sum, bytes) => sum + bytes, Math.ceil(typical * (size - heavy.size)));
  }
}
