/**
 * The inner loop of combining numbers by key. Each `merge` gets a copy of its own, into which V8 can inline it. The
 * loop then calls nothing and boxes nothing, and its waits for memory overlap.
 */
import { runInThisContext } from 'node:vm';
import { GENERATED } from '../../errors/frames.ts';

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

const KEPT_FOLDS = 200;
const folds = new Map<string, NumberFold>();
let compiled = 0;

export function numberFoldFor(merge: Merge): NumberFold {
  const text = Function.prototype.toString.call(merge);
  // V8 shares what it has learnt between equal sources; the number keeps them apart.
  const fold =
    folds.get(text) ?? runInThisContext(`'use strict'; (${foldNumbers}) // ${++compiled}`, `${GENERATED}fold`);
  if (folds.size >= KEPT_FOLDS) folds.clear();
  folds.set(text, fold);
  return fold;
}
