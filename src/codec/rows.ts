/**
 * A batch of rows as bytes that any thread, or a later process, can read with nothing else: shuffles, caches, results
 * and object files. Regular rows are stored by column (columns/); any others as one graph of values (graph/).
 */
import { TshellError } from '../errors/error.ts';
import { ByteReader, ByteWriter } from './bytes.ts';
import { decodeValue } from './graph/decoder.ts';
import { encodeValue } from './graph/encoder.ts';

const VERSION = 1;

/** The result owns its ArrayBuffer. A value that cannot travel is an error that names its path. */
export function encodeRows(rows: ArrayLike<unknown>): Uint8Array {
  const out = new ByteWriter();
  out.byte(VERSION);
  encodeValue(out, Array.from(rows), { rootName: 'rows', classesApart: true });
  return out.finish();
}

export function decodeRows(bytes: Uint8Array): unknown[] {
  const input = new ByteReader(bytes);
  const version = input.byte();
  if (version !== VERSION) {
    throw new TshellError(
      'CORRUPT_DATA',
      `Cannot decode rows of format ${version}: this tshell reads format ${VERSION}.`,
    );
  }
  return decodeValue(input, 'newer') as unknown[];
}
