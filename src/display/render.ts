/** Turns a Display into text for a terminal or a pipe. Pure, and safe for any string the Display holds. */
import { renderBars } from './bar-chart.ts';
import type { ChartDisplay, Display } from './display.ts';
import { renderError } from './error.ts';
import { escapeLine, escapeText } from './escape.ts';
import { paintValue } from './highlight.ts';
import { renderLine } from './line-chart.ts';
import { wrapProse } from './prose.ts';
import { renderTable } from './table.ts';
import { colorTheme, plainTheme, type Theme } from './theme.ts';
import { truncate } from './width.ts';

export interface RenderOptions {
  /** `Infinity` cuts and wraps nothing. Values and remedies are left for the terminal to wrap, to be copied whole. */
  readonly width: number;
  /** Without it the text has no escape codes at all. */
  readonly color: boolean;
}

const MAX_CHART_WIDTH = 100;

function renderChart(chart: ChartDisplay, width: number, theme: Theme): string {
  const title = chart.title ? [theme.strong(truncate(escapeLine(chart.title), width))] : [];
  if (chart.points.length === 0) return [...title, theme.dim('no values to draw')].join('\n');
  return [...title, ...(chart.chart === 'line' ? renderLine : renderBars)(chart, width, theme)].join('\n');
}

/** The text does not end in a line end. */
export function renderDisplay(display: Display, { width, color }: RenderOptions): string {
  const theme = color ? colorTheme : plainTheme;
  switch (display.kind) {
    case 'text':
      return display.style === 'value' ? paintValue(display.text, theme) : wrapProse(escapeText(display.text), width);
    case 'table':
      return renderTable(display, width, theme);
    case 'chart':
      return renderChart(display, Math.min(width, MAX_CHART_WIDTH), theme);
    case 'error':
      return renderError(display, width, theme);
  }
}
