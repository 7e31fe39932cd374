/** The actions that merge rows with the user's functions: each partition on its executor, then the results here. */
import { decodeRows, encodeRows } from '../codec/rows.ts';
import type { Summary } from '../plan/graph.ts';
import { type Action, mapped } from './action.ts';
import type { Last, Result } from './action-base.ts';
import { Actions } from './actions.ts';
import { badArgument, checkCount, checkMerger, emptyRdd } from './arguments.ts';
import { collectRows, summarize } from './jobs.ts';
import type { Lineage } from './lineage.ts';
import { dealt } from './shuffles.ts';

type Merge<A, B = A> = (a: A, b: B) => A;

function folding({ engine }: Lineage, name: string, fn: unknown, ...zero: [unknown?]): Summary {
  const code = engine.capture(checkMerger(name, fn));
  return { type: 'fold', fn: code, zero: zero.length ? engine.capture(zero[0]) : undefined };
}

function reduced<U>(name: string, partials: U[], merge: Merge<U>): U {
  if (!partials.length) throw emptyRdd(name);
  return partials.reduce((a, b) => merge(a, b));
}

/** A merge may change its first argument, and the user's zero must not be that. */
function copyOf<U>(zero: U): U {
  return decodeRows(encodeRows([zero]))[0] as U;
}

function* aggregate<T, U>(lineage: Lineage, name: string, zero: U, add: Merge<U, T>, merge: Merge<U>): Action<U> {
  checkMerger(name, merge);
  const start = copyOf(zero);
  return reduced(name, [start, ...(yield* summarize<U>(lineage, name, folding(lineage, name, add, zero)))], merge);
}

/** Merges the partitions' results in rounds on the executors, so that the driver gets only a few. */
function* inTree<U>(input: Lineage, name: string, first: Summary, merge: Merge<U>, depth: number): Action<U[]> {
  const fanIn = Math.max(2, Math.ceil(input.partitions ** (1 / checkCount(name, 'the depth', depth, 1))));
  const again = folding(input, name, merge);
  let level = input.derive(name, { type: 'summary', summary: first });
  while (level.partitions > fanIn + level.partitions / fanIn) {
    level = dealt(level, name, Math.ceil(level.partitions / fanIn)).derive(name, { type: 'summary', summary: again });
  }
  return yield* collectRows<U>(level, name);
}

export class FoldActions<T, Async extends boolean> extends Actions<T, Async> {
  /**
   * Merges all rows with an associative function; an error if there are none.
   * @example sc.range(1, 5).reduce((a, b) => a * b) // 24
   */
  reduce(fn: Merge<T>): Result<T, Async>;
  reduce(fn: Merge<T>, ...initial: unknown[]): Result<T, Async> {
    if (initial.length > 0) {
      const remedy =
        'Use fold(zero, fn), or aggregate(zero, add, merge) if the result is of another type than the rows.';
      throw badArgument('reduce', 'no initial value', initial[0], remedy);
    }
    const partials = summarize<T>(this.lineage, 'reduce', folding(this.lineage, 'reduce', fn));
    return this.run(mapped(partials, (rows) => reduced('reduce', rows, fn)));
  }

  /**
   * As `reduce`, starting from `zero` in each partition and once more on the driver.
   * @example sc.range(1, 5).fold(0, (a, b) => a + b) // 10
   */
  fold(zero: T, fn: Merge<T>): Result<T, Async> {
    return this.run(aggregate(this.lineage, 'fold', zero, fn, fn));
  }

  /**
   * Folds each partition into a copy of `zero` with `add`, and merges the results with `merge`.
   * @example sc.parallelize(['a', 'bc']).aggregate(0, (n, w) => n + w.length, (a, b) => a + b) // 3
   */
  aggregate<U>(zero: U, add: Merge<U, T>, merge: Merge<U>, ..._last: Last<Async>): Result<U, Async> {
    return this.run(aggregate(this.lineage, 'aggregate', zero, add, merge));
  }

  /**
   * As `aggregate`, but merges in `depth` rounds on the executors; for many partitions with large results.
   * @example sc.range(0, 100, 1, 20).treeAggregate(0, (a, n) => a + n, (a, b) => a + b) // 4950
   */
  treeAggregate<U>(zero: U, add: Merge<U, T>, merge: Merge<U>, depth = 2, ..._last: Last<Async>): Result<U, Async> {
    const name = 'treeAggregate';
    const partials = inTree(this.lineage, name, folding(this.lineage, name, add, zero), merge, depth);
    return this.run(mapped(partials, (rows) => (rows.length ? reduced(name, rows, merge) : copyOf(zero))));
  }

  /**
   * As `reduce`, but merges in `depth` rounds on the executors.
   * @example sc.range(0, 100, 1, 20).treeReduce((a, b) => a + b) // 4950
   */
  treeReduce(fn: Merge<T>, depth = 2): Result<T, Async> {
    const name = 'treeReduce';
    const partials = inTree(this.lineage, name, folding(this.lineage, name, fn), fn, depth);
    return this.run(mapped(partials, (rows) => reduced(name, rows, fn)));
  }
}
