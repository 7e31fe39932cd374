/** The actions of every RDD that bring rows to the driver, or run a function for its effect. */
import { compareKeys } from '../codec/keys.ts';
import type { RowIterator } from '../plan/row-iterator.ts';
import { type Action, mapped } from './action.ts';
import type { Result } from './action-base.ts';
import { checkCount, checkFlag, checkSeed, emptyRdd } from './arguments.ts';
import { collectRows, summarize } from './jobs.ts';
import type { Lineage } from './lineage.ts';
import { partitionsStep, type StepOptions, userStep } from './steps.ts';
import { takeRows, takeSample } from './take.ts';
import { Views } from './views.ts';

type KeyFunction<T> = (row: T) => unknown;

function* count(lineage: Lineage, name: string): Action<number> {
  return (yield* summarize<number>(lineage, name, { type: 'count' })).reduce((sum, each) => sum + each, 0);
}

function* best<T>(input: Lineage, name: string, limit: number, ascending: boolean, key?: KeyFunction<T>): Action<T[]> {
  if (checkCount(name, 'the number of rows', limit) === 0) return [];
  const keyed = key !== undefined && key !== null;
  const lineage = keyed ? userStep(input, 'keyBy', key, {}, name) : input;
  const pairs = yield* summarize<[unknown, T]>(lineage, name, { type: 'best', limit, ascending, keyed });
  pairs.sort(([a], [b]) => (ascending ? compareKeys(a, b) : compareKeys(b, a)));
  return pairs.slice(0, limit).map(([, row]) => row);
}

function only<T>(name: string): (rows: T[]) => T {
  return (rows) => {
    if (!rows.length) throw emptyRdd(name);
    return rows[0];
  };
}

export class Actions<T, Async extends boolean> extends Views<T, Async> {
  /**
   * Every row, in order, as an array on the driver.
   * @example sc.range(3).collect() // [0, 1, 2]
   */
  collect(): Result<T[], Async> {
    return this.run(collectRows<T>(this.lineage, 'collect'));
  }

  /**
   * Every row, fetched a partition at a time, so the driver holds only one. `for…of` over an RDD does the same.
   * @example for (const row of sc.range(3).toLocalIterator()) console.log(row)
   */
  toLocalIterator(): Async extends true ? AsyncIterableIterator<T> : IterableIterator<T> {
    const { lineage } = this;
    const fetch = (p: number): unknown => this.run(collectRows(lineage, 'toLocalIterator', { partitions: [p] }));
    function* blocking(): Generator<T> {
      for (let p = 0; p < lineage.partitions; p++) yield* fetch(p) as T[];
    }
    async function* awaiting(): AsyncGenerator<T> {
      for (let p = 0; p < lineage.partitions; p++) yield* (await fetch(p)) as T[];
    }
    return (this.isAsync ? awaiting() : blocking()) as never;
  }

  /**
   * The number of rows.
   * @example sc.range(100).filter(n => n % 2 === 0).count() // 50
   */
  count(): Result<number, Async> {
    return this.run(count(this.lineage, 'count'));
  }

  /**
   * The first `n` rows. It reads no more than it needs.
   * @example sc.range(1e12).take(2) // [0, 1]
   */
  take(n: number): Result<T[], Async> {
    return this.run(takeRows<T>(this.lineage, checkCount('take', 'the number of rows', n), 'take'));
  }

  /**
   * The first row; an error if there is none.
   * @example sc.range(5, 9).first() // 5
   */
  first(): Result<T, Async> {
    return this.run(mapped(takeRows<T>(this.lineage, 1, 'first'), only('first')));
  }

  /**
   * Whether there are no rows.
   * @example sc.emptyRDD().isEmpty() // true
   */
  isEmpty(): Result<boolean, Async> {
    return this.run(mapped(takeRows(this.lineage, 1, 'isEmpty'), (rows) => rows.length === 0));
  }

  /**
   * The `n` least rows, or those with the least keys, ascending.
   * @example sc.parallelize([3, 1, 2]).takeOrdered(2) // [1, 2]
   */
  takeOrdered(n: number, key?: KeyFunction<T>): Result<T[], Async> {
    return this.run(best(this.lineage, 'takeOrdered', n, true, key));
  }

  /**
   * The `n` greatest rows, or those with the greatest keys, descending.
   * @example sc.parallelize(['a', 'ccc', 'bb']).top(2, w => w.length) // ['ccc', 'bb']
   */
  top(n: number, key?: KeyFunction<T>): Result<T[], Async> {
    return this.run(best(this.lineage, 'top', n, false, key));
  }

  /**
   * The least row, or the first with the least key.
   * @example sc.parallelize([3, 1, 2]).min() // 1
   */
  min(key?: KeyFunction<T>): Result<T, Async> {
    return this.run(mapped(best(this.lineage, 'min', 1, true, key), only('min')));
  }

  /**
   * The greatest row, or the first with the greatest key.
   * @example sc.parallelize(['a', 'ccc', 'bb']).max(w => w.length) // 'ccc'
   */
  max(key?: KeyFunction<T>): Result<T, Async> {
    return this.run(mapped(best(this.lineage, 'max', 1, false, key), only('max')));
  }

  /**
   * `n` random rows in random order; without replacement, no more than there are.
   * @example sc.range(100).takeSample(false, 3, 42).length // 3
   */
  takeSample(withReplacement: boolean, n: number, seed?: number): Result<T[], Async> {
    checkFlag('takeSample', 'withReplacement', withReplacement);
    checkCount('takeSample', 'the number of rows', n, 0, 10_000_000);
    return this.run(takeSample<T>(this.lineage, withReplacement, n, checkSeed('takeSample', seed)));
  }

  /**
   * Calls `fn` on each row, on the executors. What it prints appears here.
   * @example sc.range(3).foreach(n => console.log(n))
   */
  foreach(fn: (row: T) => unknown, options?: Pick<StepOptions, 'concurrency'>): Result<void, Async> {
    return this.run(mapped(count(userStep(this.lineage, 'map', fn, options, 'foreach'), 'foreach'), () => {}));
  }

  /**
   * Calls `fn` once on each partition's rows, on the executors.
   * @example sc.range(0, 4, 1, 2).foreachPartition(rows => console.log([...rows]))
   */
  foreachPartition(fn: (rows: RowIterator<T>) => unknown): Result<void, Async> {
    const name = 'foreachPartition';
    return this.run(mapped(count(partitionsStep(this.lineage, name, 'foreach', fn), name), () => {}));
  }
}
