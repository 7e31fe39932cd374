/** From the kinds of value that were seen in all rows to SQL types that hold them without loss. */
import { describeKinds, isOnly, Kind, NOTHING, NUMBERS, type Shape } from '../../formats/shape.ts';
import { quoteName } from './tokens.ts';

/** Told of each place that no one type can hold, and that SQL therefore gets as text. */
export type OnText = (path: string, why: string) => void;

const INTEGERS = Kind.integer | Kind.smallBigint | Kind.bigint;

/** The first that covers every kind seen is taken. A double cannot hold an integer past 2^53. */
const SCALARS: [number, string][] = [
  [Kind.string, 'VARCHAR'],
  [Kind.boolean, 'BOOLEAN'],
  [INTEGERS, 'BIGINT'],
  [INTEGERS | Kind.hugeBigint, 'HUGEINT'],
  [NUMBERS | Kind.smallBigint, 'DOUBLE'],
  [Kind.date, 'TIMESTAMP'],
];

const hasValues = ({ kinds }: Shape): boolean => (kinds & ~Kind.null) !== 0;

/** SQL takes `a` and `A` for one name, and has no empty one. */
export function areDistinct(names: readonly string[]): boolean {
  return new Set(['', ...names.map((name) => name.toLowerCase())]).size === names.length + 1;
}

export function typeOf(shape: Shape, path: string, onText: OnText): string {
  const { fields = [], items = NOTHING } = shape;
  const scalar = hasValues(shape) ? SCALARS.find(([kinds]) => isOnly(shape, kinds))?.[1] : 'VARCHAR';
  if (scalar) return scalar;
  if (isOnly(shape, Kind.array | Kind.set)) return `${typeOf(items, `${path}[]`, onText)}[]`;
  const names = fields.map(([name]) => name);
  if (!isOnly(shape, Kind.object)) onText(path, `it holds ${describeKinds(shape)} values`);
  else if (names.length === 0) return 'MAP(VARCHAR, VARCHAR)';
  // DuckDB's client library would lose a nested `__proto__` on the way back.
  else if (!areDistinct(names) || names.includes('__proto__')) onText(path, 'SQL cannot tell its field names apart');
  else
    return `STRUCT(${fields.map(([name, field]) => `${quoteName(name)} ${typeOf(field, `${path}.${name}`, onText)}`).join(', ')})`;
  return 'VARCHAR';
}

export interface Column {
  /** Its name in the rows, and in SQL. */
  readonly field: string;
  readonly name: string;
  /** Absent where there was never a value, so that the column goes with any type. */
  readonly type?: string;
}

/**
 * Pairs get the columns `key` and `value`, and other arrays `_1`, `_2` …. A name that SQL could not tell from an earlier
 * one gets a number.
 */
export function columnsOf({ fields = [] }: Shape, onText: OnText): Column[] {
  const arePairs = fields.map(([field]) => field).join() === 'item #1,item #2';
  const taken = new Set<string>();
  return fields.map(([field, shape], index) => {
    const wanted = arePairs ? ['key', 'value'][index] : field.replace(/^item #(?=\d+$)/, '_') || `_${index + 1}`;
    let name = wanted;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${wanted}_${copy}`;
    taken.add(name.toLowerCase());
    if (!hasValues(shape)) return { field, name };
    return { field, name, type: isOnly(shape, Kind.bytes) ? 'BLOB' : typeOf(shape, name, onText) };
  });
}
