/** This thread's JavaScript heap. */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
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
