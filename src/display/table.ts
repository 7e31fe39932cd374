/**
 * Draws a table no wider than the terminal. Text columns are narrowed first, the widest most. Numbers are never cut
 * while anything else can give way: when narrowing is not enough, the middle columns are left out and counted.
 */
import type { TableDisplay } from './display.ts';
import { escapeLine } from './escape.ts';
import { counted, grouped } from './numbers.ts';
import type { Theme } from './theme.ts';
import { fit, truncate, widest, widthOf } from './width.ts';

interface Column {
  readonly name: string;
  readonly align: 'left' | 'right';
  readonly cells: readonly (string | null)[];
  /** The narrowest at which it is still worth showing. */
  readonly least: number;
  width: number;
}

const NULL = 'null';
const LEAST_TEXT_WIDTH = 12;
/** A border and two spaces. */
const CHROME = 3;

function columnsOf({ columns, rows }: TableDisplay, width: number): Column[] {
  const clean = (text: string): string => truncate(escapeLine(text), width);
  return columns.map(({ name: rawName, align }, index) => {
    const name = clean(rawName);
    const cells = rows.map((row) => (row[index] == null ? null : clean(row[index])));
    const content = widest(cells.map((cell) => cell ?? NULL));
    const natural = Math.max(1, content, widthOf(name));
    const least = Math.min(natural, Math.max(LEAST_TEXT_WIDTH, align === 'right' ? content : 0));
    return { name, align, cells, least, width: natural };
  });
}

function total(columns: readonly Column[], key: 'least' | 'width'): number {
  return columns.reduce((sum, column) => sum + column[key] + CHROME, 1);
}

/** Takes columns from the two ends in turn, for as long as they fit beside the `gap` that stands for the rest. */
function choose(columns: Column[], gap: Column, width: number): Column[] {
  if (columns.length === 1 || total(columns, 'least') <= width) return columns;
  const [left, right] = [columns.slice(0, 1), [] as Column[]];
  const rest = columns.slice(1);
  const fits = (column: Column): boolean => total([...left, gap, ...right, column], 'least') <= width;
  for (;;) {
    const [first, last] = [rest[0], rest[rest.length - 1]];
    if (fits(last) && (right.length < left.length || !fits(first))) right.unshift(...rest.splice(-1));
    else if (fits(first)) left.push(...rest.splice(0, 1));
    else return [...left, gap, ...right];
  }
}

function narrow(columns: readonly Column[], width: number): void {
  for (let excess = total(columns, 'width') - width; excess > 0; excess--) {
    const roomy = columns.filter((column) => column.width > column.least);
    const victim = (roomy.length > 0 ? roomy : columns).reduce((a, b) => (b.width > a.width ? b : a));
    if (victim.width === 1) return;
    victim.width--;
  }
}

function rowCount({ rows, omitted }: TableDisplay): string {
  if (omitted === 'unknown') return `first ${counted(rows.length, 'row')}`;
  if (omitted === 0) return counted(rows.length, 'row');
  return `${grouped(rows.length)} of ${counted(rows.length + omitted, 'row')}`;
}

export function renderTable(table: TableDisplay, width: number, theme: Theme): string {
  if (table.columns.length === 0) return theme.dim(rowCount(table));
  const gap: Column = { name: '…', align: 'left', cells: table.rows.map(() => '…'), least: 1, width: 1 };
  const columns = choose(columnsOf(table, width), gap, width);
  narrow(columns, width);

  const bar = theme.dim('│');
  const rule = (left: string, middle: string, right: string): string =>
    theme.dim(left + columns.map((column) => '─'.repeat(column.width + 2)).join(middle) + right);
  const line = (draw: (column: Column) => string): string => `${bar} ${columns.map(draw).join(` ${bar} `)} ${bar}`;
  const cell = (column: Column, row: number): string => {
    const text = fit(column.cells[row] ?? NULL, column.width, column.align);
    return column === gap || column.cells[row] === null ? theme.dim(text) : text;
  };

  const notes = [
    ...(table.omitted !== 0 || table.rows.length === 0 || table.rows.length >= 10 ? [rowCount(table)] : []),
    ...(columns.includes(gap) ? [`${columns.length - 1} of ${counted(table.columns.length, 'column')}`] : []),
  ];
  return [
    rule('┌', '┬', '┐'),
    line((column) => theme.strong(fit(column.name, column.width, column.align))),
    ...(table.rows.length > 0 ? [rule('├', '┼', '┤')] : []),
    ...table.rows.map((_, row) => line((column) => cell(column, row))),
    rule('└', '┴', '┘'),
    ...(notes.join(', ').length > width ? notes : [notes.join(', ')]).filter(Boolean).map(theme.dim),
  ].join('\n');
}
