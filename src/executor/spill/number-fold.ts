/**
 * The inner loop of combining numbers by key. Each `merge` gets a copy of its own, into which V8 can inline it. The
 * loop then calls nothing and boxes nothing, and its waits for memory overlap.
 */
import { generatedLoop } from '../generated.ts';

type Merge = (total: unknown, value: unknown) => unknown;

interface FoldState {
  /** Combiners by id, with room for a new one for each row. */
  readonly totals: Float64Array;
  /** How many of them there are. */
  size: number;
  /** The row in hand. */
  row: number;
}

/**
 * Folds `values[row]` into `totals[ids[row - start]]` for the rows up to `end`. If it stops short, it gives the result
 * that was not a number. Its text is compiled again, so it must use nothing from outside.
 */
function foldNumbers(
  state: FoldState,
  ids: Int32Array,
  values: ArrayLike<unknown>,
  end: number,
  create: (value: unknown) => unknown,
  merge: Merge,
): unknown {
  const { totals, row: start } = state;
  for (let row = start; row < end; state.row = ++row) {
    const id = ids[row - start];
    if (id < state.size) {
      const total = merge(totals[id], values[row]);
      if (typeof total !== 'number') return total;
      totals[id] = total;
    } else {
      const total = create(values[row]);
      if (typeof total !== 'number') return total;
      totals[state.size++] = total;
    }
  }
  return undefined;
}

export type NumberFold = typeof foldNumbers;

export function numberFoldFor(merge: Merge): NumberFold {
  return generatedLoop('numberFold', [merge], () => `'use strict'; () => ${foldNumbers}`);
}
