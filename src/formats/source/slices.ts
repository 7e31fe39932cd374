/** How files become partitions: large ones are cut, by block where they span several, and small ones are packed. */
import type { Block } from '../../storage/file-system.ts';
import type { Range } from './source.ts';

/** What opening a file costs, in the bytes that could be read meanwhile. It limits a partition to some 2,000 files. */
const OPEN_COST = 64 * 1024;
/** More cores do not make partitions smaller than this. */
const WORTH_A_TASK = 2 ** 20;
/** As in Hadoop, a last piece may be a tenth larger than the others, rather than leave a sliver. */
const SLOP = 0.1;

/** A file of unknown size is taken to be worth a task. */
export const weightOf = (size: number | null): number => (size ?? WORTH_A_TASK) + OPEN_COST;

interface Sizing {
  /** The weight that one partition should have. */
  readonly share: number;
  /** The most bytes that it may have. */
  readonly maxBytes: number;
}

export function sizing(
  sizes: readonly (number | null)[],
  wanted: { partitions?: number; defaultParallelism: number; fewest: number; maxBytes: number },
): Sizing {
  const total = sizes.reduce<number>((sum, size) => sum + weightOf(size), 0);
  const { partitions, defaultParallelism, fewest, maxBytes } = wanted;
  const least = Math.min(WORTH_A_TASK, total / Math.min(fewest, defaultParallelism));
  return { share: partitions ? total / partitions : Math.max(least, total / defaultParallelism), maxBytes };
}

/** The offsets at which a file's second and later slices should start. */
export function idealCuts(size: number, blockSize: number | undefined, { share, maxBytes }: Sizing): number[] {
  // The small term keeps a rounding error from adding a piece.
  const byShare = Math.min(size, Math.ceil(weightOf(size) / share - 1e-9));
  const step = Math.min(blockSize || maxBytes, maxBytes);
  const byBlock = Math.ceil(size / step - SLOP);
  const count = Math.max(byShare, byBlock, 1);
  const cut = (piece: number): number => (byBlock >= byShare ? piece * step : Math.floor((piece * size) / count));
  return Array.from({ length: count - 1 }, (_, i) => cut(i + 1));
}

/** The `allowed` offsets, which ascend, that lie nearest to the ideal ones. All of them, if there are no more. */
export function nearestCuts(ideal: readonly number[], allowed: readonly number[]): number[] {
  if (allowed.length <= ideal.length) return [...allowed];
  let at = -1;
  return ideal.map((cut, i) => {
    const last = allowed.length - (ideal.length - i);
    at++;
    while (at < last && Math.abs(allowed[at + 1] - cut) < Math.abs(allowed[at] - cut)) at++;
    return allowed[at];
  });
}

export function rangesBetween(cuts: readonly number[]): Range[] {
  return [0, ...cuts].map((start, i) => ({ start, end: cuts[i] ?? Infinity }));
}

/** Groups neighbours, so that the order of the rows is the order of the files. */
export function pack<T extends { readonly weight: number }>(pieces: readonly T[], sizes: Sizing): T[][] {
  const room = Math.min(sizes.share, sizes.maxBytes) * (1 + 1e-9);
  const groups: T[][] = [];
  let load = Infinity;
  for (const piece of pieces) {
    if (load + piece.weight > room) {
      groups.push([]);
      load = 0;
    }
    groups[groups.length - 1].push(piece);
    load += piece.weight;
  }
  return groups;
}

/** The three hosts that hold most of the bytes in these ranges. */
export function bestHosts(pieces: readonly (Range & { readonly blocks: readonly Block[] })[]): string[] {
  const held = new Map<string, number>();
  for (const { start, end, blocks } of pieces) {
    for (const { offset, length, hosts } of blocks) {
      const overlap = Math.min(end, offset + length) - Math.max(start, offset);
      if (overlap > 0) for (const host of hosts) held.set(host, (held.get(host) ?? 0) + overlap);
    }
  }
  const ranked = [...held].sort(([, a], [, b]) => b - a);
  return ranked.slice(0, 3).map(([host]) => host);
}
