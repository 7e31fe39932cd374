/** Builds the nodes that bring a key's pairs together. Pairs that are together already are not shuffled again. */
import { compareKeys } from '../codec/keys.ts';
import { encodeRows } from '../codec/rows.ts';
import { setting } from '../config/settings.ts';
import type { Combiner, Op, Partitioner } from '../plan/graph.ts';
import type { Action } from './action.ts';
import { checkFunction, checkPartitions, MAX_PARTITIONS } from './arguments.ts';
import { summarize } from './jobs.ts';
import { Lineage, type Recipe } from './lineage.ts';
import { indices, project } from './steps.ts';

export interface Partitioning {
  readonly partitioner: Partitioner;
  readonly partitions: number;
}

/** Keys sampled for each partition of a sort, and in all. */
const SAMPLE_PER_PARTITION = 200;
const MAX_SAMPLE = 200_000;

function isPartitionedBy({ partitioner: own, partitions }: Lineage, wanted: Partitioning): boolean {
  if (partitions !== wanted.partitions) return false;
  if (own?.type === 'custom' && wanted.partitioner.type === 'custom') {
    return Buffer.compare(own.fn, wanted.partitioner.fn) === 0;
  }
  return own?.type === 'hash' && wanted.partitioner.type === 'hash';
}

/** As in pyspark: `default.parallelism` if it is set, and otherwise as many as the inputs have between them. */
export function partitionCount(name: string, inputs: readonly Lineage[], asked: number | null | undefined): number {
  if (asked !== undefined && asked !== null) return checkPartitions(name, asked);
  const total = inputs.reduce((sum, input) => sum + input.partitions, 0);
  const preset = setting(inputs[0].engine.environment.settings, 'default.parallelism');
  return preset ?? Math.min(MAX_PARTITIONS, Math.max(1, total));
}

/** Keeps an input's own partitioning where the arguments allow it, unless that has a tenth of the partitions or fewer. */
export function choosePartitioning(
  name: string,
  inputs: readonly Lineage[],
  asked?: number | null,
  partitionFunc?: unknown,
): Partitioning {
  const partitions = partitionCount(name, inputs, asked);
  if (partitionFunc !== undefined && partitionFunc !== null) {
    const fn = inputs[0].engine.capture(checkFunction(name, partitionFunc));
    return { partitioner: { type: 'custom', fn }, partitions };
  }
  const widest = Math.max(...inputs.map((input) => input.partitions));
  const [own] = inputs
    .filter((input) => input.partitioner && (asked ? input.partitions === asked : input.partitions * 10 > widest))
    .sort((a, b) => b.partitions - a.partitions);
  if (own?.partitioner) return { partitioner: own.partitioner, partitions: own.partitions };
  return { partitioner: { type: 'hash' }, partitions };
}

export function partitioned(input: Lineage, name: string, to: Partitioning, combiner?: Combiner): Lineage {
  if (isPartitionedBy(input, to)) return input;
  return input.derive(name, { type: 'shuffle', partitioner: to.partitioner, combiner }, to);
}

export function combined(input: Lineage, name: string, combiner: Combiner, to: Partitioning): Lineage {
  const together = partitioned(input, name, to, combiner);
  return together.derive(name, { type: 'aggregate', combiner, combined: together !== input }, to);
}

/** A group, cogroup or join: `op` over inputs that are all partitioned alike. */
export function gathered(inputs: readonly Lineage[], name: string, op: Op, to: Partitioning): Lineage {
  const parents = inputs.map((input) => partitioned(input, name, to));
  return new Lineage(inputs[0].engine, { name, op, parents, ...to });
}

/** Deals the rows out in turn. Each input partition starts at another output, so that small ones spread too. */
export function dealt(input: Lineage, name: string, partitions: number): Lineage {
  const numbered = input.derive(name, { type: 'number', starts: indices(input.partitions), stride: 1, asKey: true });
  return project(partitioned(numbered, name, { partitioner: { type: 'hash' }, partitions }), 'values', name);
}

/** Keys that cut the weighted samples into equal shares, ascending. There are fewer where keys repeat. */
export function rangeBounds(samples: readonly [count: number, keys: unknown[]][], partitions: number): unknown[] {
  const weighted = samples.flatMap(([count, keys]) => keys.map((key) => ({ key, weight: count / keys.length })));
  weighted.sort((a, b) => compareKeys(a.key, b.key));
  const share = samples.reduce((sum, [count]) => sum + count, 0) / partitions;
  const bounds: unknown[] = [];
  let seen = 0;
  for (const { key, weight } of weighted) {
    seen += weight;
    if (bounds.length === partitions - 1) break;
    if (seen < share * (bounds.length + 1)) continue;
    if (!bounds.length || compareKeys(key, bounds.at(-1)) > 0) bounds.push(key);
  }
  return bounds;
}

/** A total order over partitions. The keys are sampled before the first job, so that a transformation runs nothing. */
export function sorted(input: Lineage, name: string, ascending: boolean, partitions: number): Lineage {
  const shuffleBy = (bounds: unknown[]): Op => ({
    type: 'shuffle',
    partitioner: { type: 'range', bounds: encodeRows(bounds), ascending },
  });
  function* sample(): Action<Recipe> {
    const limit = Math.ceil(Math.min(SAMPLE_PER_PARTITION * partitions, MAX_SAMPLE) / Math.max(1, input.partitions));
    const samples = yield* summarize<[number, unknown[]]>(input, name, { type: 'sampleKeys', limit });
    return { op: shuffleBy(rangeBounds(samples, partitions)), parents: [input] };
  }
  const ranged = input.derive(name, shuffleBy([]), { partitions });
  if (partitions > 1) ranged.preparations.push({ run: sample });
  return ranged.derive(name, { type: 'sort', ascending });
}
