/** The first records of a file, and what they show of its dialect. */

import { badInput } from '../source/problems.ts';
import { afterLines } from '../text/blocks.ts';
import { countLines, firstInvalidLine, invalidText, tooLong } from '../text/records.ts';
import type { TextFile, TextSettings } from '../text/text-file.ts';
import { type Dialect, Scanner } from './scanner.ts';

export interface SampleRecord {
  readonly cells: readonly string[];
  readonly isQuoted: readonly boolean[];
  readonly isFlawed: boolean;
  /** Indexes in the sample's text. */
  readonly start: number;
  readonly end: number;
}

/** Excel's way to state the separator, on a first line of its own. */
const SEPARATOR_LINE = /^("?)sep=([\x01-\x09\x0b\x0c\x0e-\x7f])\1[,;\t]*(?:\r\n?|\n|$)/i;

export const filledCells = ({ cells }: SampleRecord): number => cells.filter((cell) => cell.trim()).length;

export class Sample {
  readonly statedSeparator: string | undefined;
  private readonly text: string;
  /** Where the records begin: after the lines that were to be skipped. */
  private readonly start: number;

  private constructor(
    private readonly file: TextFile,
    private readonly bytes: Buffer,
    private readonly isWhole: boolean,
    private readonly rules: SampleRules,
  ) {
    const { skipLines, isSaved } = rules;
    this.text = file.encoding.decodeLossily(bytes);
    const stated = isSaved ? null : SEPARATOR_LINE.exec(this.text);
    this.statedSeparator = stated?.[2];
    const skipped = bytes.subarray(0, afterLines(bytes, Math.max(skipLines ?? 0, stated ? 1 : 0)));
    this.start = file.encoding.decodeLossily(skipped).length;
  }

  static async of(file: TextFile, rules: SampleRules): Promise<Sample> {
    const { bytes, isWhole } = await file.head(rules.maxRecordBytes);
    const sample = new Sample(file, bytes, isWhole, rules);
    if (isWhole || countLines(sample.text.slice(sample.start))) return sample;
    const { message, remedy } = tooLong(rules.maxRecordBytes, 'the file may have no line ends');
    throw badInput(sample.place(sample.start), message, remedy);
  }

  get name(): string {
    return this.file.input.name;
  }

  /** Whether the file has nothing but white space and separators. */
  get isEmpty(): boolean {
    return this.isWhole && !/[^\s,;"]/.test(this.text.slice(this.start));
  }

  get firstLine(): string {
    return /\S.*/.exec(this.text.slice(this.start))?.[0] ?? '';
  }

  get hasSeveralLines(): boolean {
    return /[\r\n]/.test(this.text.slice(this.start).trim());
  }

  /** Up to `most` records, leaving out those with nothing in them. */
  records(dialect: Dialect, most: number): SampleRecord[] {
    const scanner = new Scanner(this.text, dialect);
    scanner.end = this.start;
    const records: SampleRecord[] = [];
    while (records.length < most && scanner.next() && (this.isWhole || scanner.end < this.text.length)) {
      const { count, start, end } = scanner;
      const [cells, isQuoted] = [scanner.cells.slice(0, count), scanner.isQuoted.slice(0, count)];
      const record = { cells, isQuoted, isFlawed: scanner.flaw !== undefined, start, end };
      if (this.rules.isSaved || filledCells(record)) records.push(record);
    }
    return records;
  }

  private lineOf(index: number): number {
    return countLines(this.text.slice(0, index)) + 1;
  }

  place(index: number): string {
    return `${this.name}, line ${this.lineOf(index)}`;
  }

  /** The file's offset for an index at which a line starts. What stands before it must be valid text. */
  offsetOf(index = this.start): number {
    const { encoding, origin, input } = this.file;
    const size = index >= this.text.length ? this.bytes.length : afterLines(this.bytes, this.lineOf(index) - 1);
    const line = index > this.start ? firstInvalidLine(this.bytes.subarray(0, size), encoding) : -1;
    if (line < 0) return origin + size;
    const { message, remedy } = invalidText(encoding);
    throw badInput(`${input.name}, line ${line + 1}`, message, remedy);
  }
}

export interface SampleRules extends TextSettings {
  readonly skipLines?: number;
  /** Whether tshell wrote the file. */
  readonly isSaved?: boolean;
}

/** The number of cells that most records have. Of two that are as common, the larger. */
export function usualWidth(records: readonly SampleRecord[]): number {
  // Lines of a title do not outvote a short table.
  const start = records.findIndex(({ cells }) => cells.length > 1);
  const rest = records.slice(start);
  const isTable = start <= 10 && rest.length > 1 && rest.every(({ cells }) => cells.length === rest[0].cells.length);
  const counts = new Map<number, number>();
  for (const { cells } of isTable ? rest : records) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort(([a, ofA], [b, ofB]) => ofB - ofA || b - a)[0]?.[0] ?? 0;
}

/** Of two that fit equally well the earlier wins: commas also turn up in text and in numbers. The last is Hive's. */
const SEPARATORS = ['\t', ';', ',', '|', '\x01'];
const DIALECT_RECORDS = 1000;

/** The dialect under which most records are well formed and equally wide. */
export function detectDialect(sample: Sample, given: Partial<Dialect>): Dialect {
  const stated = given.separator ?? sample.statedSeparator;
  const quote = given.quote ?? '"';
  const rated = (stated ? [stated] : SEPARATORS).flatMap((separator) =>
    (given.escape === undefined ? ['', '\\'] : [given.escape]).map((backslash) => {
      const dialect = { separator, quote, escape: backslash };
      const records = sample.records(dialect, DIALECT_RECORDS);
      const width = usualWidth(records);
      const share = (test: (record: SampleRecord) => boolean) => records.filter(test).length / (records.length || 1);
      const sound = share(({ isFlawed }) => !isFlawed);
      const regular = share(({ cells, isFlawed }) => cells.length === width && !isFlawed);
      // Without a separator that splits most lines, the file is ragged or has one column, and its first line decides.
      const fit = width > 1 && regular ? 2 + regular : records[0]?.cells.length > 1 ? 1.5 * sound : sound;
      const score = fit + (fit <= 1 && separator === ',' ? 0.01 : 0);
      // Backslashes are taken for escapes only if that mends every record.
      return { dialect, score: backslash && given.escape === undefined && sound < 1 ? -1 : score };
    }),
  );
  return rated.reduce((best, other) => (other.score > best.score ? other : best)).dialect;
}
