/** The actions of an RDD of numbers. */
import { TshellError } from '../errors/error.ts';
import { addNumeric, type Moments, mergeMoments, noMoments } from '../plan/moments.ts';
import { type Action, mapped } from './action.ts';
import type { Result, Rows } from './action-base.ts';
import { badArgument, checkCount, emptyRdd } from './arguments.ts';
import { FoldActions } from './fold-actions.ts';
import { summarize } from './jobs.ts';
import type { Lineage } from './lineage.ts';
import { indices } from './steps.ts';

export interface Stats {
  readonly count: number;
  readonly sum: number;
  readonly mean: number;
  readonly min: number;
  readonly max: number;
  /** Of the population; `sampleVariance` divides by one less. */
  readonly variance: number;
  readonly stdev: number;
  readonly sampleVariance: number;
  readonly sampleStdev: number;
}

export type Histogram = [edges: number[], counts: number[]];

type Numeric = number | bigint;

function* stats(lineage: Lineage, name: string, skipMissing = false): Action<Stats> {
  const partials = yield* summarize<Moments>(lineage, name, { type: 'stats', skipMissing });
  const { count, sum, mean, m2, min, max } = partials.reduce(mergeMoments, noMoments());
  const variance = m2 / count;
  const sampleVariance = count > 1 ? m2 / (count - 1) : Number.NaN;
  const spread = { variance, stdev: Math.sqrt(variance), sampleVariance, sampleStdev: Math.sqrt(sampleVariance) };
  // The running mean rounds at every row, so it serves only where the sum has overflowed.
  const hasOverflowed = !Number.isFinite(sum) && Number.isFinite(mean);
  return { count, sum, mean: hasOverflowed ? mean : sum / (count || 1), min, max, ...spread };
}

function* evenEdges(lineage: Lineage, buckets: number): Action<number[]> {
  const { count, min, max } = yield* stats(lineage, 'histogram', true);
  if (!count) throw emptyRdd('histogram');
  if (min === max || buckets === 1) return [min, max];
  const width = (max - min) / buckets;
  if (Number.isFinite(width)) return [...indices(buckets).map((i) => i * width + min), max];
  throw new TshellError('BAD_ROW', `histogram cannot cut the range from ${min} to ${max} into equal buckets.`, {
    remedy: 'Filter with Number.isFinite, or pass the edges.',
  });
}

function* histogram(lineage: Lineage, buckets: number | readonly number[]): Action<Histogram> {
  const edges = typeof buckets === 'number' ? yield* evenEdges(lineage, buckets) : [...buckets];
  const partials = yield* summarize<number[]>(lineage, 'histogram', { type: 'histogram', edges });
  return [edges, edges.slice(1).map((_, i) => partials.reduce((sum, counts) => sum + counts[i], 0))];
}

function areEdges(value: unknown): boolean {
  if (!Array.isArray(value) || value.length < 2) return false;
  return value.every((edge, i) => typeof edge === 'number' && (i === 0 || edge > value[i - 1]));
}

export class NumberActions<T, Async extends boolean> extends FoldActions<T, Async> {
  /**
   * The sum; 0 if there are no rows. Whole numbers among bigints give an exact bigint.
   * @example sc.range(1, 5).sum() // 10
   */
  sum(this: Rows<Numeric>): Result<[T] extends [number] ? number : [T] extends [bigint] ? bigint : Numeric, Async>;
  sum(): unknown {
    const partials = summarize<Numeric>(this.lineage, 'sum', { type: 'sum' });
    return this.run(mapped(partials, (sums) => sums.reduce(addNumeric, 0)));
  }

  /**
   * Count, sum, mean, extremes and spread, in one pass.
   * @example sc.range(1, 4).stats().mean // 2
   */
  stats(this: Rows<Numeric>): Result<Stats, Async>;
  stats(): Result<Stats, Async> {
    return this.run(stats(this.lineage, 'stats'));
  }

  /**
   * The mean; 0 if there are no rows, as in pyspark.
   * @example sc.range(1, 5).mean() // 2.5
   */
  mean(this: Rows<Numeric>): Result<number, Async>;
  mean(): Result<number, Async> {
    return this.#statistic('mean');
  }

  /**
   * The population variance.
   * @example sc.parallelize([1, 3]).variance() // 1
   */
  variance(this: Rows<Numeric>): Result<number, Async>;
  variance(): Result<number, Async> {
    return this.#statistic('variance');
  }

  /**
   * The population standard deviation.
   * @example sc.parallelize([1, 5]).stdev() // 2
   */
  stdev(this: Rows<Numeric>): Result<number, Async>;
  stdev(): Result<number, Async> {
    return this.#statistic('stdev');
  }

  /**
   * The variance of a sample, which divides by one less than the count.
   * @example sc.parallelize([1, 3]).sampleVariance() // 2
   */
  sampleVariance(this: Rows<Numeric>): Result<number, Async>;
  sampleVariance(): Result<number, Async> {
    return this.#statistic('sampleVariance');
  }

  /**
   * The standard deviation of a sample.
   * @example sc.parallelize([1, 2, 3]).sampleStdev() // 1
   */
  sampleStdev(this: Rows<Numeric>): Result<number, Async>;
  sampleStdev(): Result<number, Async> {
    return this.#statistic('sampleStdev');
  }

  /**
   * `[edges, counts]`, for a number of equal buckets or for the edges given. A bucket holds its lower edge, and the last
   * its upper too. Null, NaN and values outside the edges are not counted.
   * @example sc.range(0, 51).histogram(2) // [[0, 25, 50], [25, 26]]
   */
  histogram(this: Rows<Numeric | null | undefined>, buckets: number | readonly number[]): Result<Histogram, Async>;
  histogram(buckets: number | readonly number[]): Result<Histogram, Async> {
    if (typeof buckets === 'number') checkCount('histogram', 'the number of buckets', buckets, 1, 1_000_000);
    else if (!areEdges(buckets)) throw badArgument('histogram', 'a count, or two or more rising edges', buckets);
    return this.run(histogram(this.lineage, buckets));
  }

  #statistic(name: keyof Stats): Result<number, Async> {
    return this.run(mapped(stats(this.lineage, name), (all) => all[name]));
  }
}
