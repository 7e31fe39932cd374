/** Reading and writing cached partitions. They are kept encoded, so a function that changes a row cannot change them. */
import { encodeRows } from '../../codec/rows.ts';
import { partitionKey, type Stored } from '../../plan/executor-api.ts';
import type { StorageLevel } from '../../plan/graph.ts';
import { blockService, storeService } from '../blocks/api.ts';
import { Encoded, type Stream, Wait } from './stream.ts';
import type { TaskRun } from './task-run.ts';

/** In a batch. Each has a dictionary of its own, which is decoded at every reading. */
export const CACHE_ROWS = 2 ** 14;

export function* readCached(task: TaskRun, rddId: number, partition: number, place: Stored): Stream {
  const request = (from: number) => task.link.start(blockService, 'readCache', { ...place, rddId, partition, from });
  for (let from = 0, coming = request(0); ; ) {
    const { batches, isLast } = task.reading(
      { kind: 'cache', rddId, executorId: place.executorId, taskIds: [place.taskId] },
      coming,
    );
    from += batches.length;
    if (!isLast) coming = request(from);
    for (const batch of batches) yield new Encoded(batch);
    if (isLast) return;
  }
}

/** Passes the rows on, and keeps them if they are read to the end. */
export function* caching(
  task: TaskRun,
  input: Stream<unknown[]>,
  rddId: number,
  partition: number,
  level: StorageLevel,
): Stream<unknown[]> {
  const key = partitionKey(rddId, partition);
  if (task.caching.has(key)) return yield* input;
  task.caching.add(key);
  const block = { rddId, partition, taskId: task.task.id };
  const append = (batch?: Uint8Array) => task.link.start(storeService, 'appendCache', { ...block, level, batch });
  let isKept = append();
  let isWhole = false;
  try {
    for (const rows of input) {
      if (!(rows instanceof Wait) && rows.length) {
        const batch = encodeRows(rows, { compact: true });
        if (isKept()) isKept = append(batch);
      }
      yield rows;
    }
    isWhole = isKept();
  } finally {
    if (isWhole) task.cached.push([rddId, partition]);
    else task.link.notify(storeService, 'drop', { kind: 'cache', ...block });
  }
}
