/** Running one job, and bringing its rows onto this thread's heap without bursting it. */
import { decodeRows } from '../codec/rows.ts';
import { collectGarbage, heapUsage, takesUp } from '../config/heap.ts';
import { formatBytes } from '../display/numbers.ts';
import { TshellError } from '../errors/error.ts';
import { driverService, type JobRequest, type Output } from '../plan/driver-api.ts';
import type { Summary } from '../plan/graph.ts';
import type { SinkPlan } from '../plan/io.ts';
import { type Action, ask } from './action.ts';
import type { Lineage } from './lineage.ts';
import { indices } from './steps.ts';

type Placement = Partial<Pick<JobRequest, 'partitions' | 'executors'>>;

/** Running out of heap cannot be caught and would take the user's variables along, so decoding stops well short. */
const HEAP_SHARE = 0.8;
/** Heap bytes that one encoded byte may become. */
const EXPANSION = 8;
/** An array that grows is copied, and for a moment is there two and a half times. */
const BYTES_PER_SLOT = 20;
/** V8 ends the process when an array grows much past this. */
const MAX_ROWS = 100_000_000;

export function checkRoom(encodedBytes: number, rows: number): void {
  const fits = (): boolean => {
    const { usedBytes, limitBytes } = heapUsage();
    return !takesUp(usedBytes, limitBytes * HEAP_SHARE - encodedBytes * EXPANSION - rows * BYTES_PER_SLOT);
  };
  if (rows <= MAX_ROWS) {
    if (fits()) return;
    collectGarbage();
    if (fits()) return;
  }
  const limit = rows > MAX_ROWS ? 'one array' : `the driver's heap of ${formatBytes(heapUsage().limitBytes)}`;
  throw new TshellError('RESULT_TOO_LARGE', `The result does not fit in ${limit}; stopped after ${rows} rows.`, {
    remedy: 'Use take(n), loop over the RDD with for…of, save it to files, or raise --driver-memory.',
  });
}

function* runEncoded(lineage: Lineage, name: string, output: Output, placement: Placement): Action<Uint8Array[][]> {
  yield* lineage.define();
  const partitions = placement.partitions ?? indices(lineage.partitions);
  const request = { ...placement, name, rddId: lineage.id, output, partitions };
  const results = yield* ask(driverService, 'runJob', request);
  lineage.engine.cleaner.heldUntilNow(lineage, output);
  return results;
}

function decodeAll<T>(batches: Uint8Array[]): T[] {
  const rows: T[] = [];
  batches.reverse();
  for (let bytes = batches.pop(); bytes; bytes = batches.pop()) {
    checkRoom(bytes.length, rows.length);
    for (const row of decodeRows(bytes)) rows.push(row as T);
  }
  return rows;
}

/** The rows of these partitions, or of all, in order. */
export function* collectRows<T>(lineage: Lineage, name: string, placement: Placement = {}): Action<T[]> {
  return decodeAll((yield* runEncoded(lineage, name, { type: 'rows' }, placement)).flat());
}

/** The rows that `summary` makes of each partition, in order. */
export function* summarize<R>(
  lineage: Lineage,
  name: string,
  summary: Summary,
  placement: Placement = {},
): Action<R[]> {
  return decodeAll((yield* runEncoded(lineage, name, { type: 'summary', summary }, placement)).flat());
}

/** Writes each partition through a format, and gives the receipts of the attempts that count, in partition order. */
export function* runSink(lineage: Lineage, { shared }: SinkPlan, name = 'save'): Action<unknown[]> {
  return decodeAll((yield* runEncoded(lineage, name, { type: 'save', shared }, {})).flat());
}
