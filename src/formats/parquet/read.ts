/** A slice of a Parquet file is the row groups that start in it. Only the chunks of the wanted columns are fetched. */
import { isUtf8 } from 'node:buffer';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { type Compressors, type ParquetParsers, parquetScan, parquetSchema, type RowGroup } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { isTshellError, messageOf } from '../../errors/error.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import { badOption } from '../options.ts';
import { restorer } from '../restore.ts';
import { asBuffer, type Input } from '../source/input.ts';
import { badInput, Flaw, quoted, quotedList } from '../source/problems.ts';
import { type InputFormat, type Range, type ReadContext, type SplitOptions, spread } from '../source/source.ts';
import { rowMaker } from '../table.ts';
import { bareMetadata, bareName, isFlat, valueReader } from './columns.ts';
import { groupOffsets, openParquet, randomAccess, savedTable } from './footer.ts';
import type { ValueOptions } from './value-options.ts';

export interface ParquetOptions extends SplitOptions, ValueOptions {
  /** The top-level columns to read, in this order. Unset: all. */
  readonly columns?: readonly string[];
}

const SAMPLED_FILES = 16;
const BATCH_ROWS = 4096;
/** How many values of flat columns are decoded at a time. A nested column is decoded a row group at a time. */
const WINDOW_VALUES = 2_000_000;

const parsers = {
  stringFromBytes(bytes: Uint8Array) {
    const text = bytes && asBuffer(bytes).toString();
    if (text?.includes('\ufffd') && !isUtf8(bytes)) throw new Flaw(`the string ${quoted(text)} is not valid UTF-8`);
    return text;
  },
  timestampFromNanoseconds: (nanos: bigint) => nanos,
} satisfies Partial<ParquetParsers>;

/** Snappy is built in. The others' package is large and starts WebAssembly, so it is loaded only when needed. */
function compressorsFor(groups: readonly RowGroup[]): Compressors {
  const needsPackage = groups.some(({ columns }) =>
    columns.some(({ meta_data }) => /ZSTD|LZ4/.test(meta_data?.codec ?? '')),
  );
  const { ZSTD, LZ4, LZ4_RAW } = needsPackage ? compressors : ({} as Compressors);
  return { ZSTD, LZ4, LZ4_RAW, GZIP: (bytes) => gunzipSync(bytes), BROTLI: (bytes) => brotliDecompressSync(bytes) };
}

function explained(error: unknown, place: string): unknown {
  if (isTshellError(error)) return error;
  if (error instanceof Flaw) return badInput(place, error.message, error.remedy);
  return badInput(place, `the Parquet data is damaged or of an unsupported kind (${messageOf(error)})`);
}

async function* readGroups(
  given: Input,
  range: Range,
  options: ParquetOptions,
  context: ReadContext,
): AsyncIterable<unknown[]> {
  const { input, metadata } = await openParquet(given);
  let place = input.name;
  try {
    const root = parquetSchema(metadata);
    const stored = root.children.map(({ element }) => element.name);
    const names = options.columns ?? stored;
    const saved = savedTable(metadata);
    const shapes = new Map(saved?.columns);
    const note = (column: string, what: string) => context.notice(column, `Column ${column} of ${input.name} ${what}.`);
    const columns = names.flatMap((name, slot) => {
      const index = stored.indexOf(name);
      if (index < 0) return [];
      const node = root.children[index];
      const read = valueReader(node, { ...options, note });
      const shape = shapes.get(name);
      const restore = shape && restorer(shape);
      return [
        {
          slot,
          column: bareName(index),
          isFlat: isFlat(node),
          read: restore ? (v: unknown) => restore(read(v)) : read,
        },
      ];
    });
    const makeRow = rowMaker(options.columns ? 'object' : (saved?.form ?? 'object'), names);
    const values: unknown[] = names.map(() => null);
    const bare = bareMetadata(metadata, root);
    const compressors = compressorsFor(metadata.row_groups);
    const windowRows = Math.max(BATCH_ROWS, Math.floor(WINDOW_VALUES / names.length));

    for (const [index, offset] of groupOffsets(metadata).entries()) {
      if (offset < range.start || offset >= range.end) continue;
      place = `${input.name}, row group ${index + 1}`;
      const group = bare.row_groups[index];
      const count = Number(group.num_rows);
      const scan = await parquetScan({
        file: randomAccess(input),
        metadata: { ...bare, row_groups: [group], num_rows: group.num_rows },
        useOffsetIndex: false,
        utf8: false,
        compressors,
        parsers,
      });
      for (let start = 0; start < count; start += windowRows) {
        const end = Math.min(count, start + windowRows);
        const data = await mapConcurrently(columns, async ({ column, isFlat }) => {
          if (!isFlat) await scan.readColumn({ column, rowStart: 0, rowEnd: count });
          const found = await scan.readColumn({ column, rowStart: start, rowEnd: end });
          if (found.length !== end - start) throw new Flaw('a column has fewer values than the row group has rows');
          return found;
        });
        for (let from = 0; from < end - start; from += BATCH_ROWS) {
          const rows: unknown[] = [];
          for (let row = from; row < Math.min(end - start, from + BATCH_ROWS); row++) {
            for (let i = 0; i < columns.length; i++) values[columns[i].slot] = columns[i].read(data[i][row]);
            rows.push(makeRow(values));
          }
          yield rows;
        }
      }
    }
  } catch (error) {
    throw explained(error, place);
  }
}

export const parquet: InputFormat<ParquetOptions, ParquetOptions> = {
  async prepare(files, options, context) {
    const footers = await mapConcurrently(spread(files, SAMPLED_FILES), (file) => openParquet(context.open(file)));
    const stored = footers.flatMap(({ metadata }) =>
      parquetSchema(metadata).children.map(({ element }) => element.name),
    );
    const known = [...new Set([...stored, ...context.folderColumns])];
    const unknown = files.length ? options.columns?.find((name) => !known.includes(name)) : undefined;
    if (unknown === undefined) return options;
    throw badOption(
      `${footers[0].input.name} has no column ${quoted(unknown)}.`,
      `Its columns are ${quotedList(known)}.`,
    );
  },
  cuts: async (input) => groupOffsets((await openParquet(input)).metadata).slice(1),
  folderColumns: (found, { columns }) => found.filter((name) => columns?.includes(name) ?? true),
  read: readGroups,
};
