import { counted } from '../../display/numbers.ts';
import type { SkipReport } from '../api.ts';

/**
 * Counts what `onError: 'skip'` left out. A partition may be read many times (a retry, a second action, a `take` that
 * stops early), so each one's count is its largest, and never a sum.
 */
export class SkipLedger {
  private readonly sources = new Map<number, Map<number, SkipReport>>();
  private readonly unannounced = new Set<number>();

  record(report: SkipReport): void {
    const partitions = this.sources.get(report.sourceId) ?? new Map<number, SkipReport>();
    this.sources.set(report.sourceId, partitions);
    if (report.count > (partitions.get(report.partition)?.count ?? 0)) partitions.set(report.partition, report);
    this.unannounced.add(report.sourceId);
  }

  total(sourceId: number): number {
    return this.reports(sourceId).reduce((sum, { count }) => sum + count, 0);
  }

  /** A line for each source that has skipped something since the last call. */
  announce(): string[] {
    const lines = [...this.unannounced].map((id) => {
      const first = this.reports(id).reduce((a, b) => (b.partition < a.partition ? b : a));
      return `Skipped ${counted(this.total(id), 'bad record')}. The first is in ${first.example}.`;
    });
    this.unannounced.clear();
    return lines;
  }

  private reports(sourceId: number): SkipReport[] {
    return [...(this.sources.get(sourceId)?.values() ?? [])];
  }
}
