/**
 * The outcomes of a batch's tasks, in memory that a task thread writes and its slot reads. A message for each would cost
 * more than an empty task, and a thread that saved them up for one message could block in its next task for ever.
 */
import { deserialize, serialize } from 'node:v8';
import type { TaskOutcome } from '../plan/executor-api.ts';

const SIZE = 2 ** 18;

/** The first word says where the entries end. Each entry is its length and its bytes. */
export class Journal {
  private readonly used: Int32Array;
  private readonly bytes: Buffer;
  private read = 0;

  constructor(readonly memory = new SharedArrayBuffer(SIZE)) {
    this.used = new Int32Array(memory, 0, 1);
    this.bytes = Buffer.from(memory, 4);
  }

  get end(): number {
    return Atomics.load(this.used, 0);
  }

  /** False if there is no room. */
  add(outcome: TaskOutcome): boolean {
    const [entry, { end }] = [serialize(outcome), this];
    if (end + 4 + entry.length > this.bytes.length) return false;
    this.bytes.set(entry, this.bytes.writeUInt32LE(entry.length, end));
    Atomics.store(this.used, 0, end + 4 + entry.length);
    return true;
  }

  /** The entries before `end` that have not been taken yet. */
  take(end = this.end): TaskOutcome[] {
    // The outcomes' rows are views of what they are read from, and this memory is used again.
    const copy = Buffer.copyBytesFrom(this.bytes, this.read, Math.max(0, end - this.read));
    this.read += copy.length;
    const outcomes: TaskOutcome[] = [];
    for (let at = 0; at < copy.length; ) {
      const next = at + 4 + copy.readUInt32LE(at);
      outcomes.push(deserialize(copy.subarray(at + 4, next)));
      at = next;
    }
    return outcomes;
  }

  /** Only while the writer is idle. */
  clear(): void {
    Atomics.store(this.used, 0, 0);
    this.read = 0;
  }
}
