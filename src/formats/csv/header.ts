/** Finds the header under any title lines, and names the columns. */
import { badInput, quotedList } from '../source/problems.ts';
import { parseBoolean } from './columns.ts';
import { parseDate } from './dates.ts';
import { filledCells, type Sample, type SampleRecord, usualWidth } from './sample.ts';

/** How many records are looked at, and how many of them may be titles. */
export const HEADER_RECORDS = 200;
const MAX_TITLES = 30;
const MAX_WIDE_TITLES = 5;

/** A number in any spelling, a date or a truth value: what a column's name rarely is. */
function isValue(cell: string): boolean {
  const isNumeric = /^\s*[+\-\u2212]?[.,]?\d[\d.,:/'\s-]*(e[+-]?\d+)?\s*$/i.test(cell);
  return isNumeric || parseBoolean(cell) !== undefined || parseDate(cell) !== undefined;
}

/** `country,2021,2022` */
function areYears(cells: readonly string[]): boolean {
  const years = cells.map((cell) => (/^\s*(19|20)\d\d(-\d\d){0,2}\s*$/.test(cell) ? cell : ''));
  return years.length > 1 && years.every((year, i) => year && (i === 0 || year > years[i - 1]));
}

/** `yes` if a name stands over a column of values, `no` if a value does, and `maybe` if all is text. */
function looksLikeHeader({ cells }: SampleRecord, below: readonly SampleRecord[]): 'yes' | 'no' | 'maybe' {
  const body = below.filter((record) => record.cells.length === cells.length);
  const namesValues = cells.some((cell, i) => {
    const column = body.map((record) => record.cells[i]).filter((text) => text.trim());
    return cell.trim() && !isValue(cell) && 2 * column.filter(isValue).length > column.length;
  });
  const values = cells.filter(isValue);
  if (!values.length) return namesValues ? 'yes' : 'maybe';
  // One odd cell, such as NA, does not make a header of a row of values.
  const isMostlyNames = namesValues && !/^(n\/?a|null|none|nan|\\N|[-?])$/im.test(cells.join('\n'));
  return isMostlyNames || (areYears(values) && !areYears(body[0]?.cells.filter(isValue) ?? [])) ? 'yes' : 'no';
}

const isComment = ({ cells }: SampleRecord): boolean => cells[0].startsWith('#');

/** Titles that have fewer cells than the table's rows. */
function countSparseTitles(records: readonly SampleRecord[]): number {
  const width = usualWidth(records);
  const full = records.filter(({ cells }) => cells.length === width);
  const usual = Math.max(...full.map(filledCells));
  const isSparse = (record: SampleRecord): boolean =>
    record.cells.length < width ||
    2 * filledCells(record) <= usual ||
    (record.cells.length > width && isComment(record));
  // pandas leaves the first name empty.
  const isIndexHeader = ({ cells }: SampleRecord): boolean =>
    cells.length === width && cells.slice(1).every((c) => c.trim());
  const count = records.findIndex((record) => !isSparse(record) || (width > 1 && isIndexHeader(record)));
  if (count <= 0 || count > MAX_TITLES) return 0;
  const verdict = looksLikeHeader(records[count], records.slice(count + 1));
  if (verdict !== 'maybe') return verdict === 'yes' ? count : 0;
  // With only text to go by, a first line of several cells may as well be a header that is too short.
  const isSetApart = records[count - 1].end < records[count].start;
  const areLabels = records.slice(0, count).every((record) => filledCells(record) === 1 || isComment(record));
  return isSetApart || areLabels ? count : 0;
}

/** Titles as wide as the table, such as `Report, first quarter`. Only the empty line below them gives them away. */
function countTitlesAboveGap(records: readonly SampleRecord[]): number {
  const isAfterGap = (i: number): boolean => i > 0 && i < records.length && records[i - 1].end < records[i].start;
  const count = records.findIndex((_, i) => isAfterGap(i));
  if (count < 0 || count > MAX_WIDE_TITLES || isAfterGap(count + 1) || records[count].cells.some(isValue)) return 0;
  const isHeader = (at: number, end?: number) => looksLikeHeader(records[at], records.slice(at + 1, end)) === 'yes';
  return isHeader(count) && !isHeader(0, count) ? count : 0;
}

/** Lines that start with `#`, whatever their width. A single one may be the header itself, as NumPy writes it. */
function countComments(records: readonly SampleRecord[]): number {
  const count = records.findIndex((record) => !isComment(record));
  return count > 1 && looksLikeHeader(records[count], records.slice(count + 1)) === 'yes' ? count : 0;
}

/** How many of the first records are titles or notes above a header. */
const countTitles = (records: readonly SampleRecord[]): number =>
  countComments(records) || countSparseTitles(records) || countTitlesAboveGap(records);

export interface HeaderChoice {
  readonly titles: readonly SampleRecord[];
  readonly header: SampleRecord | undefined;
  /** Whether the first line was taken for a header although it might be a row. */
  readonly isDoubtful: boolean;
}

export function chooseHeader(
  records: readonly SampleRecord[],
  { header, skipLines }: { header?: boolean; skipLines?: number },
): HeaderChoice {
  if (header === false) return { titles: [], header: undefined, isDoubtful: false };
  const count = skipLines === undefined ? countTitles(records) : 0;
  const [first, ...below] = records.slice(count);
  const verdict = header ? 'yes' : looksLikeHeader(first, below);
  const isUnlikeName = (cell: string, i: number): boolean =>
    /^\s*\d|@|:\/\/|.{50}/.test(cell) || below.some(({ cells }) => cells[i] === cell);
  const isDoubtful = verdict === 'maybe' && first.cells.some((cell, i) => cell.trim() && isUnlikeName(cell, i));
  return { titles: records.slice(0, count), header: verdict === 'no' ? undefined : first, isDoubtful };
}

export const headerCells = ({ cells, isQuoted }: SampleRecord): string[] =>
  cells.map((cell, i) => (isQuoted[i] ? cell : cell.trim()));

/** Spark's `_c0` for a missing name, and `a_2` for a second `a`. */
export function uniqueNames(cells: readonly string[]): string[] {
  const taken = new Set(cells);
  const seen = new Set<string>();
  return cells.map((cell, i) => {
    if (cell && !seen.has(cell)) {
      seen.add(cell);
      return cell;
    }
    let name = cell ? `${cell}_2` : `_c${i}`;
    for (let copy = 2; taken.has(name); copy++) name = `${cell || `_c${i}`}_${copy}`;
    taken.add(name);
    return name;
  });
}

export interface ExpectedHeader {
  readonly cells: readonly string[];
  /** Where it was found, for messages. */
  readonly from: string;
  readonly allowsTitles: boolean;
}

/**
 * Finds the source's header in one of its files, where the columns may stand in another order. Gives the record, and
 * for each of its cells the column that it is.
 */
export function matchHeader(
  sample: Sample,
  records: readonly SampleRecord[],
  expected: ExpectedHeader,
): { record: SampleRecord; order: number[] } {
  const columns = new Map(uniqueNames(expected.cells).map((name, i) => [name, i]));
  const orderOf = (record: SampleRecord) => uniqueNames(headerCells(record)).map((name) => columns.get(name) ?? -1);
  const matches = (record: SampleRecord) => record.cells.length === columns.size && !orderOf(record).includes(-1);
  const record =
    matches(records[0]) || !expected.allowsTitles ? records[0] : records[countTitles(records.slice(0, HEADER_RECORDS))];
  if (matches(record) && !record.isFlawed) return { record, order: orderOf(record) };
  if (record.isFlawed) throw badInput(sample.place(record.start), 'a quote in the header is not closed properly');
  throw badInput(
    sample.place(record.start),
    `its header is ${quotedList(headerCells(record))}, but ${expected.from} has ${quotedList(expected.cells)}`,
    'Read files with different columns or separators one by one, and join them with sc.union.',
  );
}
