/** Fetching some of the rows without computing them all, or without bringing them all to the driver. */
import { seededRandom } from '../plan/random.ts';
import type { Action } from './action.ts';
import { summarize } from './jobs.ts';
import type { Lineage } from './lineage.ts';
import { indices } from './steps.ts';

/** Each round scans at most this many times the partitions scanned so far. */
const GROWTH = 4;

/** The first rows. It starts with one partition, and guesses from each round how many more it needs. */
export function* takeRows<T>(lineage: Lineage, limit: number, name: string): Action<T[]> {
  let rows: T[] = [];
  for (let scanned = 0; rows.length < limit && scanned < lineage.partitions; ) {
    const wanted = limit - rows.length;
    const guess = rows.length ? Math.ceil((1.5 * wanted * scanned) / rows.length) : Infinity;
    const round = Math.min(lineage.partitions - scanned, Math.max(1, Math.min(guess, scanned * GROWTH)));
    const partitions = indices(round).map((i) => scanned + i);
    const found = yield* summarize<T>(lineage, name, { type: 'take', limit: wanted }, { partitions });
    rows = rows.concat(found.slice(0, wanted));
    scanned += round;
  }
  return rows;
}

/** Counts the partitions, draws positions, and fetches the rows there. */
export function* takeSample<T>(lineage: Lineage, withReplacement: boolean, size: number, seed: number): Action<T[]> {
  const counts = size ? yield* summarize<number>(lineage, 'takeSample', { type: 'count' }) : [];
  const total = counts.reduce((sum, each) => sum + each, 0);
  if (!total) return [];
  const random = seededRandom(seed);
  // A Fisher-Yates shuffle of 0…total that stores only the places it has touched.
  const moved = new Map<number, number>();
  const drawn = indices(withReplacement ? size : Math.min(size, total)).map((i) => {
    if (withReplacement) return Math.floor(random() * total);
    const place = i + Math.floor(random() * (total - i));
    const position = moved.get(place) ?? place;
    moved.set(place, moved.get(i) ?? i);
    return position;
  });
  const order = indices(drawn.length).sort((a, b) => drawn[a] - drawn[b]);
  const positions = counts.map((): number[] => []);
  let [partition, start] = [0, 0];
  for (const i of order) {
    while (drawn[i] >= start + counts[partition]) start += counts[partition++];
    positions[partition].push(drawn[i] - start);
  }
  const partitions = indices(counts.length).filter((p) => positions[p].length);
  const rows = yield* summarize<T>(lineage, 'takeSample', { type: 'pick', positions }, { partitions });
  const rank = indices(order.length).sort((a, b) => order[a] - order[b]);
  return rank.filter((i) => i < rows.length).map((i) => rows[i]);
}
