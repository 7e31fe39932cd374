import { randomUUID } from 'node:crypto';
import type { Activity, DriverEvent } from '../plan/events.ts';

export type Emit = (event: DriverEvent) => void;

const INTERVAL_MS = 200;

/** Reports long work a few times a second. Work that ends before its first report is never shown. */
export class Progress {
  total: number | undefined;
  private readonly id = randomUUID();
  private done = 0;
  private dueAt = Date.now() + INTERVAL_MS;
  private isShown = false;

  constructor(
    private readonly emit: Emit | undefined,
    private readonly label: string,
    private readonly unit: Activity['unit'],
  ) {}

  add(amount: number): void {
    this.done += amount;
    if (Date.now() < this.dueAt) return;
    this.dueAt = Date.now() + INTERVAL_MS;
    this.isShown = true;
    this.report(false);
  }

  async *counting(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.add(chunk.length);
      yield chunk;
    }
  }

  /** For work that may be silent for seconds, such as another program: shows that it goes on, and ends with it. */
  async during<T>(work: Promise<T>): Promise<T> {
    const ticker = setInterval(() => this.add(0), 2 * INTERVAL_MS);
    try {
      return await work;
    } finally {
      clearInterval(ticker);
      this.end();
    }
  }

  end(): void {
    if (this.isShown) this.report(true);
    this.dueAt = Number.POSITIVE_INFINITY;
  }

  private report(ended: boolean): void {
    const { id, label, unit, done, total } = this;
    this.emit?.({ type: 'activity', activity: { id, label, unit, done, total, ended } });
  }
}
