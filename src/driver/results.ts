import { formatBytes } from '../display/numbers.ts';
import { TshellError } from '../errors/error.ts';

const SMALL_BYTES = 512;

/** The encoded rows that one job's tasks have sent, held until the job ends. */
export class Results {
  private readonly byTask = new Map<number, Uint8Array[]>();
  private bytes = 0;
  /** The unused end of the buffer that small batches share. */
  private room = new Uint8Array();

  /** A limit of 0 is none. */
  constructor(private readonly limitBytes: number) {}

  /** Gives the error that should end the job, once the rows are over the limit. */
  add(taskId: number, batch: Uint8Array): TshellError | undefined {
    const batches = this.byTask.get(taskId) ?? [];
    this.byTask.set(taskId, batches);
    batches.push(this.compacted(batch));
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

  /** A view keeps its whole buffer alive, and takes it along to another thread, where each buffer has a cost of its own. */
  private compacted(batch: Uint8Array): Uint8Array {
    const { length } = batch;
    if (length > SMALL_BYTES) return batch.buffer.byteLength > 2 * length ? new Uint8Array(batch) : batch;
    if (this.room.length < length) this.room = new Uint8Array(8 * SMALL_BYTES);
    const copy = this.room.subarray(0, length);
    copy.set(batch);
    this.room = this.room.subarray(length);
    return copy;
  }
}
