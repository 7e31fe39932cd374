/** The actions that look at keys. With these, the class has every action, and is what `rdd.async` offers. */
import { compareKeys, hashKey, keysEqual } from '../codec/keys.ts';
import { hashPartition } from '../codec/partition.ts';
import type { Combiner } from '../plan/graph.ts';
import { type Action, mapped } from './action.ts';
import type { Last, Result, Rows } from './action-base.ts';
import { checkMerger } from './arguments.ts';
import { collectRows, summarize } from './jobs.ts';
import type { Lineage } from './lineage.ts';
import { NumberActions } from './number-actions.ts';
import { choosePartitioning, combined } from './shuffles.ts';
import { project } from './steps.ts';

export type Pairs<K, V> = Rows<readonly [K, V]>;

/** A Map compares objects by identity, so equal ones are first replaced by the earliest of them. */
function mapByValue<K, V>(pairs: readonly (readonly [K, V])[]): Map<K, V> {
  const earlier = new Map<number, K[]>();
  const canonical = (key: K): K => {
    if (typeof key !== 'object' || key === null) return key;
    const hash = hashKey(key);
    const bucket = earlier.get(hash) ?? [];
    const equal = bucket.find((other) => keysEqual(key, other));
    if (!equal) earlier.set(hash, [...bucket, key]);
    return equal ?? key;
  };
  return new Map(pairs.map(([key, value]) => [canonical(key), value]));
}

/** In order of key, so that the partitioning does not show. */
function* combinedMap<K, V>(input: Lineage, name: string, combiner: Combiner): Action<Map<K, V>> {
  const pairs = yield* collectRows<[K, V]>(combined(input, name, combiner, choosePartitioning(name, [input])), name);
  return new Map(pairs.sort(([a], [b]) => compareKeys(a, b)));
}

export class KeyActions<T, Async extends boolean> extends NumberActions<T, Async> {
  /**
   * The pairs as a Map. Of pairs with one key, the last wins.
   * @example sc.parallelize([['a', 1]]).collectAsMap() // new Map([['a', 1]])
   */
  collectAsMap<K, V>(this: Pairs<K, V>, ...last: Last<Async>): Result<Map<K, V>, Async>;
  collectAsMap(): unknown {
    const name = 'collectAsMap';
    return this.run(mapped(collectRows<[unknown, unknown]>(project(this.lineage, 'pairs', name), name), mapByValue));
  }

  /**
   * How many pairs each key has.
   * @example sc.parallelize([['a', 1], ['a', 5]]).countByKey() // new Map([['a', 2]])
   */
  countByKey<K>(this: Pairs<K, unknown>, ...last: Last<Async>): Result<Map<K, number>, Async>;
  countByKey(): unknown {
    return this.run(combinedMap(this.lineage, 'countByKey', { type: 'count' }));
  }

  /**
   * How often each row occurs.
   * @example sc.parallelize(['a', 'a']).countByValue() // new Map([['a', 2]])
   */
  countByValue(): Result<Map<T, number>, Async> {
    const name = 'countByValue';
    return this.run(combinedMap<T, number>(project(this.lineage, 'asKey', name), name, { type: 'count' }));
  }

  /**
   * As `reduceByKey`, but gives a Map on the driver.
   * @example sc.parallelize([['a', 1], ['a', 5]]).reduceByKeyLocally((a, b) => a + b) // new Map([['a', 6]])
   */
  reduceByKeyLocally<K, V>(this: Pairs<K, V>, fn: (a: V, b: V) => V, ...last: Last<Async>): Result<Map<K, V>, Async>;
  reduceByKeyLocally(fn: unknown, ..._last: unknown[]): unknown {
    const name = 'reduceByKeyLocally';
    const merge = this.engine.capture(checkMerger(name, fn));
    return this.run(combinedMap(this.lineage, name, { type: 'reduce', merge }));
  }

  /**
   * The values of one key. After a shuffle by key it reads one partition only.
   * @example sc.parallelize([['a', 1], ['b', 2], ['a', 3]]).lookup('a') // [1, 3]
   */
  lookup<K, V>(this: Pairs<K, V>, key: K, ...last: Last<Async>): Result<V[], Async>;
  lookup(key: unknown, ..._last: unknown[]): unknown {
    const { lineage, engine } = this;
    const partitions = lineage.partitioner?.type === 'hash' ? [hashPartition(key, lineage.partitions)] : undefined;
    return this.run(summarize(lineage, 'lookup', { type: 'lookup', key: engine.capture(key) }, { partitions }));
  }
}
