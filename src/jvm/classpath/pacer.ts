import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 25;

/**
 * For long synchronous work on a thread that also answers heartbeats. Between steps, write
 * `if (pacer.isDue()) await pacer.pause()`.
 */
export class Pacer {
  private due = performance.now() + SLICE_MS;

  constructor(private readonly signal?: AbortSignal) {}

  isDue(): boolean {
    return performance.now() > this.due;
  }

  async pause(): Promise<void> {
    await setImmediate();
    this.signal?.throwIfAborted();
    this.due = performance.now() + SLICE_MS;
  }
}
