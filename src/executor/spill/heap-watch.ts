import { getHeapStatistics } from 'node:v8';
import { resourceLimits } from 'node:worker_threads';
import { collectGarbage, takesUp } from '../../config/heap.ts';

/** What long-lived objects may take on this thread. */
export const HEAP_BYTES = Math.min(
  getHeapStatistics().heap_size_limit,
  (resourceLimits.maxOldGenerationSizeMb ?? Number.POSITIVE_INFINITY) * 2 ** 20,
);

/** Shares of the heap: when it counts as full, what must have been added to it, and what may be added between looks. */
const FULL = 0.7;
const GROWTH = 0.1;
const STEP = 0.03;
const FIRST_STRIDE = 16;
/** Rows can turn heavy at any time. This many slices, each of a different 64 KB block of text, fit in the heap's reserve. */
const MAX_STRIDE = Math.min(1024, Math.ceil((GROWTH * HEAP_BYTES) / 2 ** 16));

/**
 * Tells a holder of rows when the real heap is filling up. Estimates can miss memory: a short slice keeps its whole
 * parent string alive, and private fields cannot be seen.
 *
 * The heap must also have grown since the last alarm. One that is full of something else, such as a broadcast, gains
 * nothing by spills.
 */
export class HeapWatch {
  private lowest = Number.POSITIVE_INFINITY;
  private last = 0;
  private stride = FIRST_STRIDE;
  private rows = 0;
  private hasAlarmed = false;

  /** Counts a row, and looks at the heap as often as its growth calls for. */
  fillsWithRow(): boolean {
    return ++this.rows >= this.stride && this.isFilling();
  }

  /** For when the next rows may be unlike the last, as new rows are unlike those that were in memory already. */
  forgetPace(): void {
    this.stride = FIRST_STRIDE;
  }

  isFilling(): boolean {
    // A collection that began before the spill keeps the spilled rows, and V8 ends a thread that one leaves over its limit.
    if (this.hasAlarmed) collectGarbage();
    const used = getHeapStatistics().used_heap_size;
    if (this.rows > 0 && this.last > 0 && used > this.last) {
      const safeRows = Math.ceil((this.rows * STEP * HEAP_BYTES) / (used - this.last));
      this.stride = Math.min(safeRows, 2 * this.stride, MAX_STRIDE);
    }
    this.rows = 0;
    this.last = used;
    this.lowest = Math.min(this.lowest, used);
    this.hasAlarmed = used - this.lowest >= GROWTH * HEAP_BYTES && takesUp(used, FULL * HEAP_BYTES);
    if (this.hasAlarmed) this.lowest = used;
    return this.hasAlarmed;
  }
}
