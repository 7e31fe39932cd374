/** Line charts in Braille characters, each of which is a grid of two by four dots. */
import type { ChartDisplay } from './display.ts';
import { escapeLine } from './escape.ts';
import { rounded } from './numbers.ts';
import type { Theme } from './theme.ts';
import { fit, truncate, widest, widthOf } from './width.ts';

const ROWS = 11;
const TICK_ROWS = [0, 5, 10];
/** The bit of each dot, by row and column within a character. */
const DOTS = [
  [0x01, 0x08],
  [0x02, 0x10],
  [0x04, 0x20],
  [0x40, 0x80],
];

interface Range {
  readonly low: number;
  readonly high: number;
}

function rangeOf(values: readonly number[]): Range {
  return { low: values.reduce((a, b) => Math.min(a, b)), high: values.reduce((a, b) => Math.max(a, b)) };
}

/** From 0 to 1; the middle if the range is a single value. */
function share(value: number, { low, high }: Range): number {
  const span = high / 2 - low / 2;
  return span > 0 ? (value / 2 - low / 2) / span : 0.5;
}

/** With as many digits as it takes to tell them apart. */
function tickLabels({ low, high }: Range): string[] {
  if (low === high) return ['', rounded(low), ''];
  for (let digits = 4; ; digits++) {
    const labels = [high, low / 2 + high / 2, low].map((value) => rounded(value, digits));
    if (new Set(labels).size === labels.length || digits === 15) return labels;
  }
}

/** `null` breaks the line. */
function plot(dots: readonly ({ x: number; y: number } | null)[], columns: number): string[] {
  const grid = Array.from({ length: ROWS }, () => new Array<number>(columns).fill(0));
  dots.forEach((to, index) => {
    if (!to) return;
    const from = dots[index - 1] ?? to;
    const steps = Math.max(1, Math.abs(to.x - from.x), Math.abs(to.y - from.y));
    for (let step = 0; step <= steps; step++) {
      const x = Math.round(from.x + ((to.x - from.x) * step) / steps);
      const y = Math.round(from.y + ((to.y - from.y) * step) / steps);
      grid[y >> 2][x >> 1] |= DOTS[y & 3][x & 1];
    }
  });
  return grid.map((row) =>
    row
      .map((bits) => (bits ? String.fromCharCode(0x2800 + bits) : ' '))
      .join('')
      .trimEnd(),
  );
}

export function renderLine(chart: ChartDisplay, width: number, theme: Theme): string[] {
  const points = chart.points
    .map((point, index) => ({ ...point, x: point.x ?? index }))
    .filter((point) => Number.isFinite(point.x))
    .sort((a, b) => a.x - b.x);
  const values = points.map((point) => point.value).filter(Number.isFinite);
  if (values.length === 0) return [theme.dim('no values to draw')];

  const [xs, ys] = [rangeOf(points.map((point) => point.x)), rangeOf(values)];
  const ticks = tickLabels(ys);
  const margin = widest(ticks);
  const columns = Math.max(2, width - margin - 2);
  const dots = points.map(({ x, value }) =>
    Number.isFinite(value)
      ? { x: Math.round(share(x, xs) * (columns * 2 - 1)), y: Math.round((1 - share(value, ys)) * (ROWS * 4 - 1)) }
      : null,
  );
  const rows = plot(dots, columns).map((row, index) => {
    const tick = ticks[TICK_ROWS.indexOf(index)] ?? '';
    return `${fit(tick, margin, 'right')} ${theme.dim(tick ? '┤' : '│')}${theme.accent(row)}`;
  });

  const [first, last] = [points[0], points[points.length - 1]].map(({ label }) =>
    truncate(escapeLine(label), Math.floor((columns - 1) / 2)),
  );
  const labels =
    points.length > 1 ? first + fit(last, columns - widthOf(first), 'right') : ' '.repeat(columns >> 1) + first;
  const indent = ' '.repeat(margin + 1);
  return [...rows, indent + theme.dim(`└${'─'.repeat(columns)}`), `${indent} ${labels}`];
}
