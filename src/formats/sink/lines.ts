/** The encoders that write a line for each row. */
import { pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { grouped } from '../../display/numbers.ts';
import { stringify } from '../json/stringify.ts';
import { badRow, CONTAINERS, checkUnicode, kindOf, MAX_FIELDS, ShapeObserver } from '../shape.ts';
import type { Encoder, Sink } from './sink.ts';

const CHUNK_CHARACTERS = 64 * 1024;

async function* plainLines(batches: AsyncIterable<unknown[]>, line: (row: unknown) => string, start: string) {
  let text = start;
  for await (const rows of batches) {
    for (const row of rows) {
      text += line(row);
      if (text.length < CHUNK_CHARACTERS) continue;
      yield Buffer.from(checkUnicode(text));
      text = '';
    }
  }
  yield Buffer.from(checkUnicode(text));
}

async function* gzipped(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  // A failure reaches the reader of the last stream, so the callback has nothing to do.
  yield* pipeline(Readable.from(chunks, { highWaterMark: 1 }), createGzip(), () => {});
}

/** `line` gives a row's text with its line end. */
export function encodeLines(
  batches: AsyncIterable<unknown[]>,
  { options }: Sink,
  line: (row: unknown) => string,
  start = '',
): AsyncIterable<Uint8Array> {
  const plain = plainLines(batches, line, start);
  return options.compression === 'gzip' ? gzipped(plain) : plain;
}

/** A row as `saveAsTextFile` writes it, and as `pipe` sends it. */
export function textOf(row: unknown): string {
  if (typeof row !== 'object' || row === null) return String(row);
  if (row instanceof Date) return row.toJSON() ?? String(row);
  const hasOwnText =
    !Array.isArray(row) && typeof row.toString === 'function' && row.toString !== Object.prototype.toString;
  if (hasOwnText) return String(row);
  if (!(kindOf(row) & CONTAINERS)) throw badRow(`Cannot save ${String(row)} as text.`);
  new ShapeObserver().observe(row);
  return stringify(row);
}

export const encodeText: Encoder = (batches, sink, findings) => {
  let isFirst = true;
  return encodeLines(batches, sink, (row) => {
    const text = typeof row === 'string' ? row : textOf(row);
    if (text.includes('\n') || text.includes('\r')) {
      findings.warning ??= 'some rows contain line ends, and will read back as several; saveAsJson keeps them whole';
    }
    // A reader takes one byte-order mark off a file.
    const mark = isFirst && text.startsWith('\ufeff') ? '\ufeff' : '';
    isFirst = false;
    return `${mark}${text}\n`;
  });
};

export const TOO_MANY_FIELDS = `the rows have over ${grouped(MAX_FIELDS)} different fields, and a Date, Map or the like in the later ones will read back as plain JSON`;

export const encodeJson: Encoder = async function* (batches, sink, findings) {
  const observer = new ShapeObserver();
  yield* encodeLines(batches, sink, (row) => {
    observer.observe(row);
    return `${stringify(row)}\n`;
  });
  findings.shape = observer.shape();
  if (observer.isFull) findings.warning = TOO_MANY_FIELDS;
};
