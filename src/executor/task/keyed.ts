/** The operators that bring a partition's equal keys together, on top of the spilling tables. */
import { revive, reviveAgain } from '../../closure/revive.ts';
import type { Combiner, JoinKind } from '../../plan/graph.ts';
import { Aggregator } from '../spill/aggregator.ts';
import { CoGrouper } from '../spill/cogrouper.ts';
import { Grouper } from '../spill/grouper.ts';
import { Joiner } from '../spill/joiner.ts';
import type { PairBatch } from '../spill/pairs.ts';
import { Sorter } from '../spill/sorter.ts';
import { blame } from './blame.ts';
import { drain, type Stream, Wait } from './stream.ts';
import type { TaskRun } from './task-run.ts';

type Merge = (total: unknown, value: unknown) => unknown;
type Pairs = Stream<PairBatch>;

interface Combining {
  readonly create: (value: unknown) => unknown;
  readonly merge: Merge;
  readonly mergeCombined: Merge;
}

const same = (value: unknown): unknown => value;

export function reviveCombiner(combiner: Combiner): Combining {
  switch (combiner.type) {
    case 'first':
      return { create: same, merge: same, mergeCombined: same };
    case 'count':
      return {
        create: () => 1,
        merge: (n) => (n as number) + 1,
        mergeCombined: (a, b) => (a as number) + (b as number),
      };
    case 'reduce': {
      const merge = revive(combiner.merge) as Merge;
      return { create: same, merge, mergeCombined: merge };
    }
    default: {
      const [merge, mergeCombined] = [combiner.merge, combiner.mergeCombined].map((code) => revive(code) as Merge);
      if (combiner.type === 'create')
        return { create: revive(combiner.create) as Combining['create'], merge, mergeCombined };
      const zero = revive(combiner.zero);
      const isShareable = Object(zero) !== zero;
      return { create: (value) => merge(isShareable ? zero : reviveAgain(combiner.zero), value), merge, mergeCombined };
    }
  }
}

function blaming(merge: Merge): Merge {
  return (total, value) => {
    try {
      return merge(total, value);
    } catch (error) {
      throw blame(error, value);
    }
  };
}

function* through(input: Pairs, table: { add(batch: PairBatch): void; finish(): Iterable<PairBatch> }): Pairs {
  yield* drain(input, (batch) => table.add(batch));
  yield* table.finish();
}

export function aggregate(task: TaskRun, input: Pairs, combiner: Combiner, isCombined: boolean): Pairs {
  const { create, ...merges } = reviveCombiner(combiner);
  const mergeCombined = blaming(merges.mergeCombined);
  const first = isCombined ? { create: same, merge: mergeCombined } : { create, merge: blaming(merges.merge) };
  return through(input, new Aggregator({ ...first, mergeCombined }, task.workspace));
}

export function group(task: TaskRun, input: Pairs): Pairs {
  return through(input, new Grouper(task.workspace));
}

export function sort(task: TaskRun, input: Pairs, ascending: boolean): Pairs {
  return through(input, new Sorter({ ascending }, task.workspace));
}

export function* cogroup(task: TaskRun, inputs: readonly Pairs[]): Pairs {
  const table = new CoGrouper(inputs.length, task.workspace);
  for (const [side, input] of inputs.entries()) yield* drain(input, (batch) => table.add(side, batch));
  yield* table.finish();
}

export function* join(task: TaskRun, left: Pairs, right: Pairs, kind: JoinKind): Pairs {
  const table = new Joiner(kind, task.workspace);
  yield* drain(right, (batch) => table.addRight(batch));
  for (const batch of left) {
    if (batch instanceof Wait) yield batch;
    else yield* table.probe(batch);
  }
  yield* table.finish();
}
