/** The transformations that need no shuffle. Each returns a new RDD and runs nothing. */
import { refuseInSandbox } from '../config/sandbox.ts';
import { shellWords } from '../config/words.ts';
import { TshellError } from '../errors/error.ts';
import type { Op } from '../plan/graph.ts';
import type { RowIterator } from '../plan/row-iterator.ts';
import type { Action } from './action.ts';
import type { Rows } from './action-base.ts';
import { badArgument, checkFlag, checkPartitions, checkRdd, checkSeed } from './arguments.ts';
import { summarize } from './jobs.ts';
import { KeyActions } from './key-actions.ts';
import type { Lineage, Recipe } from './lineage.ts';
import type { RDD } from './rdd.ts';
import { indices, partitionsStep, type StepOptions, unionOf, userStep } from './steps.ts';

/** Any value. Naming a tuple among them makes TypeScript read `[word, 1]` as a pair and not as an array. */
// biome-ignore lint/suspicious/noConfusingVoidType: a mapped function may return nothing
export type Value = NonNullable<unknown> | null | undefined | void | [unknown, unknown];

export type Many<U> = Iterable<U> | AsyncIterable<U> | Promise<Iterable<U>>;

type PartitionsOptions = Pick<StepOptions, 'preservesPartitioning'> | boolean;

export class Transformations<T> extends KeyActions<T, false> {
  /** @internal */
  protected wrap<U>(lineage: Lineage): RDD<U> {
    return this.engine.wrap<U>(lineage);
  }

  /**
   * Applies `fn` to each row. An async function is awaited, `concurrency` calls at a time, and order is kept.
   * @example sc.range(3).map(n => n * n).collect() // [0, 1, 4]
   */
  map<U extends Value>(fn: (row: T) => Promise<U> | U, options?: StepOptions | boolean): RDD<U> {
    return this.wrap(userStep(this.lineage, 'map', fn, options));
  }

  /**
   * Keeps the rows for which `fn` is truthy.
   * @example sc.range(5).filter(n => n % 2).collect() // [1, 3]
   */
  filter<S extends T>(fn: (row: T) => row is S, options?: StepOptions): RDD<S>;
  filter(fn: (row: T) => unknown, options?: StepOptions): RDD<T>;
  filter(fn: (row: T) => unknown, options?: StepOptions): RDD<T> {
    return this.wrap(userStep(this.lineage, 'filter', fn, options));
  }

  /**
   * Replaces each row with the rows of the iterable that `fn` returns.
   * @example sc.parallelize(['a b', 'c']).flatMap(l => l.split(' ')).collect() // ['a', 'b', 'c']
   */
  flatMap<U extends Value>(fn: (row: T) => Many<U>, options?: StepOptions | boolean): RDD<U> {
    return this.wrap(userStep(this.lineage, 'flatMap', fn, options));
  }

  /**
   * Calls `fn` once for each partition, with an iterator that has `map`, `filter`, `flatMap`, `take`, `drop`, `forEach`
   * and `toArray`. It returns any iterable.
   * @example sc.range(0, 4, 1, 2).mapPartitions(rows => [[...rows].length]).collect() // [2, 2]
   */
  mapPartitions<U extends Value>(fn: (rows: RowIterator<T>) => Many<U>, options?: PartitionsOptions): RDD<U> {
    return this.wrap(partitionsStep(this.lineage, 'mapPartitions', 'map', fn, options));
  }

  /**
   * As `mapPartitions`, with the partition's index first.
   * @example sc.range(0, 4, 1, 2).mapPartitionsWithIndex((i, rows) => (i ? rows : [])).collect() // [2, 3]
   */
  mapPartitionsWithIndex<U extends Value>(
    fn: (index: number, rows: RowIterator<T>) => Many<U>,
    options?: PartitionsOptions,
  ): RDD<U> {
    return this.wrap(partitionsStep(this.lineage, 'mapPartitionsWithIndex', 'mapWithIndex', fn, options));
  }

  /**
   * Turns each partition into one array.
   * @example sc.range(0, 4, 1, 2).glom().collect() // [[0, 1], [2, 3]]
   */
  glom(): RDD<T[]> {
    return this.wrap(this.lineage.derive('glom', { type: 'summary', summary: { type: 'glom' } }));
  }

  /**
   * Turns each row into `[fn(row), row]`.
   * @example sc.parallelize(['ab']).keyBy(w => w.length).collect() // [[2, 'ab']]
   */
  keyBy<K extends Value>(fn: (row: T) => Promise<K> | K, options?: StepOptions): RDD<[K, T]> {
    return this.wrap(userStep(this.lineage, 'keyBy', fn, options));
  }

  /**
   * A random subset. `fraction` is each row's chance, or with replacement how often it is expected.
   * @example sc.range(1000).sample(false, 0.1, 42).count()
   */
  sample(withReplacement: boolean, fraction: number, seed?: number): RDD<T> {
    const most = checkFlag('sample', 'withReplacement', withReplacement) ? Number.MAX_SAFE_INTEGER : 1;
    if (!(typeof fraction === 'number' && fraction >= 0 && fraction <= most)) {
      throw badArgument('sample', withReplacement ? 'a fraction of 0 or more' : 'a fraction from 0 to 1', fraction);
    }
    const drawn = { seed: checkSeed('sample', seed) };
    const op: Op = withReplacement
      ? { type: 'resample', ...drawn, mean: fraction }
      : { type: 'sample', ...drawn, from: 0, to: fraction };
    return this.wrap(this.lineage.derive('sample', op, { partitioner: this.lineage.partitioner }));
  }

  /**
   * Deals the rows at random into RDDs whose sizes follow `weights`. Each row lands in exactly one.
   * @example const [train, test] = sc.range(1000).randomSplit([0.8, 0.2], 42)
   */
  randomSplit(weights: readonly number[], seed?: number): RDD<T>[] {
    const areWeights = Array.isArray(weights) && weights.every((weight) => Number.isFinite(weight) && weight >= 0);
    const edges = areWeights ? runningTotals(weights) : [0];
    const total = edges[edges.length - 1];
    if (!total) throw badArgument('randomSplit', 'weights of 0 or more, not all 0', weights);
    const shared = { type: 'sample', seed: checkSeed('randomSplit', seed) } as const;
    return weights.map((_, i) => {
      const op = { ...shared, from: edges[i] / total, to: edges[i + 1] / total };
      return this.wrap(this.lineage.derive('randomSplit', op, { partitioner: this.lineage.partitioner }));
    });
  }

  /**
   * The partitions of this RDD and then those of `other`. Repeated rows stay.
   * @example sc.range(2).union(sc.range(2)).collect() // [0, 1, 0, 1]
   */
  union<U = T>(other: Rows<U>): RDD<T | U> {
    return this.wrap(unionOf(this.engine, [this.lineage, checkRdd('union', other)]));
  }

  /**
   * Every pairing of a row of this RDD with a row of `other`.
   * @example sc.range(2).cartesian(sc.parallelize(['x'])).collect() // [[0, 'x'], [1, 'x']]
   */
  cartesian<U>(other: Rows<U>): RDD<[T, U]> {
    const parents = [this.lineage, checkRdd('cartesian', other)];
    const partitions = parents[0].partitions * parents[1].partitions;
    if (partitions) checkPartitions('cartesian', partitions);
    return this.wrap(this.lineage.derive('cartesian', { type: 'cartesian' }, { parents, partitions }));
  }

  /**
   * Pairs the rows of two RDDs by position. They need the same partitions, with as many rows in each.
   * @example sc.range(2).zip(sc.range(2).map(n => n + 10)).collect() // [[0, 10], [1, 11]]
   */
  zip<U>(other: Rows<U>): RDD<[T, U]> {
    const parents = [this.lineage, checkRdd('zip', other)];
    const [left, right] = parents.map((parent) => parent.partitions);
    if (left === right) return this.wrap(this.lineage.derive('zip', { type: 'zip' }, { parents }));
    throw new TshellError(
      'ZIP_MISMATCH',
      `zip needs equal numbers of partitions, but these have ${left} and ${right}.`,
      {
        remedy: 'Number the rows of both with zipWithIndex(), and join on the number.',
      },
    );
  }

  /**
   * Pairs each row with its position. The first action on it counts the partitions beforehand.
   * @example sc.parallelize(['a', 'b']).zipWithIndex().collect() // [['a', 0], ['b', 1]]
   */
  zipWithIndex(): RDD<[T, number]> {
    const parent = this.lineage;
    const from = (starts: number[]): Op => ({ type: 'number', starts, stride: 1, asKey: false });
    function* count(): Action<Recipe> {
      const partitions = indices(parent.partitions - 1);
      const counts = yield* summarize<number>(parent, 'zipWithIndex', { type: 'count' }, { partitions });
      return { op: from(runningTotals(counts)), parents: [parent] };
    }
    const numbered = parent.derive('zipWithIndex', from([0]));
    if (parent.partitions > 1) numbered.preparations.push({ run: count });
    return this.wrap(numbered);
  }

  /**
   * Pairs each row with a number that no other has, without counting first: `i * partitions + partition`.
   * @example sc.parallelize(['a', 'b', 'c'], 2).zipWithUniqueId().collect() // [['a', 0], ['b', 1], ['c', 3]]
   */
  zipWithUniqueId(): RDD<[T, number]> {
    const { partitions } = this.lineage;
    const op = { type: 'number', starts: indices(partitions), stride: partitions, asKey: false } as const;
    return this.wrap(this.lineage.derive('zipWithUniqueId', op));
  }

  /**
   * Runs a program for each partition, with a row a line on its input, and gives its output's lines. No shell reads
   * `command`. As in pyspark, a status other than 0 fails the task only with `checkCode`.
   * @example sc.parallelize(['a']).pipe('tr a-z A-Z').collect() // ['A']
   */
  pipe(command: string | readonly string[], env?: Readonly<Record<string, string>>, checkCode = false): RDD<string> {
    refuseInSandbox(this.engine.environment.settings, 'pipe');
    const words = typeof command === 'string' ? shellWords(command) : command;
    if (command && !words) throw badArgument('pipe', 'a command whose quotes are closed', command);
    if (!Array.isArray(words) || !words.length) throw badArgument('pipe', 'a command', command);
    checkFlag('pipe', 'checkCode', checkCode);
    return this.wrap(
      this.lineage.derive('pipe', { type: 'pipe', command: words.map(String), env: { ...env }, checkCode }),
    );
  }
}

/** `[0, a, a + b, …]`. */
function runningTotals(numbers: readonly number[]): number[] {
  const totals = [0];
  for (const n of numbers) totals.push(totals[totals.length - 1] + n);
  return totals;
}
