/** The actions that are for looking at an RDD. */
import { screen } from '../display/screen.ts';
import { tabulate } from '../display/tabulate.ts';
import { mapped } from './action.ts';
import type { Result } from './action-base.ts';
import { checkCount } from './arguments.ts';
import { type ColumnSummary, describeColumns } from './describe.ts';
import { Saves } from './saves.ts';
import { takeRows } from './take.ts';

export class Views<T, Async extends boolean> extends Saves<T, Async> {
  /**
   * Prints the first `n` rows as a table.
   * @example sc.range(100).map(n => ({ n, square: n * n })).show(3)
   */
  show(n = 20): Result<void, Async> {
    // One more than is shown tells whether there are more.
    const rows = takeRows(this.lineage, checkCount('show', 'the number of rows', n) + 1, 'show');
    return this.run(
      mapped(rows, (found) => screen.show(tabulate(found.slice(0, n), found.length > n ? 'unknown' : 0))),
    );
  }

  /**
   * The count, nulls, min, max and mean of each column, in one pass. NaN and an absent field count as null. Rows that are
   * neither objects nor arrays make the one column `value`.
   * @example sc.parallelize([{ age: 30 }, { age: 40 }, { age: null }]).describe()[0].mean // 35
   */
  describe(): Result<ColumnSummary[], Async> {
    return this.run(describeColumns(this.lineage));
  }
}
