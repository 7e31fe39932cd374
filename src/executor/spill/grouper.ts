import { CoGrouper } from './cogrouper.ts';
import type { PairBatch } from './pairs.ts';
import type { Workspace } from './workspace.ts';

/** Gathers the values of each key into an array, in arrival order. */
export class Grouper {
  private readonly cogrouper: CoGrouper;

  constructor(workspace: Workspace) {
    this.cogrouper = new CoGrouper(1, workspace);
  }

  add(batch: PairBatch): void {
    this.cogrouper.add(0, batch);
  }

  *finish(): Generator<PairBatch> {
    for (const { keys, sides } of this.cogrouper.groups()) yield { keys, values: sides[0] };
  }
}
