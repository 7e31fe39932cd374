/** Takes what was read, so that V8 cannot leave the reading out. */
const sink = new Float64Array(1);

/**
 * Brings the items that are about to be used into the processor's cache. A large table misses it at nearly every key, and
 * the less a loop does between two reads, the more of their waits overlap. Indexes are cut down by `mask`.
 */
export function prefetch(items: Int32Array | Float64Array, indexes: Int32Array, count: number, mask = -1): void {
  let sum = 0;
  for (let i = 3; i < count; i += 4) {
    sum += items[indexes[i - 3] & mask] + items[indexes[i - 2] & mask];
    sum += items[indexes[i - 1] & mask] + items[indexes[i] & mask];
  }
  sink[0] = sum;
}
