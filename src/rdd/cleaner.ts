/**
 * Frees on the cluster what no variable can reach any longer. Only the garbage collector knows that, and an idle shell
 * gives it no reason to run, so while anything is held it is run on a timer.
 */
import { collectGarbage } from '../config/heap.ts';

/** With a large heap a collection is slow; keep them to a hundredth of the time. */
const PAUSE_FACTOR = 100;

export class Cleaner {
  private readonly registry: FinalizationRegistry<number>;
  private watched = 0;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly intervalMs: number,
    release: (id: number) => void,
  ) {
    this.registry = new FinalizationRegistry((id) => {
      this.watched--;
      release(id);
    });
  }

  watch(holder: object, id: number): void {
    this.registry.register(holder, id);
    this.watched++;
    this.schedule(this.intervalMs);
  }

  /** V8 lets go of a local after its last use. A call after a job is such a use, and keeps the job's RDDs that long. */
  heldUntilNow(..._values: unknown[]): void {}

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private schedule(delayMs: number): void {
    if (this.timer || this.stopped || !this.watched) return;
    this.timer = setTimeout(() => {
      const start = performance.now();
      collectGarbage();
      this.timer = undefined;
      this.schedule(Math.max(this.intervalMs, (performance.now() - start) * PAUSE_FACTOR));
    }, delayMs).unref();
  }
}
