/** Statistics for each column of an RDD, in one pass: each partition is profiled on its executor, and merged here. */
import { compareKeys } from '../codec/keys.ts';
import { asStatistics, inColumnOrder } from '../display/tabulate.ts';
import { TshellError } from '../errors/error.ts';
import type { Action } from './action.ts';
import { collectRows } from './jobs.ts';
import type { Lineage } from './lineage.ts';
import { partitionsStep } from './steps.ts';

export interface ColumnSummary {
  readonly column: string;
  /** Rows that have a value here. */
  readonly count: number;
  /** Rows in which it is null, NaN or absent. */
  readonly nulls: number;
  readonly min: unknown;
  readonly max: unknown;
  /** `null` unless every value is a number. */
  readonly mean: number | null;
}

interface ColumnProfile {
  count: number;
  numbers: number;
  sum: number;
  /** The least and the greatest value of each type, which `<` can compare among themselves. */
  extremes: Record<string, [unknown, unknown]>;
}

interface Profile {
  readonly rows: number;
  readonly columns: [string, ColumnProfile][];
}

const MAX_COLUMNS = 10_000;

/** Travels to the executors, so it names nothing of tshell's. */
function profile(rows: Iterable<unknown>): Profile[] {
  const columns = new Map<string, ColumnProfile>();
  let count = 0;
  for (const row of rows) {
    count++;
    if (row === null || row === undefined) continue;
    const hasFields = Array.isArray(row) || Object.prototype.toString.call(row) === '[object Object]';
    const record = (hasFields ? row : { value: row }) as Record<string, number>;
    for (const name of Object.keys(record)) {
      let column = columns.get(name);
      if (!column) {
        column = { count: 0, numbers: 0, sum: 0, extremes: {} };
        if (columns.set(name, column).size > MAX_COLUMNS) return [{ rows: count, columns: [...columns] }];
      }
      const value = record[name];
      if (value === null || value === undefined || Number.isNaN(value)) continue;
      column.count++;
      const type: string = (value as unknown) instanceof Date ? 'date' : typeof value;
      if (type === 'number' || type === 'bigint') {
        column.numbers++;
        column.sum += Number(value);
      } else if (type === 'object') continue;
      const extremes = column.extremes[type] as [number, number] | undefined;
      if (!extremes) column.extremes[type] = [value, value];
      else if (value < extremes[0]) extremes[0] = value;
      else if (value > extremes[1]) extremes[1] = value;
    }
  }
  return [{ rows: count, columns: [...columns] }];
}

export function* describeColumns(lineage: Lineage): Action<ColumnSummary[]> {
  const profiles = yield* collectRows<Profile>(partitionsStep(lineage, 'describe', 'map', profile), 'describe');
  const rows = profiles.reduce((sum, each) => sum + each.rows, 0);
  const columns = new Map<string, ColumnProfile[]>();
  for (const [name, part] of profiles.flatMap((each) => each.columns)) {
    if (!columns.get(name)?.push(part)) columns.set(name, [part]);
  }
  if (columns.size > MAX_COLUMNS) {
    throw new TshellError('TOO_MANY_COLUMNS', `describe found more than ${MAX_COLUMNS} different columns.`, {
      remedy: 'Pick the ones that matter with map first.',
    });
  }
  return inColumnOrder(columns.keys()).map((column) => {
    const parts = columns.get(column) ?? [];
    const total = (field: 'count' | 'numbers' | 'sum'): number => parts.reduce((sum, part) => sum + part[field], 0);
    const extremes = parts.flatMap((part) => Object.values(part.extremes).flat()).sort(compareKeys);
    const count = total('count');
    const mean = count > 0 && total('numbers') === count ? total('sum') / count : null;
    return asStatistics({
      column,
      count,
      nulls: rows - count,
      min: extremes[0] ?? null,
      max: extremes.at(-1) ?? null,
      mean,
    });
  });
}
