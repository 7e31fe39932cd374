/** The transformations that match the keys of several RDDs of pairs. */
import type { JoinKind, Op } from '../plan/graph.ts';
import type { Rows } from './action-base.ts';
import { checkRdd } from './arguments.ts';
import type { Pairs } from './key-actions.ts';
import { PairTransformations } from './pair-transformations.ts';
import type { RDD } from './rdd.ts';
import { choosePartitioning, gathered } from './shuffles.ts';

const joining = (kind: JoinKind): Op => ({ type: 'join', kind });

export class Joins<T> extends PairTransformations<T> {
  /**
   * `[key, [left, right]]` for each two pairs with equal keys. Put the smaller RDD on the right.
   * @example sc.parallelize([[1, 'a']]).join(sc.parallelize([[1, 'x']])).collect() // [[1, ['a', 'x']]]
   */
  join<K, V, W>(this: Pairs<K, V>, other: Pairs<K, W>, numPartitions?: number): RDD<[K, [V, W]]>;
  join(other: unknown, numPartitions?: number): Rows<unknown> {
    return this.#matched('join', joining('inner'), [other], numPartitions);
  }

  /**
   * As `join`, and keeps the pairs of this RDD that have no match, with `null` on the right.
   * @example sc.parallelize([[1, 'a']]).leftOuterJoin(sc.parallelize([[2, 'x']])).collect() // [[1, ['a', null]]]
   */
  leftOuterJoin<K, V, W>(this: Pairs<K, V>, other: Pairs<K, W>, numPartitions?: number): RDD<[K, [V, W | null]]>;
  leftOuterJoin(other: unknown, numPartitions?: number): Rows<unknown> {
    return this.#matched('leftOuterJoin', joining('left'), [other], numPartitions);
  }

  /**
   * As `join`, and keeps the pairs of `other` that have no match, with `null` on the left.
   * @example sc.parallelize([[1, 'a']]).rightOuterJoin(sc.parallelize([[2, 'x']])).collect() // [[2, [null, 'x']]]
   */
  rightOuterJoin<K, V, W>(this: Pairs<K, V>, other: Pairs<K, W>, numPartitions?: number): RDD<[K, [V | null, W]]>;
  rightOuterJoin(other: unknown, numPartitions?: number): Rows<unknown> {
    return this.#matched('rightOuterJoin', joining('right'), [other], numPartitions);
  }

  /**
   * As `join`, and keeps the pairs of both RDDs that have no match.
   * @example sc.parallelize([[1, 'a']]).fullOuterJoin(sc.parallelize([[2, 'x']])).count() // 2
   */
  fullOuterJoin<K, V, W>(this: Pairs<K, V>, other: Pairs<K, W>, numPartitions?: number): RDD<[K, [V | null, W | null]]>;
  fullOuterJoin(other: unknown, numPartitions?: number): Rows<unknown> {
    return this.#matched('fullOuterJoin', joining('full'), [other], numPartitions);
  }

  /**
   * The pairs whose key `other` lacks.
   * @example sc.parallelize([[1, 'a'], [2, 'b']]).subtractByKey(sc.parallelize([[2, 'x']])).collect() // [[1, 'a']]
   */
  subtractByKey<K, V>(this: Pairs<K, V>, other: Pairs<K, unknown>, numPartitions?: number): RDD<[K, V]>;
  subtractByKey(other: unknown, numPartitions?: number): Rows<unknown> {
    return this.#matched('subtractByKey', joining('anti'), [other], numPartitions);
  }

  /**
   * `[key, [values here, values in other]]` for each key of either RDD.
   * @example sc.parallelize([[1, 'a']]).cogroup(sc.parallelize([[1, 'x'], [1, 'y']])).collect() // [[1, [['a'], ['x', 'y']]]]
   */
  cogroup<K, V, W>(this: Pairs<K, V>, other: Pairs<K, W>, numPartitions?: number): RDD<[K, [V[], W[]]]>;
  cogroup(other: unknown, numPartitions?: number): Rows<unknown> {
    return this.#matched('cogroup', { type: 'cogroup' }, [other], numPartitions);
  }

  /**
   * As `cogroup`, over any number of RDDs.
   * @example const r = sc.parallelize([[1, 'a']]); r.groupWith(r, r).collect() // [[1, [['a'], ['a'], ['a']]]]
   */
  groupWith<K, V, W extends unknown[]>(
    this: Pairs<K, V>,
    ...others: { [I in keyof W]: Pairs<K, W[I]> }
  ): RDD<[K, [V[], ...{ [I in keyof W]: W[I][] }]]>;
  groupWith(...others: unknown[]): Rows<unknown> {
    return this.#matched('groupWith', { type: 'cogroup' }, others);
  }

  #matched(name: string, op: Op, others: unknown[], numPartitions?: number): Rows<unknown> {
    const inputs = [this.lineage, ...others.map((other) => checkRdd(name, other))];
    return this.wrap(gathered(inputs, name, op, choosePartitioning(name, inputs, numPartitions)));
  }
}
