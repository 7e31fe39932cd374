/** The operators that pair the rows of two partitions without looking at them. */
import { TshellError } from '../../errors/error.ts';
import type { PairBatch } from '../spill/pairs.ts';
import { Meter } from '../spill/size.ts';
import { hold } from './held-rows.ts';
import { pull, type Stream, Wait } from './stream.ts';
import type { TaskRun } from './task-run.ts';

type Rows = Stream<unknown[]>;

/** The right side is read once for each batch of the left. While it is one batch, the order is that of nested loops. */
export function* cartesian(task: TaskRun, left: Rows, right: Rows): Stream<PairBatch> {
  const rightBatches = yield* hold(task, right);
  for (const rows of left) {
    if (rows instanceof Wait) {
      yield rows;
      continue;
    }
    for (const values of regrouped(rightBatches())) {
      for (const row of rows) yield { keys: Array(values.length).fill(row), values };
    }
  }
}

const BLOCK_BYTES = 4 * 2 ** 20;

function* regrouped(batches: Iterable<unknown[]>): Generator<unknown[]> {
  const meter = new Meter();
  let block: unknown[] = [];
  let bytes = 0;
  for (const rows of batches) {
    block = block.concat(rows);
    bytes += meter.weighAll(rows);
    if (bytes < BLOCK_BYTES) continue;
    yield block;
    [block, bytes] = [[], 0];
  }
  if (block.length) yield block;
}

export function* zip(left: Rows, right: Rows, partition: number): Stream<PairBatch> {
  let keys: unknown[] | undefined = [];
  let values: unknown[] | undefined = [];
  try {
    for (let paired = 0; ; ) {
      while (keys?.length === 0) keys = yield* pull(left);
      while (values?.length === 0) values = yield* pull(right);
      if (!keys && !values) return;
      if (!keys || !values) {
        const message = `zip needs as many rows on both sides, but in partition ${partition} the ${keys ? 'right' : 'left'} ends after ${paired}.`;
        throw new TshellError('ZIP_MISMATCH', message, {
          remedy: 'Number the rows of both with zipWithIndex(), and join on the number.',
        });
      }
      const length = Math.min(keys.length, values.length);
      yield { keys: keys.slice(0, length), values: values.slice(0, length) };
      keys = keys.slice(length);
      values = values.slice(length);
      paired += length;
    }
  } finally {
    left.return();
    right.return();
  }
}
