/**
 * Every attempt at a partition writes a file of its own in a hidden staging folder beside the target. When the job has
 * succeeded, the driver gathers the files of the attempts that count in one folder, and renames that to the target. So
 * the output appears whole or not at all, and a failed or duplicate attempt is never part of it.
 *
 * A table takes two jobs, because all its parts must have the same columns and no task knows them all. The first stages
 * the rows as object files and reports their shapes; the second writes them out under the merged one.
 */
import type { Location } from '../../storage/file-system.ts';
import type { TranscriptFacts } from '../csv/transcript-facts.ts';
import type { Shape } from '../shape.ts';
import type { Table, TableSample } from '../table.ts';

export interface SaveOptions {
  /** Replaces what is at the path, once the new output is complete. Without it, an existing path is an error. */
  readonly overwrite?: boolean;
}

export interface SaveTextOptions extends SaveOptions {
  /** Defaults to `none`. */
  readonly compression?: 'none' | 'gzip';
}

export interface ExportCsvOptions extends SaveOptions {
  /** Defaults to a comma. */
  readonly separator?: string;
  /** Defaults to `true`, except for rows that are arrays or single values and were given no `columns`. */
  readonly header?: boolean;
  /** The fields of objects to write, in order; or names for the items of arrays. */
  readonly columns?: readonly string[];
}

export interface SaveCsvOptions extends ExportCsvOptions, SaveTextOptions {
  /** Puts an apostrophe before text that a spreadsheet would run as a formula. */
  readonly escapeFormulas?: boolean;
}

export interface SaveParquetOptions extends SaveOptions, Pick<ExportCsvOptions, 'columns'> {
  /** Defaults to `snappy`. */
  readonly compression?: 'none' | 'snappy' | 'gzip';
}

/** `transcribe` is not public: it writes the passages of csv/transcript.ts. */
export type SaveMethod = `saveAs${'TextFile' | 'Json' | 'Csv' | 'Parquet' | 'ObjectFile'}` | 'exportCsv' | 'transcribe';

export type AnySaveOptions = Omit<SaveCsvOptions, 'compression'> & SaveParquetOptions;

export interface SinkRequest {
  readonly method: SaveMethod;
  readonly path: string;
  /** Checked already, against the method's own list. */
  readonly options: AnySaveOptions;
}

/** `SinkPlan.shared` */
export interface Sink extends Omit<SinkRequest, 'path'> {
  readonly id: number;
  /** Where attempts write. */
  readonly folder: Location;
  /** Present in a table's second job. */
  readonly table?: Table;
}

/** What a writer learns about its rows. */
export interface Findings {
  table?: TableSample;
  shape?: Shape;
  transcript?: TranscriptFacts;
  /** Why the rows will not read back as they are. */
  warning?: string;
}

export interface Receipt extends Findings {
  /** The attempt's file in `Sink.folder`. */
  readonly file: string;
}

export type Encoder = (batches: AsyncIterable<unknown[]>, sink: Sink, findings: Findings) => AsyncIterable<Uint8Array>;

export const isTable = (method: SaveMethod): boolean => /Csv|Parquet/.test(method);

export function partName(partition: number, { method, options }: Omit<SinkRequest, 'path'>): string {
  const name = `part-${String(partition).padStart(5, '0')}`;
  if (method === 'saveAsParquet') return `${name}.parquet`;
  const extension = method === 'saveAsCsv' ? '.csv' : method === 'saveAsJson' ? '.json' : '';
  return name + extension + (options.compression === 'gzip' ? '.gz' : '');
}
