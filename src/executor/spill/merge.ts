import { compareKeys } from '../../codec/keys.ts';
import { BATCH_ROWS, type PairBatch } from './pairs.ts';

/** A place in one sorted run. */
class Cursor {
  key: unknown;
  row = 0;
  batch: PairBatch = { keys: [], values: [] };
  readonly rank: number;
  private readonly batches: Iterator<PairBatch>;

  constructor(run: Iterable<PairBatch>, rank: number) {
    this.batches = run[Symbol.iterator]();
    this.rank = rank;
  }

  /** Moves to the first row of the next batch, if there is one. */
  load(): boolean {
    const next = this.batches.next();
    if (next.done) return false;
    this.batch = next.value;
    this.row = 0;
    this.key = this.batch.keys[0];
    return true;
  }
}

/** Merges sorted runs, none with an empty batch. Of equal keys, those of the earlier run come first. */
export function* mergeRuns(runs: readonly Iterable<PairBatch>[], ascending: boolean): Generator<PairBatch> {
  const sign = ascending ? 1 : -1;
  // A sorted array is a heap.
  const heap = runs.map((run, rank) => new Cursor(run, rank)).filter((cursor) => cursor.load());
  heap.sort((a, b) => compareCursors(a, b, sign));
  while (heap.length > 0) yield nextBatch(heap, sign);
}

/** A batch ends where one of its sources does, so it never keeps more alive than the cursors did. */
function nextBatch(heap: Cursor[], sign: number): PairBatch {
  const keys: unknown[] = new Array(BATCH_ROWS);
  const values: unknown[] = new Array(BATCH_ROWS);
  let rows = 0;
  for (let more = true; more && rows < BATCH_ROWS; rows++) {
    const cursor = heap[0];
    keys[rows] = cursor.key;
    values[rows] = cursor.batch.values[cursor.row];
    more = ++cursor.row < cursor.batch.keys.length;
    if (more) {
      cursor.key = cursor.batch.keys[cursor.row];
    } else if (!cursor.load()) {
      heap[0] = heap[heap.length - 1];
      heap.pop();
    }
    if (heap.length > 1) sink(heap, sign);
  }
  keys.length = values.length = rows;
  return { keys, values };
}

function sink(heap: Cursor[], sign: number): void {
  const cursor = heap[0];
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && compareCursors(heap[child + 1], heap[child], sign) < 0) child++;
    if (compareCursors(cursor, heap[child], sign) < 0) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = cursor;
}

function compareCursors(a: Cursor, b: Cursor, sign: number): number {
  // The common case needs no call.
  if (typeof a.key === 'number' && typeof b.key === 'number') {
    if (a.key < b.key) return -sign;
    if (a.key > b.key) return sign;
  }
  return sign * compareKeys(a.key, b.key) || a.rank - b.rank;
}
