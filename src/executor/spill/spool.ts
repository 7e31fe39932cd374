import { Scatter } from './scatter.ts';
import type { Workspace } from './workspace.ts';

const HOLD_BYTES = 32 * 2 ** 20;

/** Rows put aside, encoded, to be read many times. Each reading gives fresh copies. */
export class Spool {
  private readonly scatter: Scatter;

  constructor(workspace: Workspace) {
    this.scatter = new Scatter(1, workspace, HOLD_BYTES);
  }

  add(rows: ArrayLike<unknown>): void {
    for (let i = 0; i < rows.length; i++) this.scatter.add(0, 0, rows[i]);
    this.scatter.flush();
  }

  *batches(): Generator<unknown[]> {
    for (const { values } of this.scatter.batches(0)) yield Array.isArray(values) ? values : Array.from(values);
  }
}
