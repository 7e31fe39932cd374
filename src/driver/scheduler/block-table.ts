import type { BlockId, Stored } from '../../plan/executor-api.ts';

interface Blocks {
  readonly places: (Stored | undefined)[];
  present: number;
  /** The oldest dependencies that any of them was computed with. */
  dependencyVersion: number;
}

/** Where the blocks of one kind are, by RDD and partition. Each has one place. */
export class BlockTable {
  private readonly byRdd = new Map<number, Blocks>();
  /** By executor, for those that hold any. */
  private readonly counts = new Map<string, number>();

  get(rddId: number, partition: number): Stored | undefined {
    return this.byRdd.get(rddId)?.places[partition];
  }

  count(rddId: number): number {
    return this.byRdd.get(rddId)?.present ?? 0;
  }

  /** For an RDD that has all its blocks. */
  all(rddId: number): Stored[] {
    return (this.byRdd.get(rddId)?.places ?? []).filter((place) => place !== undefined);
  }

  /** False if the block has a place already. */
  add(rddId: number, partition: number, place: Stored, dependencyVersion: number): boolean {
    const blocks = this.byRdd.get(rddId) ?? { places: [], present: 0, dependencyVersion };
    if (blocks.places[partition]) return false;
    blocks.places[partition] = place;
    blocks.present++;
    this.tally(place, 1);
    blocks.dependencyVersion = Math.min(blocks.dependencyVersion, dependencyVersion);
    this.byRdd.set(rddId, blocks);
    return true;
  }

  /** False if it had none. */
  removeRdd(rddId: number): boolean {
    for (const place of this.all(rddId)) this.tally(place, -1);
    return this.byRdd.delete(rddId);
  }

  /** Removes the matching blocks of one RDD, or of all, and gives them. */
  removeWhere(matches: (place: Stored) => boolean, only?: number): Stored[] {
    const removed: Stored[] = [];
    for (const [rddId, blocks] of this.byRdd) {
      if (only !== undefined && only !== rddId) continue;
      blocks.places.forEach((place, partition) => {
        if (!place || !matches(place)) return;
        removed.push(place);
        blocks.places[partition] = undefined;
        blocks.present--;
        this.tally(place, -1);
      });
      if (!blocks.present) this.byRdd.delete(rddId);
    }
    return removed;
  }

  at(executorId: string): BlockId[] {
    return [...this.byRdd].flatMap(([rddId, { places }]) =>
      places.flatMap((place, partition) =>
        place?.executorId === executorId ? [{ rddId, partition, taskId: place.taskId }] : [],
      ),
    );
  }

  holders(): string[] {
    return [...this.counts.keys()];
  }

  countAt(executorId: string): number {
    return this.counts.get(executorId) ?? 0;
  }

  /** False if that task's block is no longer known. */
  move({ rddId, partition, taskId }: BlockId, executorId: string): boolean {
    const places = this.byRdd.get(rddId)?.places;
    if (places?.[partition]?.taskId !== taskId) return false;
    this.tally(places[partition], -1);
    places[partition] = { executorId, taskId };
    this.tally(places[partition], 1);
    return true;
  }

  versions(): { rddId: number; dependencyVersion: number }[] {
    return [...this.byRdd].map(([rddId, { dependencyVersion }]) => ({ rddId, dependencyVersion }));
  }

  private tally({ executorId }: Stored, change: number): void {
    const count = this.countAt(executorId) + change;
    if (count) this.counts.set(executorId, count);
    else this.counts.delete(executorId);
  }
}
