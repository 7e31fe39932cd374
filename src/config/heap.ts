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

export function heapUsage(): { usedBytes: number; limitBytes: number } {
  const { used_heap_size, heap_size_limit } = getHeapStatistics();
  const youngBytes = (resourceLimits?.maxYoungGenerationSizeMb ?? DEFAULT_YOUNG_MB) * 2 ** 20;
  return { usedBytes: used_heap_size, limitBytes: heap_size_limit - youngBytes };
}
