/** Turns a node of the plan, and the narrow ones behind it, into a pipeline for one partition. */
import { readSplit } from '../../formats/read.ts';
import { partitionKey } from '../../plan/executor-api.ts';
import { narrowInputs, nodeOf, type Op, type PlanNode, type Step, sliceStart } from '../../plan/graph.ts';
import { decodeFrames } from '../spill/frames.ts';
import { CACHE_ROWS, caching, readCached } from './cache.ts';
import { aggregate, cogroup, group, join, sort } from './keyed.ts';
import { cartesian, zip } from './pairings.ts';
import { pipe } from './pipe.ts';
import { Pipeline } from './pipeline.ts';
import { shuffleBytes } from './shuffle-reader.ts';
import { addStep } from './steps.ts';
import { Encoded, Span, type Stream, Wait } from './stream.ts';
import { summarize } from './summaries.ts';
import type { TaskRun } from './task-run.ts';

const SPAN_ROWS = 2 ** 16;
const STEPS: readonly Op['type'][] = ['step', 'project', 'number', 'sample', 'resample', 'partitions'];

const isStep = (op: Op): op is Step => STEPS.includes(op.type);

function* spans({ start, step, count }: Op & { type: 'range' }, partition: number, partitions: number): Stream {
  const end = sliceStart(partition + 1, partitions, count);
  for (let from = sliceStart(partition, partitions, count); from < end; from += SPAN_ROWS) {
    yield new Span(start, step, from, Math.min(end, from + SPAN_ROWS));
  }
}

/** A generator, so that nothing is revived or opened before it is read. */
function* sourceOf(
  task: TaskRun,
  { id, name, partitions }: PlanNode,
  op: Exclude<Op, Step>,
  partition: number,
): Stream {
  const inputs = narrowInputs(task.graph, nodeOf(task.graph, id), partition);
  const input = (i: number): Pipeline => compute(task, ...inputs[i]);
  const split = task.splits.get(partitionKey(id, partition));
  switch (op.type) {
    case 'slices':
      for (const batch of split as Uint8Array[]) yield new Encoded(batch);
      return;
    case 'range':
      return yield* spans(op, partition, partitions);
    case 'files':
      return yield* task.stream(readSplit(op.shared, split, task.thread));
    case 'shuffle':
      return yield* decodeFrames(shuffleBytes(task, id, partition, partitions));
    case 'coalesce':
      // A later input may wait though the first does not, and mapPartitions must know before it starts.
      if (task.plan.nodes.some((node) => node.op.type === 'files' || node.op.type === 'pipe'))
        yield new Wait(Promise.resolve());
      for (let i = 0; i < inputs.length; i++) yield* input(i).rows();
      return;
    case 'cartesian':
      return yield* cartesian(task, input(0).rows(), input(1).rows());
    case 'zip':
      return yield* zip(input(0).rows(), input(1).rows(), partition);
    case 'pipe':
      return yield* task.stream(pipe(task, input(0).rows(), op));
    case 'summary':
      return yield* summarize(input(0), name, op.summary, partition);
    case 'aggregate':
      return yield* aggregate(task, input(0).pairs(name), op.combiner, op.combined);
    case 'group':
      return yield* group(task, input(0).pairs(name));
    case 'sort':
      return yield* sort(task, input(0).pairs(name), op.ascending);
    case 'cogroup':
      return yield* cogroup(
        task,
        inputs.map((_, i) => input(i).pairs(name)),
      );
    case 'join':
      return yield* join(task, input(0).pairs(name), input(1).pairs(name), op.kind);
  }
}

export function compute(task: TaskRun, last: PlanNode, lastPartition: number): Pipeline {
  // Steps and unions are walked in a loop, since a program can chain thousands of them.
  const chain: [PlanNode, number][] = [];
  let pipeline: Pipeline | undefined;
  for (let [node, partition] = [last, lastPartition]; !pipeline; ) {
    const place = task.cachePlaces.get(partitionKey(node.id, partition));
    if (!place) chain.push([node, partition]);
    if (place) pipeline = new Pipeline(task, readCached(task, node.id, partition, place));
    else if (isStep(node.op) || node.op.type === 'union')
      [[node, partition]] = narrowInputs(task.graph, node, partition);
    else pipeline = new Pipeline(task, sourceOf(task, node, node.op, partition));
  }
  for (const [{ id, name, op, level }, partition] of chain.reverse()) {
    if (isStep(op)) pipeline = addStep(task, pipeline, name, op, partition);
    if (level) pipeline = new Pipeline(task, caching(task, pipeline.rows(CACHE_ROWS), id, partition, level));
  }
  return pipeline;
}
