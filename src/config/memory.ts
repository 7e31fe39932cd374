/** How an executor's container is divided. YARN kills a container that outgrows its size, so every part has a share. */
import { isOnYarn, type Settings, setting } from './settings.ts';

export interface ExecutorMemory {
  /** What to ask YARN for. */
  readonly containerMb: number;
  /** The part outside `executor.memory`: Node itself, buffers in flight, and a JVM if one starts. */
  readonly overheadMb: number;
  /** Encoded blocks held in memory, outside any heap. */
  readonly blocksMb: number;
  /** The old generation of each task thread. */
  readonly heapMb: number;
  /** The young generation of each task thread. */
  readonly youngMb: number;
}

const MIN_HEAP_MB = 48;

export function executorMemory(settings: Settings, cores: number): ExecutorMemory {
  const isPerCore = !isOnYarn(settings) && !('executor.memory' in settings);
  const totalMb = setting(settings, 'executor.memory') * (isPerCore ? cores : 1);
  const overheadMb = setting(settings, 'executor.memoryOverhead') ?? Math.max(384, Math.ceil(totalMb / 10));
  const blocksMb = Math.floor(totalMb / 4);
  const perCoreMb = (totalMb - blocksMb) / cores;
  const youngMb = Math.max(6, Math.min(96, Math.floor(perCoreMb / 8)));
  const heapMb = Math.max(MIN_HEAP_MB, Math.floor(perCoreMb - youngMb));
  return { containerMb: totalMb + overheadMb, overheadMb, blocksMb, heapMb, youngMb };
}

/** V8 reserves 128 MB for each thread's code otherwise, and YARN counts reserved memory. */
export const CODE_RANGE_MB = 32;
