/**
 * Keeps a broken node from failing a job. A task that has failed twice on an executor goes to another. An executor on
 * which that has happened to two tasks, and where nothing of the stage has succeeded, is a suspect: it gets no more of the
 * stage while there is another. If the others then finish the stage, the fault was the suspect's.
 */
import type { Executor, Stage, State } from './state.ts';

const STRIKES = 2;

export class Strikes {
  /** By executor, then by partition. */
  private readonly counts = new Map<string, Map<number, number>>();
  private readonly cleared = new Set<string>();
  lastAt = 0;

  get isEmpty(): boolean {
    return this.counts.size === 0;
  }

  failed(executorId: string, partition: number, now: number): void {
    const counts = this.counts.get(executorId) ?? new Map<number, number>();
    this.counts.set(executorId, counts.set(partition, (counts.get(partition) ?? 0) + 1));
    this.lastAt = now;
  }

  succeeded(executorId: string): void {
    this.cleared.add(executorId);
  }

  isOut(executorId: string, partition: number): boolean {
    return (this.counts.get(executorId)?.get(partition) ?? 0) >= STRIKES;
  }

  isSuspect(executorId: string): boolean {
    const counts = this.cleared.has(executorId) ? undefined : this.counts.get(executorId);
    return !!counts && [...counts.values()].filter((count) => count >= STRIKES).length >= STRIKES;
  }

  suspects(): string[] {
    return [...this.counts.keys()].filter((id) => this.isSuspect(id));
  }
}

function hasOther({ executors }: State, isUnfit: (id: string) => boolean): boolean {
  for (const { id, closing } of executors.values()) if (!closing && !isUnfit(id)) return true;
  return false;
}

export function isBarred(state: State, { strikes }: Stage, { id }: Executor): boolean {
  return !strikes.isEmpty && strikes.isSuspect(id) && hasOther(state, (other) => strikes.isSuspect(other));
}

/** The wait for another executor is bounded, or a plain bug would go unreported for as long as the others are busy. */
export function mayRetry(state: State, { strikes }: Stage, { id }: Executor, partition: number): boolean {
  if (!strikes.isOut(id, partition) || !hasOther(state, (other) => strikes.isOut(other, partition))) return true;
  return state.now - strikes.lastAt >= state.policy.cacheWaitMs;
}
