/** Queries that read local files with DuckDB's readers, and leave those nothing to guess. */
import { folderTable } from '../../formats/source/folders.ts';
import type { LocalFile } from './api.ts';
import { areDistinct, type Column } from './columns.ts';
import { MAX_RECORD_BYTES, type Transcript } from './staging.ts';
import { quoteName, quoteText } from './tokens.ts';

/** DuckDB takes every path for a pattern. */
export const quotePath = (path: string): string => quoteText(path.replace(/[*?[]/g, '[$&]'));
export const quotePaths = (paths: readonly string[]): string => `[${paths.map(quotePath).join(', ')}]`;

/** `key=value` folders get the types that `sc.parquet` gives them. */
export function readingParquet(files: readonly LocalFile[]): string {
  const types = [...folderTable(files)].map(([name, values]) => {
    const known = values.filter((value) => value !== null);
    const number = known.some((value) => typeof value === 'number' && !Number.isInteger(value)) ? 'DOUBLE' : 'BIGINT';
    const type = { number, bigint: number, boolean: 'BOOLEAN' }[typeof known[0] as string] ?? 'VARCHAR';
    return `${quoteName(name)}: '${type}'`;
  });
  const hive = types.length ? `true, hive_types_autocast = false, hive_types = {${types.join(', ')}}` : 'false';
  return `FROM read_parquet(${quotePaths(files.map(({ path }) => path))}, union_by_name = true, hive_partitioning = ${hive})`;
}

/** Gives those of the columns that have a type. */
export function readingJson(all: readonly Column[], files: readonly string[], maxLineBytes: number): string {
  const columns = all.filter(({ type }) => type);
  const source = `${quotePaths(files)}, format = 'newline_delimited', hive_partitioning = false, maximum_object_size = ${maxLineBytes}`;
  const storedAs = (type?: string) => (type === 'BLOB' ? 'VARCHAR' : type);
  const isDirect = columns.length > 0 && areDistinct(columns.map(({ field }) => field));
  const selected = columns.map(({ field, name, type }) => {
    const pointer = quoteText(`/${field.replaceAll('~', '~0').replaceAll('/', '~1')}`);
    const value = isDirect
      ? quoteName(field)
      : `CAST(json ${storedAs(type) === 'VARCHAR' ? '->>' : '->'} ${pointer} AS ${storedAs(type)})`;
    return `${type === 'BLOB' ? `from_base64(${value})` : value} AS ${quoteName(name)}`;
  });
  if (!isDirect) return `SELECT ${selected.join(', ') || 'true'} FROM read_json_objects(${source})`;
  const types = columns.map(({ field, type }) => `${quoteName(field)}: ${quoteText(storedAs(type) ?? '')}`);
  return `SELECT ${selected.join(', ')} FROM read_json(${source}, records = true, columns = {${types.join(', ')}})`;
}

export function readingTranscript(
  columns: readonly Column[],
  files: readonly string[],
  transcript: Transcript,
): string {
  const types = columns.map(({ name, type = 'VARCHAR' }) => `${quoteName(name)}: ${quoteText(type)}`);
  const options = [
    `columns = {${types.join(', ')}}`,
    `delim = ${quoteText(transcript.separator)}, quote = '"', escape = '"', new_line = '\\n'`,
    'auto_detect = false, header = false, hive_partitioning = false, allow_quoted_nulls = false',
    `max_line_size = ${MAX_RECORD_BYTES}, buffer_size = ${4 * MAX_RECORD_BYTES}`,
    // A thread that starts in the middle has to guess where a record begins.
    `parallel = ${!transcript.hasLineEnds}`,
  ];
  return `FROM read_csv(${quotePaths(files)}, ${options.join(', ')})`;
}
