import type { PairBatch } from '../spill/pairs.ts';
import { Meter } from '../spill/size.ts';

const FIRST_ROWS = 64;
const MAX_ROWS = 4096;
const MAX_BYTES = 2 ** 20;

/** Gathers rows, or pairs, into batches. The first are small, so that a consumer who stops early causes little work. */
export class Batcher {
  private keys: unknown[] = [];
  private values: unknown[] = [];
  private bytes = 0;
  private limit = FIRST_ROWS;
  private readonly keyMeter = new Meter();
  private readonly valueMeter = new Meter();

  constructor(private readonly maxRows = MAX_ROWS) {}

  get isEmpty(): boolean {
    return this.values.length === 0;
  }

  /** True when the batch is full. */
  addRow(row: unknown): boolean {
    this.bytes += this.valueMeter.weigh(row);
    return this.values.push(row) >= this.limit || this.bytes >= MAX_BYTES;
  }

  addPair(key: unknown, value: unknown): boolean {
    this.bytes += this.keyMeter.weigh(key);
    this.keys.push(key);
    return this.addRow(value);
  }

  takeRows(): unknown[] {
    const { values } = this;
    this.values = [];
    this.bytes = 0;
    this.limit = Math.min(this.maxRows, this.limit * 8);
    return values;
  }

  takePairs(): PairBatch {
    const { keys } = this;
    this.keys = [];
    return { keys, values: this.takeRows() };
  }
}
