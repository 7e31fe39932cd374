/** Adds a row-at-a-time operator to a pipeline. */
import { revive } from '../../closure/revive.ts';
import type { Step, UserStep } from '../../plan/graph.ts';
import { poisson, seededRandom } from '../../plan/random.ts';
import { blame } from './blame.ts';
import { concurrentCalls } from './concurrent.ts';
import { partitionRows } from './partition-rows.ts';
import { Pipeline, type RowFunction } from './pipeline.ts';
import { type Stream, Wait } from './stream.ts';
import type { TaskRun } from './task-run.ts';

type BatchFunction = (rows: unknown[]) => unknown[];
type UserFunction = ((...args: unknown[]) => unknown) & Record<symbol, BatchFunction | undefined>;

/** A function that has this, such as a Java method, can map many rows in one call. */
const BATCH = Symbol.for('tshell.batch');

function* mapBatches(input: Stream<unknown[]>, fn: UserFunction, many: BatchFunction): Stream<unknown[]> {
  for (const rows of input) {
    if (rows instanceof Wait) {
      yield rows;
      continue;
    }
    try {
      yield many.call(fn, rows);
    } catch (error) {
      // The function says which row it was at, if it knows.
      const index = (error as Record<symbol, unknown> | null)?.[BATCH];
      throw typeof index === 'number' ? blame(error, rows[index]) : error;
    }
  }
}

function userStep(
  task: TaskRun,
  input: Pipeline,
  name: string,
  kind: UserStep,
  fn: UserFunction,
  concurrency: number,
): Pipeline {
  const many = kind === 'map' && fn[BATCH];
  if (many) return new Pipeline(task, mapBatches(input.rows(), fn, many));
  if (concurrency === 1) return input.add({ kind, name, fn });
  // The calls are made ahead. The usual step then follows, with a function that hands out their results in order.
  const onValues = kind === 'mapValues' || kind === 'flatMapValues';
  const rows = (onValues ? input.add({ kind: 'pairs', name }) : input).rows();
  const call = onValues ? (row: unknown) => fn((row as unknown[])[1]) : fn;
  const { stream, nextResult } = concurrentCalls(rows, call, concurrency);
  return new Pipeline(task, stream).add({ kind, name, fn: nextResult });
}

function partitionFunction({ mode, fn: code }: Step & { type: 'partitions' }, partition: number): RowFunction {
  const fn = revive(code) as UserFunction;
  if (mode === 'map') return fn;
  if (mode === 'mapWithIndex') return (rows) => fn(partition, rows);
  // A generator function does its work only when it is read.
  const toRead = (result: unknown): unknown =>
    typeof (result as Iterator<unknown>)?.next === 'function' ? result : [];
  return (rows) => {
    const result = fn(rows);
    return result instanceof Promise ? result.then(toRead) : toRead(result);
  };
}

export function addStep(task: TaskRun, input: Pipeline, name: string, op: Step, partition: number): Pipeline {
  switch (op.type) {
    case 'step':
      return userStep(task, input, name, op.step, revive(op.fn) as UserFunction, op.concurrency);
    case 'project':
      return input.add({ kind: op.step, name });
    case 'number': {
      let count = 0;
      const next = (): number => op.starts[partition] + count++ * op.stride;
      if (op.asKey) return input.add({ kind: 'keyBy', name, fn: next });
      return input.add({ kind: 'asKey', name }).add({ kind: 'mapValues', name, fn: next });
    }
    case 'sample': {
      const random = seededRandom(op.seed, partition);
      const isDrawn = (): boolean => {
        const draw = random();
        return draw >= op.from && draw < op.to;
      };
      return input.add({ kind: 'filter', name, fn: isDrawn });
    }
    case 'resample': {
      const random = seededRandom(op.seed, partition);
      return input.add({ kind: 'flatMap', name, fn: (row) => Array(poisson(random, op.mean)).fill(row) });
    }
    case 'partitions':
      return new Pipeline(task, partitionRows(task, input.rows())).add({
        kind: 'flatMap',
        name,
        fn: partitionFunction(op, partition),
      });
  }
}
