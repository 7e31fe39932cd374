/** Which partition a key belongs to. Equal keys get the same answer on every thread and machine. */
import { compareKeys, hashKey } from './keys.ts';

/** As in pyspark, an integer goes to `key mod partitions` and null to 0. */
export function hashPartition(key: unknown, partitions: number): number {
  let hash: number;
  if (typeof key === 'number' && Number.isInteger(key)) hash = key;
  else if (key === null || key === undefined) return 0;
  else if (typeof key === 'bigint') hash = Number(key % BigInt(partitions));
  else hash = hashKey(key);
  const rest = (hash % partitions) | 0;
  return rest < 0 ? rest + partitions : rest;
}

/**
 * Cuts the keys into `bounds.length + 1` ranges. `bounds` is in ascending order whichever way the partitions run, and
 * a key equal to a bound goes with the smaller keys.
 */
export function rangePartitioner(bounds: readonly unknown[], ascending: boolean): (key: unknown) => number {
  const count = bounds.length;
  const numeric = bounds.every((bound) => typeof bound === 'number' && !Number.isNaN(bound));
  const numbers = numeric ? Float64Array.from(bounds as number[]) : undefined;
  return (key) => {
    const below =
      numbers !== undefined && typeof key === 'number' && !Number.isNaN(key)
        ? numbersBelow(numbers, key)
        : keysBelow(bounds, key);
    return ascending ? below : count - below;
  };
}

/** A binary search without a branch on the key, which the processor could not predict. */
function numbersBelow(bounds: Float64Array, key: number): number {
  let low = 0;
  for (let span = bounds.length; span > 0; span >>= 1) {
    const half = (span + 1) >> 1;
    low += half * Number(bounds[low + half - 1] < key);
  }
  return low;
}

function keysBelow(bounds: readonly unknown[], key: unknown): number {
  let low = 0;
  let high = bounds.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compareKeys(bounds[middle], key) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
