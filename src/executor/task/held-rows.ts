import { Meter } from '../spill/size.ts';
import { Spool } from '../spill/spool.ts';
import { drain, type Stream, type Work } from './stream.ts';
import type { TaskRun } from './task-run.ts';

/** The part of the task's budget that may stay as live rows; the rest is encoded, and spills. */
const LIVE_SHARE = 1 / 4;

/** Reads a stream to its end, for an operator that cannot wait, or must read twice. Each call gives the batches again. */
export function* hold(task: TaskRun, stream: Stream<unknown[]>): Work<() => Generator<unknown[], void, void>> {
  const live: unknown[][] = [];
  const meter = new Meter();
  let bytes = 0;
  let spool: Spool | undefined;
  yield* drain(stream, (rows) => {
    bytes += spool ? 0 : meter.weighAll(rows);
    if (bytes > task.workspace.budgetBytes * LIVE_SHARE) spool ??= new Spool(task.workspace);
    if (spool) spool.add(rows);
    else live.push(rows);
  });
  return function* batches() {
    yield* live;
    if (spool) yield* spool.batches();
  };
}
