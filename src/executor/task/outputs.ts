/** Where a task's rows go: to a shuffle file, to the driver, or through a format to a file system. */
import { crc32 } from 'node:zlib';
import { revive } from '../../closure/revive.ts';
import { encodeBatches } from '../../codec/batches.ts';
import { rangePartitioner } from '../../codec/partition.ts';
import { decodeRows, encodeRows } from '../../codec/rows.ts';
import { writePart } from '../../formats/write.ts';
import { type ShuffleOutput, taskService } from '../../plan/executor-api.ts';
import type { Partitioner } from '../../plan/graph.ts';
import { storeService } from '../blocks/api.ts';
import { shuffleFile } from '../blocks/files.ts';
import { ShuffleWriter } from '../shuffle/writer.ts';
import { badRow, blame } from './blame.ts';
import { reviveCombiner } from './keyed.ts';
import type { Pipeline } from './pipeline.ts';
import { drain, type Stream, toAsync, type Work, wait } from './stream.ts';
import { summarize } from './summaries.ts';
import type { TaskRun } from './task-run.ts';

interface Written {
  readonly rows: Uint8Array[];
  readonly digest?: number;
}

/** A result up to this size rides on the message that ends the task. */
const INLINE_BYTES = 2 ** 18;

type PartitionOf = (key: unknown) => number;

/** A sort has a bound for each partition, so they are decoded once for all the tasks of a plan. */
const rangePartitioners = new WeakMap<Partitioner, PartitionOf>();

function partitionFunction({ partitioner, partitions }: ShuffleOutput): PartitionOf | undefined {
  if (partitioner.type === 'hash') return undefined;
  if (partitioner.type === 'range') {
    if (!rangePartitioners.has(partitioner))
      rangePartitioners.set(partitioner, rangePartitioner(decodeRows(partitioner.bounds), partitioner.ascending));
    return rangePartitioners.get(partitioner);
  }
  const fn = revive(partitioner.fn) as (key: unknown) => unknown;
  return (key) => {
    const given = fn(key);
    const index =
      typeof given === 'bigint' ? Number(given % BigInt(partitions)) : typeof given === 'boolean' ? +given : given;
    if (Number.isInteger(index)) return (((index as number) % partitions) + partitions) % partitions;
    throw badRow('A partition function', 'to return a whole number', given, 'Round it, or leave the function out.');
  };
}

function addPair(writer: ShuffleWriter, key: unknown, value: unknown): ShuffleWriter {
  writer.add(key, value);
  return writer;
}

function* toShuffle(run: TaskRun, input: Pipeline, output: ShuffleOutput): Work<Written> {
  const { task, workspace, data, link, plan } = run;
  const writer = new ShuffleWriter({
    file: shuffleFile(data.dirs, task.id),
    partitions: output.partitions,
    partitionOf: partitionFunction(output),
    combine: output.combiner && { ...reviveCombiner(output.combiner), blame },
    workspace,
  });
  yield* input.fold({ start: [writer], add: addPair, pairsFor: plan.name });
  const { partitions, sizes, checksums } = writer.finish();
  const [{ rddId }, { partition, id: taskId }] = [output, task];
  link.notify(storeService, 'addShuffle', { rddId, partition, taskId, partitions, sizes, checksums });
  return { rows: [], digest: crc32(new Uint8Array(Uint32Array.from(partitions.concat(checksums)).buffer)) };
}

function* toDriver(
  { task, link }: TaskRun,
  input: Stream<unknown[]>,
  encode: (rows: unknown[]) => Iterable<Uint8Array>,
): Work<Written> {
  const held: Uint8Array[] = [];
  let bytes = 0;
  let sent = (): void => {};
  yield* drain(input, (rows) => {
    for (const batch of encode(rows)) {
      held.push(batch);
      bytes += batch.length;
      if (bytes < INLINE_BYTES) continue;
      sent();
      for (const each of held.splice(0)) sent = link.start(taskService, 'rows', { taskId: task.id, bytes: each });
      bytes = 0;
    }
  });
  sent();
  return { rows: held };
}

export function* writeOutput(run: TaskRun, input: Pipeline): Work<Written> {
  const { output, name } = run.plan;
  const { partition, id: taskId } = run.task;
  switch (output.type) {
    case 'shuffle':
      return yield* toShuffle(run, input, output);
    case 'rows':
      return yield* toDriver(run, input.rows(), (rows) => [encodeRows(rows)]);
    case 'summary':
      return yield* toDriver(run, summarize(input, name, output.summary, partition), encodeBatches);
    case 'save': {
      const receipt = yield* wait(writePart(output.shared, { partition, taskId }, toAsync(input.rows()), run.thread));
      return { rows: [encodeRows([receipt])] };
    }
  }
}
