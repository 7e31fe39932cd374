/** Gives `start(item)` for each item in order, with up to `width` of them under way. */
export async function* ahead<T, R>(
  items: readonly T[],
  width: number,
  start: (item: T) => Promise<R>,
): AsyncIterable<R> {
  const running: Promise<R>[] = [];
  let next = 0;
  try {
    while (next < items.length || running.length) {
      while (next < items.length && running.length < width) {
        const result = start(items[next++]);
        // A failure is reported when its turn comes.
        result.catch(() => {});
        running.push(result);
      }
      yield await (running.shift() as Promise<R>);
    }
  } finally {
    await Promise.allSettled(running);
  }
}

/** Enough requests in flight to hide a NameNode's latency, and few enough not to crowd it. */
export const IN_FLIGHT = 8;

export async function mapAhead<T, R>(items: readonly T[], start: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for await (const result of ahead(items, IN_FLIGHT, start)) results.push(result);
  return results;
}
