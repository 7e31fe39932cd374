/** Bar charts and histograms, a row for each point, so that labels and exact values stay readable at any width. */
import type { ChartDisplay } from './display.ts';
import { escapeLine } from './escape.ts';
import { rounded } from './numbers.ts';
import type { Theme } from './theme.ts';
import { fit, widest } from './width.ts';

const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** Anything above zero leaves a mark. */
function solidBar(columns: number): string {
  const eighths = columns > 0 ? Math.max(1, Math.round(columns * 8)) : 0;
  return '█'.repeat(Math.floor(eighths / 8)) + EIGHTHS[eighths % 8];
}

/** Seven-eighths high, which leaves a gap between rows; a histogram's bins touch. */
function spacedBar(columns: number): string {
  return columns > 0 ? '▇'.repeat(Math.round(columns)) || '▏' : '';
}

export function renderBars({ chart, points }: ChartDisplay, width: number, theme: Theme): string[] {
  const values = points.map(({ value }) => (Number.isFinite(value) ? value : 0));
  const labels = points.map(({ label }) => escapeLine(label));
  const figures = points.map(({ value }) => (Number.isFinite(value) ? rounded(value) : String(value)));
  const figureWidth = widest(figures);
  const labelWidth = Math.min(widest(labels), Math.max(1, Math.floor((width - figureWidth) / 2)));
  const room = Math.max(2, width - labelWidth - figureWidth - 3);

  // Bars of negative values grow leftwards from the axis. Halving first keeps the span finite.
  const below = values.reduce((most, value) => Math.max(most, -value / 2), 0);
  const above = values.reduce((most, value) => Math.max(most, value / 2), 0);
  const leftRoom = below > 0 ? Math.min(room - Math.sign(above), Math.ceil((below / (below + above)) * room)) : 0;
  const draw = chart === 'histogram' ? solidBar : spacedBar;

  return values.map((value, index) => {
    const length = Math.abs(value / 2 / (below + above || 1)) * room;
    const left = value < 0 && leftRoom > 0 ? spacedBar(Math.max(1, Math.min(leftRoom, length))) : '';
    const right = value > 0 ? draw(Math.min(room - leftRoom, length)) : '';
    const label = fit(labels[index], labelWidth, 'right');
    const axis = theme.dim(leftRoom > 0 ? '│' : '┤');
    return `${label} ${' '.repeat(leftRoom - left.length)}${theme.bad(left)}${axis}${theme.accent(right)} ${figures[index]}`;
  });
}
