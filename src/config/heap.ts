/** This thread's JavaScript heap. */
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { resourceLimits } from 'node:worker_threads';

let gc: (() => void) | undefined;

export function collectGarbage(): void {
  if (!gc) {
    // The flag shows `gc` only in contexts made after it is set, so the user's globals stay as they are.
    setFlagsFromString('--expose-gc');
    gc = runInNewContext('gc') as () => void;
  }
  gc();
}

/** Objects of 90 KB leave a third of each page empty, and no size leaves more. Gaps beyond that can be filled again. */
const MAX_PAGE_BYTES_PER_BYTE = 1.5;

/**
 * Whether a heap with `usedBytes` of objects takes up `bytes` or more of its limit. V8 holds its pages against the
 * limit, not the objects in them.
 */
export function takesUp(usedBytes: number, bytes: number): boolean {
  if (usedBytes >= bytes) return true;
  if (usedBytes * MAX_PAGE_BYTES_PER_BYTE < bytes) return false;
  const old = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith('new_'));
  return old.reduce((sum, { space_size }) => sum + space_size, 0) >= bytes;
}

/** V8's limit includes the young generation, where nothing can stay. */
const DEFAULT_YOUNG_MB = 48;

/** The main thread is not told its young generation's size, and on Node 24 that is more than a small heap's whole. */
const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
const askedMb = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]);

export function heapUsage(): { usedBytes: number; limitBytes: number } {
  const { used_heap_size, heap_size_limit } = getHeapStatistics();
  const youngBytes = (resourceLimits?.maxYoungGenerationSizeMb ?? DEFAULT_YOUNG_MB) * 2 ** 20;
  return { usedBytes: used_heap_size, limitBytes: askedMb ? askedMb * 2 ** 20 : heap_size_limit - youngBytes };
}
