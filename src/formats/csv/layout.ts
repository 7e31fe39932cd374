/** What is known about a CSV source as a whole, and where one of its files has its header and rows. */
import { badInput } from '../source/problems.ts';
import type { RowForm } from '../table.ts';
import type { RecordSettings, TextOptions } from '../text/records.ts';
import type { CellRules, ColumnType } from './columns.ts';
import type { DateOrder } from './dates.ts';
import { type ExpectedHeader, matchHeader } from './header.ts';
import type { TypeName } from './infer.ts';
import type { DecimalMark } from './numbers.ts';
import type { Sample, SampleRecord, SampleRules } from './sample.ts';
import type { Dialect } from './scanner.ts';

/** What is left unset is detected. */
export interface CsvOptions extends TextOptions {
  /** One ASCII character. */
  readonly separator?: string;
  /** Defaults to `"`. The empty string makes quotes ordinary text. */
  readonly quote?: '"' | "'" | '';
  /** A backslash, for files that write a quote inside quotes as `\"`. */
  readonly escape?: '\\' | '';
  /** Whether unquoted text loses the spaces around it. */
  readonly trim?: boolean;
  readonly header?: boolean;
  /** Names for all the columns, in order. */
  readonly columns?: readonly string[];
  /** Lines to pass over at the top of each file. */
  readonly skipLines?: number;
  /** Whether a row of empty cells is a row of nulls. Defaults to `false`. */
  readonly keepEmptyRows?: boolean;
  /** The types of some columns, or `'string'` for every cell exactly as it is written. */
  readonly types?: 'string' | Readonly<Record<string, TypeName>>;
  /** Spellings of null besides the empty cell, such as `['NA']`. */
  readonly nulls?: readonly string[];
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

export interface CsvDetails extends RecordSettings, SampleRules {
  readonly dialect: Dialect;
  readonly header?: ExpectedHeader;
  readonly keepEmptyRows: boolean;
  readonly rules: CellRules;
  readonly form: RowForm;
  readonly names: readonly string[];
  readonly types: readonly ColumnType[];
  /** Whether tasks give passages of a transcript, and not rows. */
  readonly isTranscribed?: boolean;
}

interface Layout {
  /** The offset of the first row. */
  readonly dataStart: number;
  /** For each field of a record, its column. */
  readonly order: readonly number[];
  /** The first rows. */
  readonly body: readonly SampleRecord[];
}

export function findLayout(sample: Sample, { dialect, header, names }: CsvDetails, most: number): Layout {
  const records = sample.records(dialect, most);
  if (header && records.length) {
    const { record, order } = matchHeader(sample, records, header);
    return { dataStart: sample.offsetOf(record.end), order, body: records.slice(records.indexOf(record) + 1) };
  }
  if (header && !sample.isEmpty) throw badInput(sample.place(0), 'its header never ends; a quote may not be closed');
  return { dataStart: sample.offsetOf(), order: [...names.keys()], body: records };
}
