/** The transformations of one RDD of `[key, value]` pairs. */
import type { Code, Combiner } from '../plan/graph.ts';
import type { Rows } from './action-base.ts';
import { checkFlag, checkMerger, checkPartitions } from './arguments.ts';
import type { Pairs } from './key-actions.ts';
import type { Lineage } from './lineage.ts';
import type { RDD } from './rdd.ts';
import { type PartitionFunction, ShuffleTransformations } from './shuffle-transformations.ts';
import { choosePartitioning, combined, gathered, partitionCount, partitioned, sorted } from './shuffles.ts';
import { project, type StepOptions, userStep } from './steps.ts';
import type { Many, Value } from './transformations.ts';

/** The last two arguments of a shuffle by key. */
type By<K> = [numPartitions?: number, partitionFunc?: PartitionFunction<K>];

/** Runs `sort` on the pairs, or with `keyfunc` on `[keyfunc(key), pair]`. */
function withSortKey(pairs: Lineage, name: string, keyfunc: unknown, sort: (keyed: Lineage) => Lineage): Lineage {
  if (keyfunc === undefined || keyfunc === null) return sort(pairs);
  return project(sort(userStep(pairs, 'keyByKey', keyfunc, {}, name)), 'values', name);
}

export class PairTransformations<T> extends ShuffleTransformations<T> {
  /**
   * The key of each pair.
   * @example sc.parallelize([['a', 1]]).keys().collect() // ['a']
   */
  keys<K>(this: Pairs<K, unknown>): RDD<K>;
  keys(): Rows<unknown> {
    return this.wrap(project(this.lineage, 'keys'));
  }

  /**
   * The value of each pair.
   * @example sc.parallelize([['a', 1]]).values().collect() // [1]
   */
  values<V>(this: Pairs<unknown, V>): RDD<V>;
  values(): Rows<unknown> {
    return this.wrap(project(this.lineage, 'values'));
  }

  /**
   * Applies `fn` to each pair's value. The partitioning stays.
   * @example sc.parallelize([['a', 1]]).mapValues(n => n + 1).collect() // [['a', 2]]
   */
  mapValues<K, V, U extends Value>(
    this: Pairs<K, V>,
    fn: (value: V) => Promise<U> | U,
    options?: StepOptions,
  ): RDD<[K, U]>;
  mapValues(fn: unknown, options?: StepOptions): Rows<unknown> {
    return this.wrap(userStep(this.lineage, 'mapValues', fn, options));
  }

  /**
   * Pairs each key with every value of the iterable that `fn` returns.
   * @example sc.parallelize([['a', 2]]).flatMapValues(n => [n, n + 1]).collect() // [['a', 2], ['a', 3]]
   */
  flatMapValues<K, V, U extends Value>(
    this: Pairs<K, V>,
    fn: (value: V) => Many<U>,
    options?: StepOptions,
  ): RDD<[K, U]>;
  flatMapValues(fn: unknown, options?: StepOptions): Rows<unknown> {
    return this.wrap(userStep(this.lineage, 'flatMapValues', fn, options));
  }

  /**
   * Puts the pairs of each key in one partition. Later joins and aggregations by key then need no shuffle.
   * @example sc.range(4).keyBy(n => n).partitionBy(2).keys().glom().collect() // [[0, 2], [1, 3]]
   */
  partitionBy<K, V>(this: Pairs<K, V>, numPartitions: number, partitionFunc?: PartitionFunction<K>): RDD<[K, V]>;
  partitionBy(numPartitions: number, partitionFunc?: unknown): Rows<unknown> {
    return this.wrap(this.#partitioned('partitionBy', checkPartitions('partitionBy', numPartitions), partitionFunc));
  }

  /**
   * As `partitionBy`, and sorts each partition by key, or by `keyfunc(key)`.
   * @example sc.parallelize([3, 2, 1]).keyBy(n => n).repartitionAndSortWithinPartitions(2).keys().collect() // [2, 1, 3]
   */
  repartitionAndSortWithinPartitions<K, V>(
    this: Pairs<K, V>,
    numPartitions?: number,
    partitionFunc?: PartitionFunction<K>,
    ascending?: boolean,
    keyfunc?: (key: K) => unknown,
  ): RDD<[K, V]>;
  repartitionAndSortWithinPartitions(count?: number, by?: unknown, ascending = true, keyfunc?: unknown): Rows<unknown> {
    const name = 'repartitionAndSortWithinPartitions';
    const op = { type: 'sort', ascending: checkFlag(name, 'ascending', ascending) } as const;
    const sort = (keyed: Lineage): Lineage => keyed.derive(name, op, { partitioner: keyed.partitioner });
    return this.wrap(withSortKey(this.#partitioned(name, count, by), name, keyfunc, sort));
  }

  /**
   * Sorts the pairs by key, or by `keyfunc(key)`. The sort is stable.
   * @example sc.parallelize([['b', 1], ['a', 2]]).sortByKey().collect() // [['a', 2], ['b', 1]]
   */
  sortByKey<K, V>(
    this: Pairs<K, V>,
    ascending?: boolean,
    numPartitions?: number,
    keyfunc?: (key: K) => unknown,
  ): RDD<[K, V]>;
  sortByKey(ascending = true, numPartitions?: number, keyfunc?: unknown): Rows<unknown> {
    const name = 'sortByKey';
    checkFlag(name, 'ascending', ascending);
    const partitions = partitionCount(name, [this.lineage], numPartitions);
    return this.wrap(withSortKey(this.lineage, name, keyfunc, (keyed) => sorted(keyed, name, ascending, partitions)));
  }

  /**
   * `[key, values]` for each key. One group must fit in a task's memory; `reduceByKey` has no such limit.
   * @example sc.parallelize([['a', 1], ['a', 2]]).groupByKey().collect() // [['a', [1, 2]]]
   */
  groupByKey<K, V>(this: Pairs<K, V>, ...by: By<K>): RDD<[K, V[]]>;
  groupByKey(...by: By<never>): Rows<unknown> {
    const to = choosePartitioning('groupByKey', [this.lineage], ...by);
    return this.wrap(gathered([this.lineage], 'groupByKey', { type: 'group' }, to));
  }

  /**
   * Merges the values of each key with an associative function, before the shuffle as well as after.
   * @example sc.parallelize([['a', 1], ['a', 2]]).reduceByKey((a, b) => a + b).collect() // [['a', 3]]
   */
  reduceByKey<K, V>(this: Pairs<K, V>, fn: (a: V, b: V) => V, ...by: By<K>): RDD<[K, V]>;
  reduceByKey(fn: unknown, ...by: By<never>): Rows<unknown> {
    const name = 'reduceByKey';
    return this.#combined(name, { type: 'reduce', merge: this.#merger(name, fn) }, by);
  }

  /**
   * As `reduceByKey`, starting from a copy of `zero` for each key in each partition.
   * @example sc.parallelize([['a', 1], ['a', 2]]).foldByKey(0, (a, b) => a + b).collect() // [['a', 3]]
   */
  foldByKey<K, V>(this: Pairs<K, V>, zero: V, fn: (a: V, b: V) => V, ...by: By<K>): RDD<[K, V]>;
  foldByKey(zero: unknown, fn: unknown, ...by: By<never>): Rows<unknown> {
    const name = 'foldByKey';
    const merge = this.#merger(name, fn);
    return this.#combined(name, { type: 'fold', zero: this.engine.capture(zero), merge, mergeCombined: merge }, by);
  }

  /**
   * Folds each key's values into a copy of `zero` with `add`, and merges the partitions' results with `merge`.
   * @example sc.parallelize([['a', 'xy']]).aggregateByKey(0, (n, w) => n + w.length, (a, b) => a + b).collect() // [['a', 2]]
   */
  aggregateByKey<K, V, U>(
    this: Pairs<K, V>,
    zero: U,
    add: (a: U, value: V) => U,
    merge: (a: U, b: U) => U,
    ...by: By<K>
  ): RDD<[K, U]>;
  aggregateByKey(zero: unknown, add: unknown, mergeAll: unknown, ...by: By<never>): Rows<unknown> {
    const name = 'aggregateByKey';
    const [merge, mergeCombined] = [add, mergeAll].map((fn) => this.#merger(name, fn));
    return this.#combined(name, { type: 'fold', zero: this.engine.capture(zero), merge, mergeCombined }, by);
  }

  /**
   * As `aggregateByKey`, but `create` makes the start from a key's first value.
   * @example sc.parallelize([['a', 1]]).combineByKey(n => [n], (a, n) => [...a, n], (a, b) => a.concat(b)).collect() // [['a', [1]]]
   */
  combineByKey<K, V, U>(
    this: Pairs<K, V>,
    create: (value: V) => U,
    add: (a: U, value: V) => U,
    merge: (a: U, b: U) => U,
    ...by: By<K>
  ): RDD<[K, U]>;
  combineByKey(start: unknown, add: unknown, mergeAll: unknown, ...by: By<never>): Rows<unknown> {
    const name = 'combineByKey';
    const [create, merge, mergeCombined] = [start, add, mergeAll].map((fn) => this.#merger(name, fn));
    return this.#combined(name, { type: 'create', create, merge, mergeCombined }, by);
  }

  #merger(name: string, fn: unknown): Code {
    return this.engine.capture(checkMerger(name, fn));
  }

  #combined(name: string, combiner: Combiner, by: By<never>): Rows<unknown> {
    return this.wrap(combined(this.lineage, name, combiner, choosePartitioning(name, [this.lineage], ...by)));
  }

  /** Here the caller cares which partition a key is in, so an earlier custom partitioning does not stand in for hashing. */
  #partitioned(name: string, numPartitions: number | undefined, partitionFunc: unknown): Lineage {
    const to = choosePartitioning(name, [this.lineage], numPartitions, partitionFunc);
    return partitioned(this.lineage, name, partitionFunc ? to : { ...to, partitioner: { type: 'hash' } });
  }
}
