/** Values as Displays. An array of rows becomes a table; anything else is written as `util.inspect` writes it. */
import { inspect, types } from 'node:util';
import { printable, real } from '../codec/code/realm.ts';
import type { Display, TableDisplay } from './display.ts';
import { counted } from './numbers.ts';

const MAX_CELL_LENGTH = 2000;
const MAX_VALUE_LENGTH = 50_000;
const MAX_TUPLE_LENGTH = 20;

/** An object that is just its fields: not a Date, a Map, an error, or something that prints itself. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null || types.isProxy(real(value))) return false;
  return Object.prototype.toString.call(real(value)) === '[object Object]' && !(inspect.custom in value);
}

export function cellText(held: unknown): string | null {
  const value = printable(held);
  if (value === null || value === undefined) return null;
  if (typeof value === 'bigint') return String(value);
  if (types.isDate(value))
    return inspect(value)
      .replace(/T00:00:00\.000Z$/, '')
      .replace(/\.000Z$/, 'Z');
  const text =
    typeof value === 'string'
      ? value
      : inspect(value, { depth: 2, breakLength: Infinity, compact: true, maxArrayLength: 20 });
  return text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH)}…` : text;
}

const statistics = new WeakSet<object>();

/** Marks rows whose fractions are shown rounded. Other rows are the user's data, and show every digit. */
export function asStatistics<R extends object>(row: R): R {
  statistics.add(row);
  return row;
}

function shortened(value: unknown): unknown {
  if (typeof value !== 'number' || Number.isInteger(value)) return value;
  return Number(Math.abs(value) < 1e4 ? value.toPrecision(6) : value.toFixed(2));
}

/** An object lists keys such as `2024` first, however it was made. A table such as `country,2023,2024` had them last. */
export function inColumnOrder(names: Iterable<string>): string[] {
  const rank = (name: string): number => Number(/^(0|[1-9]\d{0,8})$/.test(name));
  return [...names].sort((a, b) => rank(a) - rank(b));
}

export const columnNames = (records: readonly object[]): string[] =>
  inColumnOrder(new Set(records.flatMap((record) => Object.keys(record))));

/** Records give a column for each field, tuples one for each place, and anything else the one column `value`. */
export function tabulate(rows: readonly unknown[], omitted: TableDisplay['omitted'] = 0): TableDisplay {
  const hasFields = rows.every(isRecord) || areTuples(rows);
  const records = (hasFields ? rows : Array.from(rows, (value) => ({ value }))) as Record<string, unknown>[];
  const names = columnNames(records);
  const values = records.map((record) => names.map((name) => (Object.hasOwn(record, name) ? record[name] : null)));
  const isNumeric = (column: number): boolean =>
    values.every((row) => ['number', 'bigint'].includes(typeof (row[column] ?? 0)));
  return {
    kind: 'table',
    columns: names.map((name, column) => ({ name, align: isNumeric(column) ? 'right' : 'left' })),
    rows: values.map((row, index) => (statistics.has(records[index]) ? row.map(shortened) : row).map(cellText)),
    omitted,
  };
}

/** For columns of quantities that are written with a unit. */
export function alignedRight(table: TableDisplay, names: readonly string[]): TableDisplay {
  const columns = table.columns.map(({ name, align }) => ({ name, align: names.includes(name) ? 'right' : align }));
  return { ...table, columns };
}

function areTuples(rows: readonly unknown[]): boolean {
  const width = Array.isArray(rows[0]) ? rows[0].length : 0;
  return width >= 2 && width <= MAX_TUPLE_LENGTH && rows.every((row) => Array.isArray(row) && row.length === width);
}

/** Looking at a value must not run the user's code. */
function hasGetter(record: object): boolean {
  return Object.values(Object.getOwnPropertyDescriptors(record)).some(({ get, enumerable }) => get && enumerable);
}

export function displayOf(value: unknown, maxRows: number): Display {
  if (Array.isArray(value) && !types.isProxy(value) && value.length > 0) {
    const shown = Array.from(value.slice(0, maxRows));
    const areRecords = shown.every(isRecord) && shown.some((row) => Object.keys(row).length > 0);
    if ((areRecords && !shown.some(hasGetter)) || areTuples(shown)) return tabulate(shown, value.length - shown.length);
  }
  // Quotes and `\n` would make a report, such as a lineage, unreadable.
  if (typeof value === 'string' && value.length <= 10_000 && value.trim().includes('\n')) {
    return { kind: 'text', style: 'plain', text: value.replace(/\n$/, '') };
  }
  const text = inspect(value, { depth: 4 });
  const rest = text.length > MAX_VALUE_LENGTH ? `\n… ${counted(text.length - MAX_VALUE_LENGTH, 'more character')}` : '';
  return { kind: 'text', style: 'value', text: text.slice(0, MAX_VALUE_LENGTH) + rest };
}
