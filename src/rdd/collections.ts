/** RDDs made from values on the driver. */
import { encodeBatches } from '../codec/batches.ts';
import { sliceStart } from '../plan/graph.ts';
import { isRdd } from './action-base.ts';
import { badArgument, checkPartitions, checkSendable } from './arguments.ts';
import type { Engine } from './engine.ts';
import { Lineage } from './lineage.ts';
import { indices } from './steps.ts';

/** pyspark cuts a list into batches of at most this many rows, and slices the batches. */
const PYSPARK_BATCH = 1024;

export function slicesOf(engine: Engine, items: Iterable<unknown>, partitions: number): Lineage {
  if (isRdd(items) || typeof items?.[Symbol.iterator] !== 'function') {
    throw badArgument('parallelize', 'an array or another iterable', items);
  }
  checkPartitions('parallelize', partitions);
  const rows = Array.isArray(items) ? items : [...items];
  const batch = Math.max(1, Math.min(Math.floor(rows.length / partitions), PYSPARK_BATCH));
  const start = (index: number): number => sliceStart(index, partitions, Math.ceil(rows.length / batch)) * batch;
  const splits = indices(partitions).map((i) => ({
    hosts: [],
    spec: [...encodeBatches(rows.slice(start(i), start(i + 1)))],
  }));
  for (const { spec } of splits) {
    const bytes = spec.reduce((sum, { length }) => sum + length, 0);
    checkSendable('One slice of parallelize', bytes, 'Use more slices, or read the data from a file.');
  }
  return new Lineage(engine, { name: 'parallelize', op: { type: 'slices' }, parents: [], partitions, splits });
}

export function rangeOf(engine: Engine, start: number, end: number, step: number, partitions: number): Lineage {
  for (const bound of [start, end, step]) {
    if (!Number.isFinite(bound) || Math.abs(bound) > Number.MAX_SAFE_INTEGER) {
      throw badArgument('range', 'finite numbers up to 2^53', bound);
    }
  }
  const count = Math.max(0, Math.ceil((end - start) / step));
  if (!step || !Number.isSafeInteger(count)) throw badArgument('range', 'a step that reaches the end', step);
  checkPartitions('range', partitions);
  return new Lineage(engine, { name: 'range', op: { type: 'range', start, step, count }, parents: [], partitions });
}
