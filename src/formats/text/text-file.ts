/**
 * A file of text, opened for one slice. Every slice looks at the same head of the file and so reaches the same
 * conclusions about its compression, encoding and header. If the file turns out not to be cuttable, the first slice
 * reads all of it and the others nothing.
 *
 * Offsets count the bytes that records are cut from: the file's own if it is cuttable, else the unpacked ones.
 */
import { grouped } from '../../display/numbers.ts';
import { type Chunks, type Input, Lookahead, readOn } from '../source/input.ts';
import { badInput, Flaw } from '../source/problems.ts';
import type { Notices, Range } from '../source/source.ts';
import { countLineEnds, nextLineEnd, pieces } from './blocks.ts';
import { decompressorFor, MAGIC_BYTES } from './decompress.ts';
import { detectEncoding } from './detect-encoding.ts';
import { byteOrderMark, type Encoding, loadEncoding } from './encoding.ts';

const HEAD_BYTES = 256 * 1024;
/** How far past its end a slice expects its last record to reach. */
const OVERHANG = 64 * 1024;

export interface TextSettings {
  readonly encoding?: string;
  readonly maxRecordBytes: number;
}

interface Head {
  readonly bytes: Buffer;
  /** Whether the file ends with it. */
  readonly isWhole: boolean;
}

async function peekHead(name: string, stream: Lookahead, length: number): Promise<Head> {
  try {
    const bytes = await stream.peek(length + 1);
    return { bytes: bytes.subarray(0, length), isWhole: bytes.length <= length };
  } catch (error) {
    if (!(error instanceof Flaw)) throw error;
    throw badInput(`${name}, line ${countLineEnds(stream.buffered) + 1}`, error.message, error.remedy);
  }
}

export class TextFile {
  private constructor(
    readonly input: Input,
    readonly encoding: Encoding,
    /** Where the text starts: after the byte-order mark, if the file is cuttable. */
    readonly origin: number,
    readonly isCuttable: boolean,
    /** Stands at `origin`. */
    private readonly stream: Lookahead,
    /** Gives the text from `origin` once more. */
    private readonly reread: () => Chunks,
  ) {}

  /** Whoever opens one closes it. */
  static async open(input: Input, range: Range, settings: TextSettings, { notice }: Notices): Promise<TextFile> {
    const raw = new Lookahead(readOn(input, 0, Math.max(HEAD_BYTES + 1, range.start ? 0 : range.end + OVERHANG)));
    let plain = raw;
    try {
      const unpack = decompressorFor(input.name, await raw.peek(MAGIC_BYTES));
      if (unpack) plain = new Lookahead(unpack(raw));
      const { bytes, isWhole } = await peekHead(input.name, plain, HEAD_BYTES);
      // A mark is the file's own word, and so beats the option, which may be meant for the other files of a folder.
      const mark = byteOrderMark(bytes);
      const stated = mark?.encoding ?? settings.encoding;
      const { name, isGuess } = stated ? { name: stated, isGuess: false } : await detectEncoding(bytes, isWhole);
      if (isGuess)
        notice(name, `${input.name} is not UTF-8: reading it as ${name}, a guess that \`encoding\` overrides.`);
      const encoding = loadEncoding(name);
      const markBytes = (await plain.take(mark?.length ?? 0)).length;
      async function* reread(): Chunks {
        const again = new Lookahead(unpack ? unpack(input.read(0)) : input.read(0));
        await again.take(markBytes);
        yield* encoding.toUtf8?.(again) ?? again;
      }
      const isCuttable = !unpack && !encoding.toUtf8;
      const stream = encoding.toUtf8 ? new Lookahead(encoding.toUtf8(plain)) : plain;
      // A generator that never started does not close its source, so each is started here.
      await stream.peek(1);
      return new TextFile(input, encoding, isCuttable ? markBytes : 0, isCuttable, stream, reread);
    } catch (error) {
      await plain.close();
      await raw.close();
      throw error instanceof Flaw ? badInput(input.name, error.message, error.remedy) : error;
    }
  }

  /** The first lines, from `origin`: `HEAD_BYTES` of them, or more until there are two, within the record limit. */
  async head(maxRecordBytes: number): Promise<Head> {
    for (let length = HEAD_BYTES - this.origin; ; length = Math.min(4 * length, maxRecordBytes + 1)) {
      const head = await peekHead(this.input.name, this.stream, length);
      const first = nextLineEnd(head.bytes, 0);
      if (head.isWhole || length > maxRecordBytes || (first && nextLineEnd(head.bytes, first))) return head;
    }
  }

  /** The bytes from `offset` on, for a reader that will stop soon after `end`. Call it once. */
  async *from(offset: number, end: number): Chunks {
    const skip = offset - this.origin;
    if (this.isCuttable && skip > 0 && offset + OVERHANG > HEAD_BYTES) {
      await this.close();
      if (offset < (this.input.size ?? Infinity)) yield* readOn(this.input, offset, end + OVERHANG);
    } else {
      await this.stream.take(skip);
      yield* this.stream;
    }
  }

  /**
   * Names the line that is `lines` below the one at `offset`. Lines are not counted while all goes well, so this reads
   * the file again up to there, unless that is more than `maxBytes`.
   */
  async place(offset: number, lines: number, maxBytes: number): Promise<string> {
    if (offset > maxBytes) return `${this.input.name}, line ${lines + 1} counting from byte ${grouped(offset)}`;
    let line = lines + 1;
    let left = offset - this.origin;
    try {
      for await (const piece of left > 0 ? pieces(this.reread()) : []) {
        line += countLineEnds(piece.subarray(0, left));
        left -= piece.length;
        if (left <= 0) break;
      }
    } catch (error) {
      // The flaw is the one being reported.
      if (!(error instanceof Flaw)) throw error;
    }
    return `${this.input.name}, line ${line}`;
  }

  close(): Promise<void> {
    return this.stream.close();
  }
}
