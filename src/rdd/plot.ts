/** `plot`: charts in the terminal, from whatever shape the data is in. */
import { types } from 'node:util';
import type { ChartDisplay } from '../display/display.ts';
import { rounded } from '../display/numbers.ts';
import { screen } from '../display/screen.ts';
import { cellText, columnNames, isRecord } from '../display/tabulate.ts';
import { TshellError } from '../errors/error.ts';
import { badArgument, checkCount } from './arguments.ts';
import { RDD } from './rdd.ts';

type Kind = 'bar' | 'line' | 'histogram';
type Points = ChartDisplay['points'];

/** Numbers, `[label, number]` pairs or rows, in an array or an RDD; or a Map or an object of numbers. */
export type PlotData = Iterable<unknown> | Readonly<Record<string, number | bigint>>;

export interface PlotOptions {
  /** Default `bar`. */
  readonly kind?: Kind;
  readonly title?: string;
  /** The column of labels. Default: the first that is not `y`. */
  readonly x?: string;
  /** The column of values. Default: the last that holds numbers. */
  readonly y?: string;
  /** Of a histogram. Default 10. */
  readonly bins?: number;
}

const MAX_POINTS = { bar: 200, line: 100_000, histogram: 200 };

const isNumeric = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';

/** Which fields of rows like these hold the label and the value. */
function columnsOf(sample: readonly unknown[], options: PlotOptions): { x?: string; y?: string } {
  const records = sample.filter((row) => isRecord(row) || Array.isArray(row)) as Record<string, unknown>[];
  const names = columnNames(records);
  const missing = [options.x, options.y].find((name) => name !== undefined && !names.includes(name));
  if (missing !== undefined && sample.length > 0) {
    throw new TshellError('BAD_ARGUMENT', `plot found no column "${missing}".`, {
      remedy: names.length > 0 ? `The columns are ${names.join(', ')}.` : 'These rows have no columns.',
    });
  }
  const y = options.y ?? names.findLast((name) => name !== options.x && records.some((row) => isNumeric(row[name])));
  return { x: options.x ?? names.find((name) => name !== y), y };
}

const fieldOf = (row: unknown, name: string | undefined): unknown =>
  name === undefined ? row : (row as Record<string, unknown> | null)?.[name];

/** A missing value is NaN. Text is refused, not converted. */
function numberOf(value: unknown): number {
  if (isNumeric(value)) return Number(value);
  if (value === null || value === undefined) return Number.NaN;
  throw badArgument('plot', 'numbers to draw', value, 'Convert them with Number(…), or name a column with { y }.');
}

function pointsOf(rows: readonly unknown[], kind: Kind, options: PlotOptions): Points {
  if (rows.length > MAX_POINTS[kind]) {
    throw new TshellError(
      'TOO_MANY_POINTS',
      `A ${kind} chart has room for ${MAX_POINTS[kind]} values, and there are more.`,
      {
        remedy: 'Reduce them first, with top or sample, or use plot.histogram.',
      },
    );
  }
  const { x, y } = columnsOf(rows, options);
  const places = rows.map((row, index) => (x === undefined ? index : fieldOf(row, x)));
  const isScale = places.every(isNumeric) || places.every(types.isDate);
  const points = rows.map((row, index) => ({
    label: cellText(places[index]) ?? 'null',
    value: numberOf(fieldOf(row, y)),
    x: isScale ? Number(places[index]) : undefined,
  }));
  return kind === 'line' && isScale ? points.sort((a, b) => (a.x ?? 0) - (b.x ?? 0)) : points;
}

function localHistogram(values: readonly number[], bins: number): [number[], number[]] {
  if (values.length === 0) return [[], []];
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const counts = new Array<number>(low === high ? 1 : bins).fill(0);
  const edges = [...counts.map((_, i) => low + i * ((high - low) / bins)), high];
  for (const value of values)
    counts[
      Math.min(
        counts.length - 1,
        edges.findLastIndex((edge) => edge <= value),
      )
    ]++;
  return [edges, counts];
}

/** What `rdd.histogram` returns. */
function isHistogram(rows: readonly unknown[]): rows is [number[], number[]] {
  const [edges, counts] = rows;
  return rows.length === 2 && Array.isArray(edges) && Array.isArray(counts) && edges.length === counts.length + 1;
}

function histogramOf(data: RDD<unknown> | readonly unknown[], options: PlotOptions): [number[], number[]] {
  const bins = checkCount('plot', 'bins', options.bins ?? 10, 1, MAX_POINTS.histogram);
  if (!(data instanceof RDD) && isHistogram(data)) return data;
  const sample = data instanceof RDD ? data.take(100) : data;
  const { y } = columnsOf(sample, { y: options.y ?? options.x });
  const values = sample.map((row) => numberOf(fieldOf(row, y)));
  if (!(data instanceof RDD) || sample.length === 0) return localHistogram(values.filter(Number.isFinite), bins);
  return data.map((row) => fieldOf(row, y) as number).histogram(bins);
}

function binsOf([edges, counts]: [number[], number[]]): Points {
  let digits = 4;
  while (digits < 15 && new Set(edges.map((edge) => rounded(edge, digits))).size < new Set(edges).size) digits++;
  return counts.map((value, i) => ({
    label: `${rounded(edges[i], digits)} to ${rounded(edges[i + 1], digits)}`,
    value,
  }));
}

const badOptions = (given: unknown): TshellError =>
  badArgument('plot', 'its options to be { kind, title, x, y, bins }', given);

function draw(data: PlotData, given: PlotOptions | Kind = {}): void {
  const options = typeof given === 'string' ? { kind: given } : given;
  const { kind: asked, title, x, y, bins, ...others } = options;
  if (typeof options !== 'object' || Object.keys(others).length > 0) throw badOptions(given);
  if (typeof data !== 'object' || data === null)
    throw badArgument('plot', 'an array, a Map, an object or an RDD', data);
  const rows = data instanceof RDD ? data : Symbol.iterator in data ? [...data] : Object.entries(data);
  const kind = asked ?? (bins !== undefined || (Array.isArray(rows) && isHistogram(rows)) ? 'histogram' : 'bar');
  if (!Object.hasOwn(MAX_POINTS, kind)) throw badArgument('plot', "the kind 'bar', 'line' or 'histogram'", kind);
  const points =
    kind === 'histogram'
      ? binsOf(histogramOf(rows, options))
      : pointsOf(rows instanceof RDD ? rows.take(MAX_POINTS[kind] + 1) : rows, kind, options);
  screen.show({ kind: 'chart', chart: kind, title: title === undefined ? undefined : String(title), points });
}

export interface Plot {
  /**
   * Draws a chart in the terminal, of numbers, pairs, rows, a Map or an RDD. Options: `kind`, `title`, the columns `x`
   * and `y`, and `bins`.
   * @example plot([['apples', 3], ['pears', 5]], { title: 'Fruit' })
   */
  (data: PlotData, options?: PlotOptions | Kind): void;
  /**
   * Draws a bar for each value.
   * @example plot.bar(sc.parallelize(['a', 'b', 'a']).countByValue())
   */
  bar(data: PlotData, options?: Omit<PlotOptions, 'kind' | 'bins'>): void;
  /**
   * Draws a line through the values. Labels that are numbers or Dates place their points.
   * @example plot.line(sc.range(60).map(x => [x, Math.sin(x / 10)]))
   */
  line(data: PlotData, options?: Omit<PlotOptions, 'kind' | 'bins'>): void;
  /**
   * Counts the values in equal bins and draws those. An RDD is counted on the executors.
   * @example plot.histogram(sc.range(1000).map(Math.sqrt), { bins: 8 })
   */
  histogram(data: PlotData, options?: Omit<PlotOptions, 'kind'>): void;
}

const ofKind =
  (kind: Kind) =>
  (data: PlotData, options: PlotOptions = {}): void => {
    if (typeof options !== 'object') throw badOptions(options);
    draw(data, { ...options, kind });
  };

export const plot: Plot = Object.assign(draw, {
  bar: ofKind('bar'),
  line: ofKind('line'),
  histogram: ofKind('histogram'),
});
