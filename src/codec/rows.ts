/**
 * A batch of rows as bytes that any thread, or a later process, can read with nothing else: shuffles, caches, results
 * and object files. Regular rows are stored by column (columns/); any others as one graph of values (graph/).
 */

import { ByteReader, ByteWriter, corrupt } from './bytes.ts';
import { realm } from './code/realm.ts';
import { readArray } from './columns/reader.ts';
import { ColumnWriter } from './columns/writer.ts';
import { decodeValue } from './graph/decoder.ts';
import { encodeValue } from './graph/encoder.ts';

/** The first byte. A change to either layout takes a new number. */
const Format = { graph: 1, columns: 2 } as const;

/** The result owns its ArrayBuffer. A value that cannot travel is an error that names its path. */
export function encodeRows(rows: ArrayLike<unknown>): Uint8Array {
  const out = new ByteWriter();
  out.byte(Format.columns);
  out.count(rows.length);
  if (!new ColumnWriter(out).write(rows)) {
    out.length = 0;
    out.byte(Format.graph);
    encodeValue(out, Array.from(rows), { rootName: 'rows', classesApart: true });
  }
  return out.finish();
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
