/** Data that later jobs reuse is not computed again when a dependency changes, so the user is told. */
import type { DriverHost } from '../plan/hosts.ts';
import type { Change } from './artifact.ts';

type Retained = ReturnType<DriverHost['retained']>;

export class StaleData {
  /** The snapshot version that first had an artifact of each name; data from before it cannot have used it. */
  private readonly since = new Map<string, number>();

  /** Records the changes that made `version`, and gives the warning that they call for, if any. */
  after(changes: readonly Change[], version: number, retained: Retained): string | undefined {
    const causes: { what: string; since: number }[] = [];
    for (const { outcome, artifact } of changes) {
      const since = this.since.get(artifact.name) ?? version;
      this.since.set(artifact.name, since);
      if (outcome === 'replaced' || outcome === 'removed') causes.push({ what: artifact.name, since });
      else if (outcome === 'moved') causes.push({ what: 'classpath', since });
      else if (outcome === 'added' && artifact.position === 'first') causes.push({ what: 'classpath', since: 0 });
    }
    const stale = retained.filter((data) => causes.some(({ since }) => data.dependencyVersion >= since));
    const named = (kind: string): string =>
      [...new Set(stale.filter((data) => data.kind === kind).map(({ rddId, name }) => `RDD ${rddId} (${name})`))].join(
        ', ',
      );
    const old = `was computed with the old ${[...new Set(causes.map(({ what }) => what))].join(', ')}`;
    const [cached, shuffled] = [named('cache'), named('shuffle')];
    const lines = [
      cached && `Cached data of ${cached} ${old}, and stays until you call unpersist().`,
      shuffled && `Shuffle output of ${shuffled} ${old}; define that RDD again to compute it afresh.`,
    ];
    return lines.filter(Boolean).join('\n') || undefined;
  }
}
