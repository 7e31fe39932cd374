import { Buckets } from './buckets.ts';
import { Column } from './column.ts';
import { decodeFrames, encodeFrame } from './frames.ts';
import { HeapWatch } from './heap-watch.ts';
import { Labels } from './labels.ts';
import { BATCH_BYTES, type PairBatch } from './pairs.ts';
import { Meter } from './size.ts';
import type { Workspace } from './workspace.ts';

const MAX_WAITING_BYTES = 16 * 2 ** 20;
const MIN_WAITING_BYTES = 1024;

/**
 * Deals pairs into buckets of frames, keeping their order within a bucket. Rows wait in one pair of columns, whatever
 * the number of buckets, until there are enough to make frames of a good size.
 */
export class Scatter {
  readonly buckets: Buckets;
  private readonly count: number;
  private readonly limitBytes: number;
  private readonly labels = new Labels();
  private readonly keys = new Column();
  private readonly values = new Column();
  private readonly keyMeter = new Meter();
  private readonly valueMeter = new Meter();
  private readonly heap = new HeapWatch();
  private waitingBytes = 0;

  constructor(count: number, workspace: Workspace, holdBytes = 4 * 2 ** 20) {
    this.buckets = new Buckets(workspace, holdBytes);
    this.count = count;
    const wanted = Math.min(BATCH_BYTES * (1 + count / 4), MAX_WAITING_BYTES, workspace.budgetBytes / 8);
    this.limitBytes = Math.ceil(Math.max(MIN_WAITING_BYTES, wanted));
  }

  add(bucket: number, key: unknown, value: unknown): void {
    this.labels.push(bucket);
    this.keys.push(key);
    this.values.push(value);
    this.waitingBytes += this.keyMeter.weigh(key) + this.valueMeter.weigh(value);
    if (this.waitingBytes >= this.limitBytes || this.heap.fillsWithRow()) this.flush();
  }

  /** As `add` for each row. Columns of numbers need no weighing, and make a frame as they are. */
  addBatch(bucket: number, { keys, values }: PairBatch): void {
    if (ArrayBuffer.isView(keys) && ArrayBuffer.isView(values)) {
      this.flush();
      this.buckets.append(bucket, encodeFrame({ keys, values }));
      this.buckets.spillIfFull();
    } else {
      for (let i = 0; i < keys.length; i++) this.add(bucket, keys[i], values[i]);
    }
  }

  /** Encodes the rows that are waiting. */
  flush(): void {
    const { labels, keys, values } = this;
    this.heap.forgetPace();
    if (labels.length === 0) return;
    const { order, starts } = labels.group(this.count);
    const frameRows = Math.ceil((labels.length * 2 * BATCH_BYTES) / this.waitingBytes);
    for (let bucket = 0; bucket < this.count; bucket++) {
      for (let start = starts[bucket]; start < starts[bucket + 1]; start += frameRows) {
        const end = Math.min(start + frameRows, starts[bucket + 1]);
        const frame = encodeFrame({ keys: keys.gather(order, start, end), values: values.gather(order, start, end) });
        this.buckets.append(bucket, frame);
      }
    }
    labels.clear();
    keys.clear();
    values.clear();
    this.waitingBytes = 0;
    this.buckets.spillIfFull();
  }

  /** Moves everything to disk, to make room for whoever reads it back. */
  seal(): void {
    this.flush();
    this.buckets.spill();
  }

  /** The flushed rows of one bucket. */
  batches(bucket: number): Generator<PairBatch> {
    return decodeFrames(this.buckets.read(bucket));
  }
}
