/** Compression is recognised by a file's first bytes, whatever its name says. */
import { createGunzip } from 'node:zlib';
import { codeOf, messageOf } from '../../errors/error.ts';
import type { Chunks } from '../source/input.ts';
import { corrupt, Flaw, truncated } from '../source/problems.ts';

export const MAGIC_BYTES = 10;

/** Deflate expands at most a thousandfold, so this bounds what one step holds. */
const STEP = 32 * 1024;

/** Driven by hand: a piped stream drops its buffered output on an error, and ignores whatever follows a zero byte. */
async function* gunzip(chunks: Chunks): Chunks {
  const output: Buffer[] = [];
  const stream = createGunzip({ chunkSize: 128 * 1024 }).on('data', (chunk) => output.push(chunk));
  let failure: unknown;
  let wake = (): void => {};
  stream.on('error', (error) => {
    failure = error;
    wake();
  });
  async function* step(act: (done: () => void) => void): Chunks {
    await new Promise<void>((resolve) => {
      wake = resolve;
      act(resolve);
    });
    yield* output.splice(0);
    if (failure) throw codeOf(failure) === 'Z_BUF_ERROR' ? truncated('gzip') : corrupt('gzip', messageOf(failure));
  }
  try {
    let isPadding = false;
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += STEP) {
        const piece = chunk.subarray(at, at + STEP);
        const before = stream.bytesWritten;
        if (!isPadding) yield* step((done) => stream.write(piece, (error) => error || done()));
        const unused = piece.subarray(stream.bytesWritten - before);
        if (unused.some((byte) => byte !== 0)) throw corrupt('gzip', 'other data follows its end');
        isPadding = unused.length > 0;
      }
    }
    if (!isPadding) yield* step((done) => stream.once('end', done).end());
  } finally {
    stream.destroy();
  }
}

async function* bunzip2(chunks: Chunks): Chunks {
  yield* (await import('./bzip2.ts')).bunzip2(chunks);
}

const UNPACK = 'Unpack it first: text is read plain, or with gzip or bzip2.';
const SPREADSHEET = 'Unpack the archive, or save the sheet as CSV.';

/** What people hand to a text reader by mistake, by its first bytes. */
const NOT_TEXT: readonly [magic: RegExp, what: string, remedy: string][] = [
  [/^PAR1[\x15\x19]/, 'a Parquet file', 'Read it with sc.parquet.'],
  [/^\x89TSHOBJ/, 'an object file', 'Read it with sc.objectFile.'],
  [/^PK\x03\x04/, 'a zip archive or an Excel workbook', SPREADSHEET],
  [/^\xd0\xcf\x11\xe0/, 'an old Excel or Word document', 'Save the sheet as CSV.'],
  [/^\x28\xb5\x2f\xfd/, 'compressed with zstd', UNPACK],
  [/^\xfd7zXZ/, 'compressed with xz', UNPACK],
  [/^\x04\x22\x4d\x18/, 'compressed with lz4', UNPACK],
  [/^(SEQ[\x04-\x06]|Obj\x01|ORC\x0a[\x00-\x08])/, 'a SequenceFile, Avro or ORC file', 'Convert it to Parquet.'],
];

/** Hadoop's containers for these have no magic bytes. */
const OTHER_CODECS = /\.(snappy|lz4|lzo|deflate)$/i;

export const isNamedCompressed = (name: string): boolean => /\.(gz|gzip|bz2)$/i.test(name);

/** How to unpack a file that starts with `head`; `undefined` if it is plain. */
export function decompressorFor(name: string, head: Buffer): ((chunks: Chunks) => Chunks) | undefined {
  const magic = head.toString('latin1', 0, MAGIC_BYTES);
  if (magic.startsWith('\x1f\x8b')) return gunzip;
  if (/^BZh[1-9](1AY&SY|\x17rE8P\x90)/.test(magic)) return bunzip2;
  const other = NOT_TEXT.find(([pattern]) => pattern.test(magic));
  if (other) throw new Flaw(`it is not text, but ${other[1]}`, other[2]);
  const codec = OTHER_CODECS.exec(name)?.[1];
  if (codec) throw new Flaw(`it is compressed with ${codec}`, UNPACK);
  if (isNamedCompressed(name) && /^(\x1f?|BZ?|BZh.*)$/s.test(magic)) throw truncated('compressed');
  return undefined;
}
