/** JSON whose records are not lines: the items of one array, or values that each run over several lines. */
import { messageOf } from '../../errors/error.ts';
import { FatalFlaw, Flaw } from '../source/problems.ts';
import type { Cutter } from '../text/blocks.ts';
import type { Framing, Parser, Reject } from '../text/records.ts';
import { parseExact } from './parse.ts';

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** An item ends with the comma or bracket after it, and a value outside an array with its own last bracket. */
class ValueCutter implements Cutter {
  private depth = 0;
  private isInString = false;
  private isEscaped = false;

  constructor(private readonly isInArray: boolean) {}

  scan(piece: Buffer, stop: number): { first: number; last: number } {
    let first = 0;
    let last = 0;
    for (let i = 0; i < piece.length && last < stop; i++) {
      if (!this.endsValue(piece[i])) continue;
      last = i + 1;
      first ||= last;
    }
    return { first, last };
  }

  private endsValue(byte: number): boolean {
    if (this.isEscaped) this.isEscaped = false;
    else if (byte === QUOTE) this.isInString = !this.isInString;
    else if (this.isInString) this.isEscaped = byte === BACKSLASH;
    else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) this.depth++;
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT)
      return this.depth === 0 || (--this.depth === 0 && !this.isInArray);
    else return byte === COMMA && this.isInArray && this.depth === 0;
    return false;
  }
}

/** Adds the value of `text`, which stands at index `at`, or rejects it at the very place if V8 names one. */
export function parseInto(rows: unknown[], text: string, at: number, reject: Reject): void {
  try {
    rows.push(parseExact(text));
  } catch (error) {
    const [, why, position] =
      /^(.*?)(?: in JSON)?(?: at position (\d+).*|, .* is not valid JSON)?$/s.exec(messageOf(error)) ?? [];
    reject(at + Number(position ?? Math.max(0, text.search(/\S/))), new Flaw(`it is not valid JSON (${why})`));
  }
}

export const isBlank = (text: string): boolean => !/[^ \t\r\n]/.test(text);

/** For an array, `dataStart` is just past its opening bracket. */
export class DocumentReader implements Framing, Parser {
  readonly isCuttable = false;
  readonly whyTooLong = 'a bracket or a quote may not be closed, or the records are wrapped in one object';
  private isClosed = false;

  constructor(
    readonly dataStart: number,
    private readonly isArray: boolean,
  ) {}

  cutterAt(): Cutter {
    return new ValueCutter(this.isArray);
  }

  parse(text: string, reject: Reject): unknown[] {
    if (this.isArray && !this.isClosed && text.endsWith(',') && !isBlank(text.slice(0, -1))) {
      try {
        return parseExact(`[${text.slice(0, -1)}]`) as unknown[];
      } catch {
        // Going one item at a time finds the bad one.
      }
    }
    const rows: unknown[] = [];
    const cutter = this.cutterAt();
    for (let rest = Buffer.from(text), at = 0; rest.length; ) {
      const end = cutter.scan(rest, 1).first;
      const piece = rest.toString('utf8', 0, end || rest.length);
      rest = rest.subarray(end || rest.length);
      const flaw = this.flawAround(piece, end > 0);
      if (flaw) reject(at + piece.search(/[^ \t\r\n]/), flaw);
      else if (end) this.take(rows, piece, at, reject);
      at += piece.length;
    }
    return rows;
  }

  finish(): void {
    if (this.isArray && !this.isClosed) throw new FatalFlaw('the file ends before its array does, so it is truncated');
  }

  private flawAround(piece: string, isFinished: boolean): Flaw | undefined {
    if (isBlank(piece)) return undefined;
    if (this.isClosed)
      return new FatalFlaw('more follows the end of the array', 'For JSON lines, give { lines: true }.');
    if (!isFinished)
      return new FatalFlaw('the value that starts here never ends, so the file is truncated or not JSON');
    return this.isArray && piece.endsWith('}') ? new FatalFlaw('a "}" in this item closes nothing') : undefined;
  }

  private take(rows: unknown[], piece: string, at: number, reject: Reject): void {
    this.isClosed = this.isArray && piece.endsWith(']');
    const value = this.isArray ? piece.slice(0, -1) : piece;
    if (!(this.isClosed && isBlank(value))) parseInto(rows, value, at, reject);
  }
}
