/** What an action makes of one partition before anything goes to the driver. */
import { revive } from '../../closure/revive.ts';
import { compareKeys, keysEqual } from '../../codec/keys.ts';
import type { Summary } from '../../plan/graph.ts';
import { addMoment, addNumeric, noMoments } from '../../plan/moments.ts';
import { seededRandom } from '../../plan/random.ts';
import { badRow } from './blame.ts';
import type { Fold, Pipeline } from './pipeline.ts';
import type { Stream, Work } from './stream.ts';

type Of<T> = Extract<Summary, { type: T }>;
type Pair = [key: unknown, row: unknown];

function numeric(name: string, row: unknown): number | bigint {
  if (typeof row === 'number' || typeof row === 'bigint') return row;
  throw badRow(name, 'numbers', row, 'Pick or convert the number with map() first, and filter out what is missing.');
}

const addOne = (count: number): number => count + 1;

const isMissing = (row: unknown): boolean => row === null || row === undefined || Number.isNaN(row);

function pushed(rows: unknown[], row: unknown): unknown[] {
  rows.push(row);
  return rows;
}

function* total<A>(input: Pipeline, start: A, fold: Omit<Fold<A>, 'start'>): Work<A> {
  const [result] = yield* input.fold({ ...fold, start: [start] });
  return result as A;
}

/** Gathers candidates, and now and then sorts them and keeps the best; after that most rows fail one comparison. */
function* best(input: Pipeline, name: string, { limit, ascending, keyed }: Of<'best'>): Work<Pair[]> {
  const sign = ascending ? 1 : -1;
  const prune = (pairs: Pair[]): Pair[] => pairs.sort(([a], [b]) => sign * compareKeys(a, b)).slice(0, limit);
  let worst: Pair | undefined;
  const add = (pairs: Pair[], key: unknown, value: unknown): Pair[] => {
    if (worst && sign * compareKeys(key, worst[0]) >= 0) return pairs;
    if (pairs.push([key, keyed ? value : key]) < 2 * limit + 16) return pairs;
    const kept = prune(pairs);
    worst = kept[limit - 1];
    return kept;
  };
  return prune(yield* total<Pair[]>(input, [], { add, pairsFor: keyed ? name : undefined }));
}

function bucketCounter(name: string, edges: readonly number[]): Fold<number[]>['add'] {
  const last = edges.length - 1;
  return (counts, row) => {
    const value = isMissing(row) ? Number.NaN : numeric(name, row);
    if (!(value >= edges[0] && value <= edges[last])) return counts;
    let [low, high] = [0, last];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (value < edges[middle]) high = middle;
      else low = middle;
    }
    counts[low]++;
    return counts;
  };
}

/** A reservoir sample, seeded so that a sort cuts the same data at the same keys every time. */
function* sampleKeys(input: Pipeline, name: string, limit: number, partition: number): Work<[number, unknown[]]> {
  const random = seededRandom(0, partition);
  const keys: unknown[] = [];
  const add = (count: number, key: unknown): number => {
    const slot = count < limit ? count : Math.floor(random() * (count + 1));
    if (slot < limit) keys[slot] = key;
    return count + 1;
  };
  return [yield* total(input, 0, { add, pairsFor: name }), keys];
}

function* summaryRows(input: Pipeline, name: string, summary: Summary, partition: number): Work<unknown[]> {
  switch (summary.type) {
    case 'count':
      return yield* input.fold({ start: [0], add: addOne });
    case 'sum':
      return yield* input.fold<number | bigint>({ start: [0], add: (sum, row) => addNumeric(sum, numeric(name, row)) });
    case 'stats':
      return yield* input.fold({
        start: [noMoments()],
        add: (moments, row) =>
          summary.skipMissing && isMissing(row) ? moments : addMoment(moments, Number(numeric(name, row))),
      });
    case 'glom':
      return yield* input.fold({ start: [[]], add: pushed });
    case 'take':
      return yield* total(input, [], { add: pushed, until: (rows) => rows.length >= summary.limit });
    case 'fold':
      return yield* input.fold({
        start: summary.zero && [revive(summary.zero)],
        add: revive(summary.fn) as Fold<unknown>['add'],
      });
    case 'best':
      return yield* best(input, name, summary);
    case 'histogram':
      return yield* input.fold({ start: [summary.edges.slice(1).fill(0)], add: bucketCounter(name, summary.edges) });
    case 'sampleKeys':
      return [yield* sampleKeys(input, name, summary.limit, partition)];
    case 'pick': {
      const wanted = summary.positions[partition];
      let position = 0;
      const add = (rows: unknown[], row: unknown): unknown[] => {
        while (wanted[rows.length] === position) rows.push(row);
        position++;
        return rows;
      };
      return yield* total(input, [], { add, until: (rows) => rows.length === wanted.length });
    }
    case 'lookup': {
      const wanted = revive(summary.key);
      const add = (values: unknown[], key: unknown, value: unknown): unknown[] =>
        keysEqual(key, wanted) ? pushed(values, value) : values;
      return yield* total(input, [], { add, pairsFor: name });
    }
  }
}

export function* summarize(input: Pipeline, name: string, summary: Summary, partition: number): Stream<unknown[]> {
  yield yield* summaryRows(input, name, summary, partition);
}
