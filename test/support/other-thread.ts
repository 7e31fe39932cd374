import { vi } from 'vitest';

/** A second copy of the codec, which like another thread has seen none of this thread's classes. */
export async function otherThread() {
  vi.resetModules();
  return {
    ...(await import('../../src/closure/capture.ts')),
    ...(await import('../../src/closure/revive.ts')),
    ...(await import('../../src/codec/rows.ts')),
    ...(await import('../../src/codec/travel.ts')),
  };
}
