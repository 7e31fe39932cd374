/** Seeded random numbers, so that a recomputed partition draws what the lost one drew. */

/** Uniform in [0, 1), from the sfc32 generator. Each `stream` of a seed, such as a partition, is independent. */
export function seededRandom(seed: number, stream = 0): () => number {
  const state = new Int32Array([seed, Math.floor(seed / 2 ** 32), stream, 1]);
  const next = (): number => {
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return (result >>> 0) / 2 ** 32;
  };
  // Seeds that differ in one bit start close together.
  for (let i = 0; i < 16; i++) next();
  return next;
}

/** How many events of a Poisson process fall in a span where `mean` are expected. */
export function poisson(random: () => number, mean: number): number {
  let count = 0;
  const gap = (): number => -Math.log(1 - random());
  for (let time = gap(); time < mean; time += gap()) count++;
  return count;
}
