/** Which entries of a classpath hold which classes. Built from the jars' tables of contents, without inflating any. */

import { Container } from './container.ts';
import type { Entry } from './entries.ts';
import { Pacer } from './pacer.ts';

export const packageOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('/')));

export class ClassIndex {
  readonly containers: Container[] = [];
  /** For each class, those that hold it, in classpath order: the first wins. */
  readonly holders = new Map<string, Container[]>();
  private packages: Map<string, Set<Container>> | undefined;

  private constructor(readonly java: number | null) {}

  static async open(entries: readonly Entry[], java: number | null): Promise<ClassIndex> {
    const index = new ClassIndex(java);
    const pacer = new Pacer();
    for (const entry of entries) {
      const container = new Container(entry, java);
      const alone = [container];
      index.containers.push(container);
      for (const name of container.classes.keys())
        index.holders.set(name, index.holders.get(name)?.concat(alone) ?? alone);
      if (pacer.isDue()) await pacer.pause();
    }
    return index;
  }

  close(): void {
    for (const container of this.containers) container.close();
  }

  winnerOf(name: string): Container | undefined {
    return this.holders.get(name)?.[0];
  }

  /** Those that have other classes of this class's package. */
  neighboursOf(name: string): Container[] {
    if (!this.packages) {
      this.packages = new Map();
      for (const [each, [winner]] of this.holders) {
        this.packages.set(packageOf(each), (this.packages.get(packageOf(each)) ?? new Set()).add(winner));
      }
    }
    return [...(this.packages.get(packageOf(name)) ?? [])];
  }
}
