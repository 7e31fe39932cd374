/** A stable sort by key. What outgrows memory is written as sorted runs, which are merged as they are read. */
import { Column } from './column.ts';
import { mergeRuns } from './merge.ts';
import { BATCH_ROWS, type PairBatch } from './pairs.ts';
import { Scatter } from './scatter.ts';
import { Meter } from './size.ts';
import { sortOrder } from './sort-order.ts';
import type { Lease, Workspace } from './workspace.ts';

/** What sorting needs for each row: a copy of its key, and its number and word twice. */
const ROW_BYTES = 24;
const MAX_FAN_IN = 64;
/** What the merge may hold however small the budget is. */
const MIN_MERGE_BYTES = 16 * 2 ** 20;

interface Run {
  readonly rows: Scatter;
  /** How many merges its rows have been through. */
  readonly level: number;
}

export class Sorter {
  private readonly ascending: boolean;
  private readonly workspace: Workspace;
  private readonly lease: Lease;
  private readonly keyMeter = new Meter();
  private readonly valueMeter = new Meter();
  private keys = new Column();
  private values = new Column();
  private bytes = 0;
  /** The mean weight of a row in the batch where it was greatest. */
  private heaviestRowBytes = 0;
  /** In arrival order. */
  private readonly runs: Run[] = [];

  constructor({ ascending }: { readonly ascending: boolean }, workspace: Workspace) {
    this.ascending = ascending;
    this.workspace = workspace;
    this.lease = workspace.lease();
  }

  add({ keys, values }: PairBatch): void {
    if (keys.length === 0) return;
    this.keys.append(keys);
    this.values.append(values);
    const bytes = this.keyMeter.weighAll(keys) + this.valueMeter.weighAll(values) + ROW_BYTES * keys.length;
    this.bytes += bytes;
    this.heaviestRowBytes = Math.max(this.heaviestRowBytes, bytes / keys.length);
    if (this.lease.exceeded(this.bytes)) this.spill();
  }

  *finish(): Generator<PairBatch> {
    if (this.runs.length === 0) return yield* this.drain();
    while (this.runs.length > this.fanIn) this.compact(Math.min(this.fanIn, this.runs.length - this.fanIn + 1));
    yield* this.merged(this.runs.splice(0), this.drain());
  }

  /** A merge holds a frame of every run, and a frame holds at least one row. */
  private get fanIn(): number {
    const bytes = Math.max(this.workspace.budgetBytes / 4, MIN_MERGE_BYTES);
    return Math.max(2, Math.min(MAX_FAN_IN, Math.floor(bytes / this.heaviestRowBytes)));
  }

  private *drain(): Generator<PairBatch> {
    const { keys, values } = this;
    this.keys = new Column();
    this.values = new Column();
    this.bytes = 0;
    const order = sortOrder(keys.slice(0, keys.length), this.ascending);
    for (let start = 0; start < order.length; start += BATCH_ROWS) {
      const end = Math.min(start + BATCH_ROWS, order.length);
      yield { keys: keys.gather(order, start, end), values: values.gather(order, start, end) };
    }
    this.lease.release();
  }

  /** Runs of one level are merged as soon as there are enough, which bounds the open files. */
  private spill(): void {
    const { runs } = this;
    this.write(this.drain(), 0);
    while (runs.at(-this.fanIn)?.level === runs[runs.length - 1].level) this.compact(this.fanIn);
  }

  /** Merges the last `count` runs into one. */
  private compact(count: number): void {
    const runs = this.runs.splice(-count);
    this.write(this.merged(runs), runs[0].level + 1);
  }

  private write(batches: Iterable<PairBatch>, level: number): void {
    const rows = new Scatter(1, this.workspace);
    for (const batch of batches) rows.addBatch(0, batch);
    rows.seal();
    this.runs.push({ rows, level });
  }

  /** `latest` are sorted rows that came after the runs and never left memory. */
  private *merged(runs: readonly Run[], latest: Iterable<PairBatch> = []): Generator<PairBatch> {
    yield* mergeRuns([...runs.map(({ rows }) => rows.batches(0)), latest], this.ascending);
    for (const { rows } of runs) rows.buckets.dispose();
  }
}
