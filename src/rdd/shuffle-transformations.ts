/** The transformations of any RDD that move rows between partitions. */
import type { Rows } from './action-base.ts';
import { checkFlag, checkPartitions, checkRdd } from './arguments.ts';
import type { RDD } from './rdd.ts';
import { choosePartitioning, combined, dealt, gathered, partitionCount, sorted } from './shuffles.ts';
import { project, userStep } from './steps.ts';
import { Transformations, type Value } from './transformations.ts';

/** Gives any whole number; the partition is that modulo the number of partitions. */
export type PartitionFunction<K> = (key: K) => number;

export class ShuffleTransformations<T> extends Transformations<T> {
  /**
   * Each different row once. Rows compare by value.
   * @example sc.parallelize([[1, 2], [1, 2]]).distinct().collect() // [[1, 2]]
   */
  distinct(numPartitions?: number): RDD<T> {
    const name = 'distinct';
    const keyed = project(this.lineage, 'asKey', name);
    const to = choosePartitioning(name, [keyed], numPartitions);
    return this.wrap(project(combined(keyed, name, { type: 'first' }, to), 'keys', name));
  }

  /**
   * The rows that both RDDs have, each once.
   * @example sc.parallelize([1, 1, 2]).intersection(sc.parallelize([1, 3])).collect() // [1]
   */
  intersection(other: Rows<T>, numPartitions?: number): RDD<T> {
    const name = 'intersection';
    const inputs = [this.lineage, checkRdd(name, other)].map((input) => project(input, 'asKey', name));
    const to = choosePartitioning(name, inputs, numPartitions);
    const sides = inputs.map((input) => combined(input, name, { type: 'first' }, to));
    return this.wrap(project(gathered(sides, name, { type: 'join', kind: 'inner' }, to), 'keys', name));
  }

  /**
   * The rows that `other` lacks. Repeated rows stay.
   * @example sc.parallelize([1, 1, 2]).subtract(sc.parallelize([2])).collect() // [1, 1]
   */
  subtract(other: Rows<T>, numPartitions?: number): RDD<T> {
    const name = 'subtract';
    const [left, right] = [this.lineage, checkRdd(name, other)].map((input) => project(input, 'asKey', name));
    const to = choosePartitioning(name, [left, right], numPartitions);
    const sides = [left, combined(right, name, { type: 'first' }, to)];
    return this.wrap(project(gathered(sides, name, { type: 'join', kind: 'anti' }, to), 'keys', name));
  }

  /**
   * Joins neighbouring partitions into `numPartitions`, with no shuffle. Only with `shuffle` can there be more.
   * @example sc.range(0, 4, 1, 4).coalesce(2).glom().collect() // [[0, 1], [2, 3]]
   */
  coalesce(numPartitions: number, shuffle = false): RDD<T> {
    checkPartitions('coalesce', numPartitions);
    if (checkFlag('coalesce', 'shuffle', shuffle)) return this.repartition(numPartitions);
    const partitions = Math.min(numPartitions, this.lineage.partitions);
    return this.wrap(this.lineage.derive('coalesce', { type: 'coalesce' }, { partitions }));
  }

  /**
   * Deals the rows evenly into `numPartitions`.
   * @example sc.range(100).repartition(5).getNumPartitions() // 5
   */
  repartition(numPartitions: number): RDD<T> {
    return this.wrap(dealt(this.lineage, 'repartition', checkPartitions('repartition', numPartitions)));
  }

  /**
   * `[key, rows]` for each key that `fn` gives. One group must fit in a task's memory.
   * @example sc.range(4).groupBy(n => n % 2, 1).collect() // [[0, [0, 2]], [1, [1, 3]]]
   */
  groupBy<K extends Value>(
    fn: (row: T) => Promise<K> | K,
    numPartitions?: number,
    partitionFunc?: PartitionFunction<K>,
  ): RDD<[K, T[]]> {
    const keyed = userStep(this.lineage, 'keyBy', fn, {}, 'groupBy');
    const to = choosePartitioning('groupBy', [keyed], numPartitions, partitionFunc);
    return this.wrap(gathered([keyed], 'groupBy', { type: 'group' }, to));
  }

  /**
   * Sorts by the key that `fn` gives. The sort is stable; an array key sorts element by element.
   * @example sc.parallelize([10, 9, 2]).sortBy(n => n, false).collect() // [10, 9, 2]
   */
  sortBy(fn: (row: T) => unknown, ascending = true, numPartitions?: number): RDD<T> {
    const name = 'sortBy';
    const keyed = userStep(this.lineage, 'keyBy', fn, {}, name);
    checkFlag(name, 'ascending', ascending);
    return this.wrap(
      project(sorted(keyed, name, ascending, partitionCount(name, [keyed], numPartitions)), 'values', name),
    );
  }
}
