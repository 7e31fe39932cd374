/**
 * A transcript is a CSV source's rows as strict CSV, for another reader to take with no guessing: UTF-8, no header, `\n`
 * after each record, an empty cell for null, decimal points and ISO dates. Records that are written so already are
 * copied without being parsed. The others are parsed as for `sc.csv`, with the same errors, and written anew.
 */
import { isOnly, Kind, kindOf, NUMBERS } from '../shape.ts';
import type { Encoder } from '../sink/sink.ts';
import type { Source } from '../source/source.ts';
import type { Parser, Reject } from '../text/records.ts';
import { spellNumber } from '../values.ts';
import type { CsvDetails } from './layout.ts';
import { plainRecords } from './plain-records.ts';
import { joinFacts, NO_FACTS, type TranscriptFacts } from './transcript-facts.ts';

/** What a transcribed source gives in place of rows. */
interface Passage extends TranscriptFacts {
  readonly bytes: Uint8Array;
}

export interface Transcription {
  readonly source: Source;
  readonly separator: string;
  readonly names: readonly string[];
}

/** None can be part of a number or a date. */
const SEPARATORS = ',;|\t\x01';
/** A pattern for more is slow to compile, and one on longer text may run out of stack. */
const MOST_COLUMNS = 500;
const MOST_CHARACTERS = 2 ** 20;
const SAVED_KINDS = [Kind.string, Kind.boolean, Kind.date, NUMBERS | Kind.smallBigint | Kind.bigint];

/** The source that gives this one's transcript, if it is CSV whose rows are flat objects. */
export function transcriptionOf(source: Source): Transcription | undefined {
  if (source.format !== 'csv' || source.folderColumns.length) return undefined;
  const details = source.details as CsvDetails;
  const { dialect, form, types } = details;
  const isFlat = types.every(
    (column) => column.type !== 'saved' || SAVED_KINDS.some((kinds) => isOnly(column.shape, kinds)),
  );
  const names = details.names.filter((_, i) => types[i].type !== 'unused');
  // With one column, a null would be a blank line.
  if (!isFlat || form !== 'object' || names.length < 2 || !SEPARATORS.includes(dialect.separator)) return undefined;
  const transcribed: CsvDetails = { ...details, form: 'array', isTranscribed: true };
  return { source: { ...source, details: transcribed }, separator: dialect.separator, names };
}

const utf8 = new TextEncoder();

export class Transcriber implements Parser {
  private readonly kinds: number[] = [];
  private readonly canCopy: boolean;
  private hasLineEnds = false;
  private plain: RegExp | undefined;

  /** `rows` gives arrays. `order` has the column of each field of this file's records. */
  constructor(
    private readonly details: CsvDetails,
    order: readonly number[],
    private readonly rows: Parser,
  ) {
    this.canCopy = order.length <= MOST_COLUMNS && order.every((column, field) => column === field);
  }

  parse(text: string, reject: Reject): Passage[] {
    const cut = this.endOfPlain(text);
    const rest = cut < text.length ? this.rows.parse(text.slice(cut), (at, flaw) => reject(cut + at, flaw)) : [];
    const bytes = utf8.encode(text.slice(0, cut).replaceAll('\r', '') + this.write(rest as unknown[][]));
    return [{ bytes, kinds: [...this.kinds], hasLineEnds: this.hasLineEnds, longest: bytes.length }];
  }

  private endOfPlain(text: string): number {
    const { plain } = this;
    if (!plain || text.length > MOST_CHARACTERS) return 0;
    plain.lastIndex = 0;
    plain.test(text);
    return plain.lastIndex;
  }

  private write(rows: readonly unknown[][]): string {
    const { kinds, details } = this;
    const known = kinds.join();
    let text = '';
    for (const row of rows) {
      for (let i = 0; i < row.length; i++) {
        kinds[i] |= kindOf(row[i]) & ~Kind.null;
        text += this.spell(row[i]) + (i + 1 < row.length ? details.dialect.separator : '\n');
      }
    }
    if (this.canCopy && kinds.join() !== known) this.plain = plainRecords(details, kinds);
    return text;
  }

  private spell(value: unknown): string {
    if (typeof value === 'number') return spellNumber(value);
    if (typeof value !== 'string') return value instanceof Date ? value.toISOString() : String(value ?? '');
    this.hasLineEnds ||= /[\r\n]/.test(value);
    return `"${value.includes('"') ? value.replaceAll('"', '""') : value}"`;
  }
}

/** Each write from a node to the driver's disk is a round trip. */
const WRITE_BYTES = 2 ** 20;

export const encodeTranscript: Encoder = async function* (batches, _, findings) {
  let facts = NO_FACTS;
  let held: Uint8Array[] = [];
  let size = 0;
  for await (const passages of batches) {
    for (const passage of passages as Passage[]) {
      facts = joinFacts(facts, passage);
      if (size && size + passage.bytes.length > WRITE_BYTES) {
        yield Buffer.concat(held);
        [held, size] = [[], 0];
      }
      held.push(passage.bytes);
      size += passage.bytes.length;
    }
  }
  yield Buffer.concat(held);
  findings.transcript = facts;
};
