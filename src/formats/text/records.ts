/** What lines, CSV and JSON have in common: blocks go to a parser, and its complaints get a file and a line. */
import { type Settings, setting } from '../../config/settings.ts';
import { formatBytes } from '../../display/numbers.ts';
import type { Input } from '../source/input.ts';
import { badInput, FatalFlaw, Flaw } from '../source/problems.ts';
import type { Range, ReadContext, SplitOptions } from '../source/source.ts';
import { type Block, blocks, type Cutter, countLineEnds, RecordTooLong } from './blocks.ts';
import { isNamedCompressed } from './decompress.ts';
import { type Encoding, loadEncoding } from './encoding.ts';
import type { TextFile, TextSettings } from './text-file.ts';

export interface TextOptions extends SplitOptions {
  /** Such as `utf-8`, `utf-16le`, `windows-1252` or `gb18030`. Unset: detected for each file. */
  readonly encoding?: string;
  /** `skip` leaves bad records out and counts them. Defaults to `fail`. */
  readonly onError?: 'fail' | 'skip';
  /** The largest record to accept. Defaults to the setting `files.maxRecordBytes`. */
  readonly maxRecordBytes?: number;
}

export interface RecordSettings extends TextSettings {
  readonly onError: 'fail' | 'skip' | 'replace';
}

export function recordSettings(options: Partial<RecordSettings>, settings: Settings): RecordSettings {
  const { encoding, onError = 'fail', maxRecordBytes = setting(settings, 'files.maxRecordBytes') } = options;
  if (encoding) loadEncoding(encoding);
  return { encoding, onError, maxRecordBytes };
}

export async function textCuts(input: Input): Promise<'anywhere' | []> {
  return isNamedCompressed(input.name) ? [] : 'anywhere';
}

/** How much of a file is read again to number a line: for an error, and for the example of what was skipped. */
const RECOUNT_BYTES = { fail: 8 * 2 ** 30, skip: 64 * 2 ** 20 };

/** Reports the record at this index of the text. */
export type Reject = (at: number, flaw: Flaw) => void;

export interface Parser {
  /** `text` is whole records. */
  parse(text: string, reject: Reject): unknown[];
}

export interface Framing {
  /** Where the first record starts. */
  readonly dataStart: number;
  /** Whether a reader can start in the middle. */
  readonly isCuttable: boolean;
  /** A cutter that goes on from this offset. */
  cutterAt(offset: number): Cutter | Promise<Cutter>;
  /** The likely reason for a record over the limit. */
  readonly whyTooLong: string;
  /** Told where the slice's last record ended. It may throw a Flaw. */
  finish?(offset: number): void;
}

export const countLines = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;

/** Counts from 0. */
export function firstInvalidLine(bytes: Buffer, encoding: Encoding): number {
  const lines = bytes.toString('latin1').split(/\r\n?|\n/);
  return lines.findIndex((line) => encoding.decode(Buffer.from(line, 'latin1')) === undefined);
}

export function invalidText(encoding: Encoding): Flaw {
  return new Flaw(
    `its bytes are not valid ${encoding.name}`,
    "Give the file's encoding, as in { encoding: 'windows-1252' }.",
  );
}

/** A block's rows, and its bad records: how many, and the one to name, with its line within the block. */
class Parsed {
  rows: unknown[] = [];
  badCount = 0;
  bad: { line: number; flaw: Flaw } | undefined;

  constructor(private readonly isSkipping: boolean) {}

  add(parser: Parser, text: string, line = 0): void {
    const rows = parser.parse(text, (at, flaw) => this.reject(flaw, () => line + countLines(text.slice(0, at))));
    if (this.rows.length) this.rows.push(...rows);
    else this.rows = rows;
  }

  /** Some record has bad bytes. Going one at a time finds it, and keeps the others. */
  addEach(parser: Parser, bytes: Buffer, cutter: Cutter, encoding: Encoding): void {
    for (let at = 0, line = 0; at < bytes.length; ) {
      const rest = bytes.subarray(at);
      const record = rest.subarray(0, cutter.scan(rest, 1).first || rest.length);
      const text = encoding.decode(record);
      if (text === undefined) this.reject(invalidText(encoding), () => line + firstInvalidLine(record, encoding));
      else this.add(parser, text, line);
      line += countLineEnds(record);
      at += record.length;
    }
  }

  private reject(flaw: Flaw, line: () => number): void {
    const isWorse = this.isSkipping && flaw instanceof FatalFlaw && !(this.bad?.flaw instanceof FatalFlaw);
    if (!this.bad || isWorse) this.bad = { line: line(), flaw };
    this.badCount++;
  }
}

/** The rows of the records that start in `range`. */
export async function* readRecords(
  file: TextFile,
  range: Range,
  reader: Framing & Parser,
  { onError, maxRecordBytes }: RecordSettings,
  context: ReadContext,
): AsyncIterable<unknown[]> {
  const isCuttable = file.isCuttable && reader.isCuttable;
  const end = isCuttable ? range.end : Infinity;
  if (end <= reader.dataStart || (range.start > 0 && !isCuttable)) return;
  // The byte before the slice tells whether a record starts with its first.
  const isMidRecord = range.start > reader.dataStart;
  const from = isMidRecord ? range.start - 1 : reader.dataStart;
  const cutter = await reader.cutterAt(from);
  const fail = async (offset: number, line: number, { message, remedy }: Flaw) =>
    badInput(await file.place(offset, line, RECOUNT_BYTES.fail), message, remedy);

  async function rowsOf({ bytes, offset }: Block): Promise<unknown[]> {
    const parsed = new Parsed(onError === 'skip');
    const text = onError === 'replace' ? file.encoding.decodeLossily(bytes) : file.encoding.decode(bytes);
    if (text === undefined) parsed.addEach(reader, bytes, await reader.cutterAt(reader.dataStart), file.encoding);
    else parsed.add(reader, text);
    const { rows, bad, badCount } = parsed;
    if (!bad) return rows;
    const { line, flaw } = bad;
    if (onError !== 'skip' || flaw instanceof FatalFlaw) {
      const orSkip =
        flaw instanceof FatalFlaw ? '' : " With { onError: 'skip' }, bad records are left out and counted.";
      throw await fail(offset, line, new Flaw(flaw.message, `${flaw.remedy ?? ''}${orSkip}`.trim()));
    }
    await context.skip(badCount, async () => `${await file.place(offset, line, RECOUNT_BYTES.skip)}: ${flaw.message}`);
    return rows;
  }

  let reached = from;
  try {
    for await (const block of blocks(file.from(from, end), cutter, { from, isMidRecord, end, maxRecordBytes })) {
      yield await rowsOf(block);
      reached = block.offset + block.bytes.length;
    }
    if (reached > from || !isMidRecord) reader.finish?.(reached);
  } catch (error) {
    if (error instanceof RecordTooLong) throw await fail(error.offset, 0, tooLong(maxRecordBytes, reader.whyTooLong));
    throw error instanceof Flaw ? await fail(reached, 0, error) : error;
  }
}

export function tooLong(maxRecordBytes: number, why: string): Flaw {
  return new FatalFlaw(
    `the record is longer than the limit of ${formatBytes(maxRecordBytes)}; ${why}`,
    'If records really are that long, raise the option maxRecordBytes, or the setting tshell.files.maxRecordBytes.',
  );
}
