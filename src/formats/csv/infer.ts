/** Chooses each column's type from a sample of its cells. Where the sample allows two readings, the column stays text. */
import { quoted } from '../source/problems.ts';
import { type ColumnType, parseBoolean } from './columns.ts';
import { type DateOrder, parseDate } from './dates.ts';
import { type DecimalMark, parseNumber } from './numbers.ts';

export type TypeName = 'string' | 'number' | 'bigint' | 'boolean' | 'date';

interface ColumnSample {
  readonly name: string;
  /** Trimmed, and without the empty ones. */
  readonly cells: readonly string[];
  /** What the user said it is. */
  readonly stated?: TypeName;
}

interface Conventions {
  readonly separator: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

/** `note` tells the user of a choice that they might have made otherwise. */
interface Inferred {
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

/** The decimal mark of the file: the one that its columns leave no doubt about, if they agree. */
function shownMark(marks: readonly DecimalMark[][], { separator }: Conventions): DecimalMark | undefined {
  const shown = new Set(marks.filter((found) => found.length === 1).flat());
  // Where commas separate the fields, "1,2" may be a list, which must not turn 1.234 into a thousand.
  if (separator === ',') shown.delete(',');
  return shown.size === 1 ? [...shown][0] : undefined;
}

/** A cell that does not fit is reported when it is read. So is one such as 1,234, if nothing shows what it means. */
function statedNumber(type: 'number' | 'bigint', cells: readonly string[], known: DecimalMark | undefined): ColumnType {
  const [points, commas] = MARKS.map((mark) => cells.filter((cell) => isNumber(cell, mark)).length);
  const decimal = points === commas ? (known ?? '.') : points > commas ? '.' : ',';
  return { type, decimal, isGrouped: known !== undefined || points !== commas, isStated: true };
}

function inferNumber(
  { name, cells }: ColumnSample,
  marks: readonly DecimalMark[],
  given: Conventions,
  shown: DecimalMark | undefined,
): Inferred | undefined {
  const as = (decimal: DecimalMark, isSure: boolean): ColumnType => ({
    type: 'number',
    decimal,
    // A later "1,234" is read as thousands only where the mark is beyond doubt.
    isGrouped: isSure || !cells.every((cell) => isNumber(cell, decimal, false)),
  });
  if (!marks.length) return undefined;
  if (given.decimal) return marks.includes(given.decimal) ? { type: as(given.decimal, true) } : undefined;
  const example = cells.find((cell) => /[.,]/.test(cell));
  if (!example) return { type: as(shown ?? '.', false) };
  const subject = `${quoted(example)} in column ${quoted(name)}`;
  if (marks.length === 1) {
    if (marks[0] === '.' || given.separator !== ',') return { type: as(marks[0], true) };
    // Only in a file that has decimal points too is it more likely a list than a number.
    if (shown) return { type: TEXT };
    return { type: as(',', true), note: `Taking the comma of ${subject} for a decimal mark; \`types\` overrides.` };
  }
  const doubt = `${subject} could have decimals or thousands`;
  const remedy = "{ decimal: '.' } or { decimal: ',' } settles it";
  if (!shown && example.includes(',')) return { type: TEXT, note: `${doubt}, so it stays text; ${remedy}.` };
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

const WITH_UNIT = /^-?\p{Sc} ?-?\d[\d., ]*$|^-?\d[\d.,\s]*[%\p{Sc}]$/u;

/** Says why a column that is nearly all numbers or dates is text. */
function explainText({ name, cells }: ColumnSample): string | undefined {
  if (cells.every((cell) => WITH_UNIT.test(cell))) {
    return `Column ${quoted(name)} is read as text, because values such as ${quoted(cells[0])} have a unit.`;
  }
  const tests = {
    number: (cell: string) => MARKS.some((mark) => isNumber(cell, mark)),
    date: (cell: string) => parseDate(cell, 'dmy') ?? parseDate(cell, 'mdy'),
  };
  for (const [type, test] of Object.entries(tests)) {
    const odd = cells.filter((cell) => !test(cell));
    // Leading zeros make a column of codes, which is rightly text.
    if (2 * odd.length > cells.length || odd.some((cell) => /^0\d+$/.test(cell)) || areCodes(cells)) continue;
    const isTooFine = type === 'date' && /:\d\d[.,]\d{4}/.test(odd[0] ?? '');
    const flaw = isTooFine ? 'is finer than the milliseconds of a Date' : `is not a ${type}`;
    const why = odd.length ? `${quoted(odd[0])} ${flaw}` : `its ${type}s are written in more than one way`;
    return `Column ${quoted(name)} is read as text, because ${why}; see the options \`nulls\` and \`types\`.`;
  }
  return undefined;
}

export function inferTypes(columns: readonly ColumnSample[], given: Conventions): Inferred[] {
  const marks = columns.map(({ cells, stated }) => (stated === 'string' ? [] : fittingMarks(cells)));
  const shown = shownMark(marks, given);
  return columns.map((column, i): Inferred => {
    const { stated, cells } = column;
    if (stated === 'string' || stated === 'boolean') return { type: { type: stated } };
    if (stated === 'number' || stated === 'bigint') {
      return { type: given.decimal ? statedNumber(stated, [], given.decimal) : statedNumber(stated, cells, shown) };
    }
    if (!stated && !cells.length) return { type: TEXT };
    if (!stated && cells.every((cell) => parseBoolean(cell) !== undefined)) return { type: { type: 'boolean' } };
    const asNumber = stated === 'date' ? undefined : inferNumber(column, marks[i], given, shown);
    return asNumber ?? inferDate(column, given) ?? { type: TEXT, note: explainText(column) };
  });
}
