/**
 * Where a hash operator puts its rows when they outgrow memory: buckets on disk, chosen by key, each of which a fresh
 * operator of the next level then takes alone, and may split again. Rows of one key keep their order.
 *
 * The heaviest key gets a bucket to itself. So a hot key is written once however deep the rest goes, and since every
 * level sets one key aside, the splitting ends even if hashes collide.
 */
import { hashKey, keysEqual } from '../../codec/keys.ts';
import type { PairBatch } from './pairs.ts';
import { Scatter } from './scatter.ts';
import type { Lease, Workspace } from './workspace.ts';

const FAN_BITS = 5;
export const HOT_BUCKET = 1 << FAN_BITS;
const BUCKETS = HOT_BUCKET + 1;

/** Deeper levels may hold more whatever the budget, so that a tiny one does not end in a file for each key. */
export function leaseForLevel(workspace: Workspace, level: number): Lease {
  return workspace.lease(level === 0 ? 0 : Math.min(512 * 8 ** level, 4 * 2 ** 20));
}

export class Overflow {
  private readonly scatters: Scatter[];
  private readonly seed: number;
  private readonly hotKey: unknown;
  private readonly hotHash: number;

  constructor(workspace: Workspace, level: number, sides: number, hotKey: unknown) {
    this.scatters = Array.from({ length: sides }, () => new Scatter(BUCKETS, workspace));
    this.seed = Math.imul(level + 1, 0x632be5ab);
    this.hotKey = hotKey;
    this.hotHash = hashKey(hotKey);
  }

  add(side: number, key: unknown, value: unknown): void {
    this.scatters[side].add(this.bucketOf(key), key, value);
  }

  addBatch(side: number, { keys, values }: PairBatch): void {
    for (let i = 0; i < keys.length; i++) this.add(side, keys[i], values[i]);
  }

  /** Lets go of the rows added so far. */
  flush(): void {
    for (const scatter of this.scatters) scatter.flush();
  }

  /** Ends the writing, and lists the buckets that have rows. The files go when the list has been read. */
  *buckets(): Generator<number> {
    try {
      for (const scatter of this.scatters) scatter.seal();
      // The hot key goes first: if it is too large for the operator, the task fails before it does the other work.
      for (let bucket = HOT_BUCKET; bucket >= 0; bucket--) {
        if (this.scatters.some((scatter) => scatter.buckets.has(bucket))) yield bucket;
      }
    } finally {
      for (const scatter of this.scatters) scatter.buckets.dispose();
    }
  }

  /** May be read many times. */
  batches(side: number, bucket: number): Iterable<PairBatch> {
    return this.scatters[side].batches(bucket);
  }

  private bucketOf(key: unknown): number {
    const hash = hashKey(key);
    if (hash === this.hotHash && keysEqual(key, this.hotKey)) return HOT_BUCKET;
    const mixed = Math.imul(hash ^ this.seed, 0x85ebca6b);
    return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> (32 - FAN_BITS);
  }
}
