/**
 * A batch of rows as bytes that any thread, or a later process, can read with nothing else: shuffles, caches, results
 * and object files. Regular rows are stored by column (columns/); any others as one graph of values (graph/).
 */

import { ByteReader, ByteWriter, corrupt } from './bytes.ts';
import { realm } from './code/realm.ts';
import { readArray, readPairColumns } from './columns/reader.ts';
import { Table } from './columns/table.ts';
import { ColumnWriter } from './columns/writer.ts';
import { decodeValue } from './graph/decoder.ts';
import { encodeValue } from './graph/encoder.ts';

/** The first byte. A change to either layout takes a new number. */
const Format = { graph: 1, columns: 2 } as const;

/**
 * The result owns its ArrayBuffer. A value that cannot travel is an error that names its path. `compact` takes longer, for
 * bytes that are fewer and quicker to decode: it suits rows that will be read many times.
 */
export function encodeRows(rows: ArrayLike<unknown>, options?: { readonly compact: boolean }): Uint8Array {
  const out = new ByteWriter();
  writeRows(out, rows, options?.compact);
  return out.finish();
}

export function writeRows(out: ByteWriter, rows: ArrayLike<unknown>, compact = false): void {
  const start = out.length;
  out.byte(Format.columns);
  out.count(rows.length);
  if (!new ColumnWriter(out, compact).write(rows)) {
    out.length = start;
    out.byte(Format.graph);
    encodeValue(out, Array.from(rows), { rootName: 'rows', classesApart: true });
  }
}

export function decodeRows(bytes: Uint8Array): unknown[] {
  const input = new ByteReader(bytes);
  const format = input.byte();
  if (format === Format.columns) return readArray(input, input.count());
  if (format === Format.graph) {
    const rows = decodeValue(input, 'newer') as unknown[];
    // The engine's own loops should not go through a proxy.
    return realm ? Array.from(rows) : rows;
  }
  throw corrupt(`it is in format ${format}, which this version of tshell does not know`);
}

/** As `decodeRows`, but rows that are stored by column stay so. */
export function decodeTable(bytes: Uint8Array): unknown[] | Table {
  const input = new ByteReader(bytes);
  return input.byte() === Format.columns ? new Table(input, input.count()) : decodeRows(bytes);
}

/** As `decodeRows`, but rows that are all pairs come as two columns, with no array made for each. */
export function decodeRowsOrPairs(
  bytes: Uint8Array,
): unknown[] | { readonly keys: ArrayLike<unknown>; readonly values: ArrayLike<unknown> } {
  const input = new ByteReader(bytes);
  const pairs = input.byte() === Format.columns && readPairColumns(input, input.count());
  return pairs ? { keys: pairs[0], values: pairs[1] } : decodeRows(bytes);
}
