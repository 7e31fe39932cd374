/**
 * RFC 4180, with the two liberties that spreadsheets take: a quote inside an unquoted field is a character, and spaces
 * may stand around a quoted field. boundaries.ts has the same grammar as a state machine, and the two must agree.
 */
import { FatalFlaw, Flaw } from '../source/problems.ts';
import { CR, LF } from '../text/blocks.ts';

export interface Dialect {
  readonly separator: string;
  /** Empty where fields are never quoted. */
  readonly quote: string;
  /** A backslash where it hides the next quote or backslash inside quotes, as Spark writes by default; else empty. */
  readonly escape: string;
}

export const SPACE = 0x20;

/** -1, which is no character, for the empty string. */
export const codeOfSign = (sign: string): number => (sign ? sign.charCodeAt(0) : -1);

const QUOTE_REMEDY =
  "Mend the quotes, or give { quote: '' } if they are ordinary text, or { escape: '\\\\' } for \\\".";

/** Steps through the records of a text. The arrays are used again for each record, and hold `count` entries of it. */
export class Scanner {
  readonly cells: string[] = [];
  readonly isQuoted: boolean[] = [];
  count = 0;
  flaw: Flaw | undefined;
  /** Where the record starts in the text, and where the next one does. */
  start = 0;
  end = 0;
  private readonly separator: number;
  private readonly quote: number;
  private readonly escape: number;

  constructor(
    private readonly text: string,
    dialect: Dialect,
  ) {
    this.separator = codeOfSign(dialect.separator);
    this.quote = codeOfSign(dialect.quote);
    this.escape = codeOfSign(dialect.escape);
  }

  next(): boolean {
    const { text, separator, quote, cells, isQuoted } = this;
    const { length } = text;
    let at = this.end;
    if (at >= length) return false;
    this.start = at;
    this.flaw = undefined;
    for (let count = 0; ; at++) {
      let from = at;
      if (separator !== SPACE) while (at < length && text.charCodeAt(at) === SPACE) at++;
      const opens = at < length && text.charCodeAt(at) === quote;
      if (opens) from = at = this.readQuoted(at + 1, count);
      let code = LF;
      for (; at < length; at++) {
        code = text.charCodeAt(at);
        if (code === separator || code === LF || code === CR) break;
      }
      if (!opens) cells[count] = text.slice(from, at);
      else if (at > from) this.checkAfterQuote(from, at);
      isQuoted[count++] = opens;
      if (at < length && code === separator) continue;
      this.count = count;
      this.end = Math.min(length, at + (code === CR && at + 1 < length && text.charCodeAt(at + 1) === LF ? 2 : 1));
      return true;
    }
  }

  /** Gives the index after the closing quote. */
  private readQuoted(start: number, index: number): number {
    const { text, quote, escape: backslash } = this;
    let value = '';
    let from = start;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code !== quote && code !== backslash) continue;
      const next = at + 1 < text.length ? text.charCodeAt(at + 1) : 0;
      if (next === quote || (code === backslash && next === backslash)) {
        value += text.slice(from, at);
        from = ++at;
      } else if (code === quote) {
        this.cells[index] = value + text.slice(from, at);
        return at + 1;
      }
    }
    this.cells[index] = value + text.slice(from);
    this.flaw = new FatalFlaw('a quote in this record is never closed', QUOTE_REMEDY);
    return text.length;
  }

  private checkAfterQuote(from: number, to: number): void {
    if (/^ +$/.test(this.text.slice(from, to))) return;
    // Skipping such a record would drop every line up to the next quote in the file, and count them as one.
    if (/[\r\n]/.test(this.text.slice(this.start, from))) {
      this.flaw = new FatalFlaw(
        'a quote in this record is not closed properly, and runs on into later lines',
        QUOTE_REMEDY,
      );
    }
    this.flaw ??= new Flaw('text follows the closing quote of a field', QUOTE_REMEDY);
  }
}
