/** How Parquet's values are given. Apart from the reader, since users' type checkers load this and lack its library. */
export interface ValueOptions {
  /** Unset: a number, or the exact digits as a string where a number would round them. */
  readonly decimals?: 'number' | 'string';
  /** `bigint` gives nanoseconds since 1970. Defaults to `date`, which keeps milliseconds. */
  readonly timestamps?: 'date' | 'bigint';
}
