import { formatBytes } from '../display/numbers.ts';
import { TshellError } from '../errors/error.ts';

/** The encoded rows that one job's tasks have sent, held until the job ends. */
export class Results {
  private readonly byTask = new Map<number, Uint8Array[]>();
  private bytes = 0;

  /** A limit of 0 is none. */
  constructor(private readonly limitBytes: number) {}

  /** Gives the error that should end the job, once the rows are over the limit. */
  add(taskId: number, batch: Uint8Array): TshellError | undefined {
    const batches = this.byTask.get(taskId) ?? [];
    this.byTask.set(taskId, batches);
    // A view keeps its whole buffer alive, and takes it along to another thread.
    batches.push(batch.buffer.byteLength > 2 * batch.length ? new Uint8Array(batch) : batch);
    this.bytes += batch.length;
    if (!this.limitBytes || this.bytes <= this.limitBytes) return undefined;
    const message = `The result is larger than driver.maxResultSize, ${formatBytes(this.limitBytes)}.`;
    return new TshellError('RESULT_TOO_LARGE', message, {
      remedy: 'Use take(n), loop over the RDD with for…of, save it to files, or raise driver.maxResultSize.',
    });
  }

  drop(taskId: number): void {
    for (const batch of this.of(taskId)) this.bytes -= batch.length;
    this.byTask.delete(taskId);
  }

  of(taskId: number): Uint8Array[] {
    return this.byTask.get(taskId) ?? [];
  }
}
