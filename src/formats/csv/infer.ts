/** Chooses each column's type from a sample of its cells. Where the sample allows two readings, the column stays text. */
import { quoted } from '../source/problems.ts';
import { type ColumnType, parseBoolean } from './columns.ts';
import { type DateOrder, parseDate } from './dates.ts';
import { type DecimalMark, type NumberStyle, parseNumber } from './numbers.ts';

export type TypeName = 'string' | 'number' | 'bigint' | 'boolean' | 'date';

export interface ColumnSample {
  readonly name: string;
  /** Trimmed, and without the empty ones. */
  readonly cells: readonly string[];
  /** What the user said it is. */
  readonly stated?: TypeName;
}

export interface Conventions {
  readonly separator: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

/** `note` tells the user of a choice that they might have made otherwise. */
export interface Inferred {
  readonly type: ColumnType;
  readonly note?: string;
}

const TEXT: ColumnType = { type: 'string' };
const MARKS = ['.', ','] as const;

const isNumber = (cell: string, decimal: DecimalMark, isGrouped = true): boolean =>
  parseNumber(cell, { decimal, isGrouped }) !== undefined;

/** IP addresses and telephone numbers look like thousands. */
function areCodes(cells: readonly string[]): boolean {
  if (cells.every((cell) => /^\d+(\.\d+){3}$/.test(cell))) return true;
  return cells.every((cell) => cell.length === cells[0].length && /^\d+( \d+)+$|^\d+(\.\d+){2,}$/.test(cell));
}

/** The decimal marks under which every cell is a number. */
function fittingMarks(cells: readonly string[]): DecimalMark[] {
  return cells.length && areCodes(cells) ? [] : MARKS.filter((mark) => cells.every((cell) => isNumber(cell, mark)));
}

/** `shown` is the mark that the file's other columns leave no doubt about. */
function inferNumber(
  { name, cells, stated }: ColumnSample,
  marks: readonly DecimalMark[],
  given: Conventions,
  shown: DecimalMark | undefined,
): Inferred | undefined {
  const as = (decimal: DecimalMark, isSure: boolean): ColumnType => ({
    type: stated === 'bigint' ? 'bigint' : 'number',
    decimal,
    // A later "1,234" is read as thousands only where the mark is beyond doubt.
    isGrouped: isSure || !cells.every((cell) => isNumber(cell, decimal, false)),
  });
  if (given.decimal) return stated || marks.includes(given.decimal) ? { type: as(given.decimal, true) } : undefined;
  if (marks.length === 1) return { type: as(marks[0], true) };
  if (!marks.length) {
    const [points, commas] = MARKS.map((mark) => cells.filter((cell) => isNumber(cell, mark)).length);
    return (
      stated && {
        type: {
          type: stated === 'bigint' ? 'bigint' : 'number',
          decimal: commas > points ? ',' : (shown ?? '.'),
          isGrouped: false,
        },
      }
    );
  }
  const example = cells.find((cell) => /[.,]/.test(cell));
  if (!example) return { type: as(shown ?? '.', false) };
  const doubt = `${quoted(example)} in column ${quoted(name)} could have decimals or thousands`;
  const remedy = "{ decimal: '.' } or { decimal: ',' } settles it";
  if (!shown && example.includes(',')) {
    // Stated as a number, it fails on that very cell.
    const type: ColumnType = stated ? { type: 'number', decimal: '.', isGrouped: false } : TEXT;
    return { type, note: `${doubt}, so it is not read as a number; ${remedy}.` };
  }
  const decimal = shown ?? '.';
  const isPlain = example.includes(decimal) && (shown || given.separator !== ';');
  const value = parseNumber(example, { decimal, isGrouped: true });
  return { type: as(decimal, false), note: isPlain ? undefined : `${doubt}: reading it as ${value}; ${remedy}.` };
}

function inferDate({ name, cells, stated }: ColumnSample, { dateOrder }: Conventions): Inferred | undefined {
  const fits = (order?: DateOrder): boolean => cells.every((cell) => parseDate(cell, order));
  if (fits(dateOrder)) return { type: { type: 'date', order: dateOrder } };
  const orders = dateOrder ? [] : (['dmy', 'mdy'] as const).filter(fits);
  if (orders.length === 1) return { type: { type: 'date', order: orders[0] } };
  const type: ColumnType = stated ? { type: 'date', order: dateOrder } : TEXT;
  if (!orders.length) return stated && { type };
  const example = `${quoted(cells.find((cell) => !parseDate(cell)) ?? '')} in column ${quoted(name)}`;
  const remedy = "{ dateOrder: 'dmy' } or { dateOrder: 'mdy' } settles it";
  return { type, note: `${example} could have the day or the month first, so it is not read as a date; ${remedy}.` };
}

/** Says why a column that is nearly all numbers or dates is text. */
function explainText({ name, cells }: ColumnSample): string | undefined {
  const tests = {
    number: (cell: string) => MARKS.some((mark) => isNumber(cell, mark)),
    date: (cell: string) => parseDate(cell, 'dmy') ?? parseDate(cell, 'mdy'),
  };
  for (const [type, test] of Object.entries(tests)) {
    const odd = cells.filter((cell) => !test(cell));
    // Leading zeros make a column of codes, which is rightly text.
    if (2 * odd.length > cells.length || odd.some((cell) => /^0\d+$/.test(cell)) || areCodes(cells)) continue;
    const why = odd.length ? `${quoted(odd[0])} is not a ${type}` : `its ${type}s are written in more than one way`;
    return `Column ${quoted(name)} is read as text, because ${why}; see the options \`nulls\` and \`types\`.`;
  }
  return undefined;
}

export function inferTypes(columns: readonly ColumnSample[], given: Conventions): Inferred[] {
  const marks = columns.map(({ cells }) => fittingMarks(cells));
  // NaN and 1e5 fit either mark, so whatever fits only one has shown it.
  const telling = new Set(
    marks.flatMap((found, i) => (found.length === 1 && columns[i].stated !== 'string' ? found : [])),
  );
  const shown = telling.size === 1 ? [...telling][0] : undefined;
  return columns.map((column, i): Inferred => {
    const { stated, cells } = column;
    if (stated === 'string' || stated === 'boolean') return { type: { type: stated } };
    if (!stated && !cells.length) return { type: TEXT };
    if (!stated && cells.every((cell) => parseBoolean(cell) !== undefined)) return { type: { type: 'boolean' } };
    const asNumber = stated === 'date' ? undefined : inferNumber(column, marks[i], given, shown);
    if (asNumber && stated)
      return { ...asNumber, type: { ...(asNumber.type as ColumnType & NumberStyle), isStated: true } };
    return asNumber ?? inferDate(column, given) ?? { type: TEXT, note: explainText(column) };
  });
}
