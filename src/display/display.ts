/**
 * Things to show, as plain data with no layout in it. They are made beside the user's values and drawn where the
 * terminal's width is known. Their strings are the user's own, so whoever draws them must make escape codes harmless.
 */

export interface TableDisplay {
  readonly kind: 'table';
  readonly columns: readonly { readonly name: string; readonly align: 'left' | 'right' }[];
  /** `null` is a missing value. */
  readonly rows: readonly (readonly (string | null)[])[];
  /** Rows left out: a count, or `unknown` where there are more and nobody counted them. */
  readonly omitted: number | 'unknown';
}

export interface ChartDisplay {
  readonly kind: 'chart';
  readonly chart: 'bar' | 'line' | 'histogram';
  readonly title?: string;
  /** `x` places a point of a line chart; without it, points are evenly spaced. */
  readonly points: readonly { readonly label: string; readonly value: number; readonly x?: number }[];
}

export interface ErrorDisplay {
  readonly kind: 'error';
  /** `TypeError: x is not a function`; may have several lines. */
  readonly message: string;
  /** The user's line, for a caret under `column` (from 1, in UTF-16 units). */
  readonly source?: { readonly file: string; readonly line: number; readonly column: number; readonly text: string };
  /** Stack frames and causes, a line each. */
  readonly trace: readonly string[];
  readonly remedy?: string;
}

export type Display =
  /** `value` is a JavaScript value as `util.inspect` writes it without colour; `plain` is prose. */
  | { readonly kind: 'text'; readonly style: 'value' | 'plain'; readonly text: string }
  | TableDisplay
  | ChartDisplay
  | ErrorDisplay;
