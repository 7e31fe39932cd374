/**
 * The iterator that `mapPartitions` hands to the user. It cannot wait, so an input that waits before its first batch, as
 * a file or an async function does, is read to its end beforehand. Any other input is read as the user asks for it.
 */
import { TshellError } from '../../errors/error.ts';
import { blameNone, RecordSource } from './blame.ts';
import { hold } from './held-rows.ts';
import { type Stream, Wait } from './stream.ts';
import type { TaskRun } from './task-run.ts';

export class PartitionRows extends RecordSource {
  readonly #task: TaskRun;
  readonly #batches: Stream<unknown[]>;
  #batch: unknown[] = [];
  #index = 0;

  constructor(task: TaskRun, batches: Stream<unknown[]>) {
    super();
    this.#task = task;
    this.#batches = batches;
  }

  next(): IteratorResult<unknown> {
    while (this.#index === this.#batch.length) if (!this.#refill()) return { done: true, value: undefined };
    return { done: false, value: this.#batch[this.#index++] };
  }

  lastRecord(): [record?: unknown] {
    return this.#index ? [this.#batch[this.#index - 1]] : [];
  }

  #refill(): boolean {
    try {
      const { done, value } = this.#batches.next();
      if (value instanceof Wait) {
        throw new TshellError('BAD_ROW', 'A function before mapPartitions returned a promise for some rows only.', {
          remedy: 'Declare that function async.',
        });
      }
      this.#batch = value ?? [];
      this.#index = 0;
      return !done;
    } catch (error) {
      this.#task.failure ??= { error };
      throw blameNone(error);
    }
  }
}

/** One batch with one row: the iterator. */
export function* partitionRows(task: TaskRun, input: Stream<unknown[]>): Stream<unknown[]> {
  try {
    const first = input.next();
    function* all(): Stream<unknown[]> {
      if (!first.done) yield first.value;
      yield* input;
    }
    yield [new PartitionRows(task, first.value instanceof Wait ? (yield* hold(task, all()))() : all())];
  } finally {
    input.return();
  }
}
