/**
 * The saves under way. Cleaning up is the driver's job, not the caller's: Ctrl-C terminates a cell's JavaScript, so that
 * no `finally` of the caller runs.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TshellError } from '../../errors/error.ts';
import type { SinkPlan } from '../../plan/io.ts';
import type { Storage } from '../../storage/storage.ts';
import { Save } from './save.ts';
import type { Receipt, Sink, SinkRequest } from './sink.ts';

/** A cancelled task may still be opening its file, which makes the folder again. So it is removed again after these waits. */
const SWEEPS_MS = [250, 2000, 30_000];

export class SaveBook {
  private readonly open = new Map<number, Save>();
  /** Ended, but perhaps not yet for all of their tasks. */
  private readonly sweeping = new Set<Save>();
  private readonly commits = new Set<Promise<unknown>>();

  constructor(
    private readonly storage: Storage,
    private readonly warn: (text: string) => void,
  ) {}

  async prepare(id: number, request: SinkRequest, signal: AbortSignal): Promise<SinkPlan> {
    const save = new Save(id, request, this.storage, this.warn);
    await save.staging.check(signal);
    this.open.set(id, save);
    return save.sink;
  }

  async advance(id: number, receipts: Receipt[], signal: AbortSignal): ReturnType<Save['advance']> {
    const save = this.open.get(id);
    if (!save) throw new TshellError('INTERRUPTED', 'The save was cancelled.', { fault: 'interrupted' });
    const step = save.advance(receipts, signal);
    this.commits.add(step);
    let next: Awaited<typeof step>;
    try {
      next = await step;
      return next;
    } finally {
      this.commits.delete(step);
      if (!next || signal.aborted) await this.end(id);
    }
  }

  /** For a job that failed or was cancelled. */
  abort({ shared }: SinkPlan): Promise<void> {
    return this.end((shared as Sink).id);
  }

  async stop(): Promise<void> {
    await Promise.allSettled(this.commits);
    await Promise.all([...this.open.values(), ...this.sweeping].map((save) => this.sweep(save, true)));
  }

  private async end(id: number): Promise<void> {
    const save = this.open.get(id);
    if (!save) return;
    this.open.delete(id);
    this.sweeping.add(save);
    await this.sweep(save, false);
    void this.sweepLater(save);
  }

  private async sweepLater(save: Save): Promise<void> {
    for (const [i, waitMs] of SWEEPS_MS.entries()) {
      await sleep(waitMs, undefined, { ref: false });
      await this.sweep(save, i === SWEEPS_MS.length - 1);
    }
    this.sweeping.delete(save);
  }

  private async sweep({ staging }: Save, isLast: boolean): Promise<void> {
    await staging.remove().catch((error: unknown) => {
      if (isLast) this.warn(`A save's hidden staging folder remains. ${messageOf(error)}`);
    });
  }
}
