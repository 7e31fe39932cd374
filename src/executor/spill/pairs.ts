/**
 * Pairs travel between operators as two columns of equal length, so that no `[key, value]` array is made for a row.
 * A column of numbers may be an Int32Array or a Float64Array. Whoever receives a batch may keep it, but not change it.
 */
export interface PairBatch {
  readonly keys: ArrayLike<unknown>;
  readonly values: ArrayLike<unknown>;
}

/** Rows in a batch that an operator gives out. */
export const BATCH_ROWS = 2048;

/** About how much a batch should weigh when its rows are not in memory already. */
export const BATCH_BYTES = 128 * 1024;
