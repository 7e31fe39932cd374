/** Count, mean and spread in one pass, by Welford's update and Chan's merge, which keep their precision far from zero. */

export interface Moments {
  count: number;
  sum: number;
  mean: number;
  /** The sum of squared distances from the mean. */
  m2: number;
  min: number;
  max: number;
}

export function noMoments(): Moments {
  return { count: 0, sum: 0, mean: 0, m2: 0, min: Infinity, max: -Infinity };
}

export function addMoment(moments: Moments, value: number): Moments {
  const delta = value - moments.mean;
  moments.count++;
  moments.sum += value;
  moments.mean += delta / moments.count;
  moments.m2 += delta * (value - moments.mean);
  moments.min = Math.min(moments.min, value);
  moments.max = Math.max(moments.max, value);
  return moments;
}

export function mergeMoments(a: Moments, b: Moments): Moments {
  if (!a.count || !b.count) return a.count ? a : b;
  const count = a.count + b.count;
  const delta = b.mean - a.mean;
  return {
    count,
    sum: a.sum + b.sum,
    mean: a.mean + (delta * b.count) / count,
    m2: a.m2 + b.m2 + (delta * delta * a.count * b.count) / count,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
  };
}

/** A column of integers has bigints only where they pass 2^53, so the two kinds must add up, and exactly. */
export function addNumeric(a: number | bigint, b: number | bigint): number | bigint {
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  const isWhole = (n: number | bigint): boolean => typeof n === 'bigint' || Number.isInteger(n);
  return isWhole(a) && isWhole(b) ? BigInt(a) + BigInt(b) : Number(a) + Number(b);
}
