/**
 * Where CSV records end, for a reader that starts in the middle of a file and so does not know if it is inside quotes.
 *
 * It looks back. At the start of a line there are only two cases, inside quotes or not, so both are followed from an
 * earlier line up to the offset. Either they fall into step, which nearly any quoted field brings about, or one is ruled
 * out because it has a record over the size limit: were that the true case, an earlier slice would fail the job.
 * Otherwise it looks further back, at worst to a place that is known to start a record. Nothing is ever guessed.
 */
import type { Input } from '../source/input.ts';
import { CR, type Cutter, LF, lineCutter, nextLineEnd, pieces } from '../text/blocks.ts';
import { codeOfSign, type Dialect, SPACE } from './scanner.ts';

const FIELD_START = 0;
const BARE = 1;
const QUOTED = 2;
/** Just after a quote in a quoted field: its end, or the first of two. */
const CLOSING = 3;
const ESCAPED = 4;
/** Not a state: a line end outside quotes, after which comes FIELD_START. */
const RECORD_END = 5;

function transition(state: number, byte: number, dialect: Dialect): number {
  const isQuote = byte === codeOfSign(dialect.quote);
  if (state === ESCAPED) return QUOTED;
  if (state === QUOTED) return isQuote ? CLOSING : byte === codeOfSign(dialect.escape) ? ESCAPED : QUOTED;
  if (byte === LF || byte === CR) return RECORD_END;
  if (byte === codeOfSign(dialect.separator)) return FIELD_START;
  if (isQuote && state !== BARE) return QUOTED;
  return byte === SPACE && state === FIELD_START ? FIELD_START : BARE;
}

const tables = new WeakMap<Dialect, Uint8Array>();

/** The next state, by state and byte. A partition of small files needs the same one thousands of times. */
function tableFor(dialect: Dialect): Uint8Array {
  const table =
    tables.get(dialect) ?? new Uint8Array(RECORD_END << 8).map((_, i) => transition(i >> 8, i & 0xff, dialect));
  tables.set(dialect, table);
  return table;
}

class CsvCutter implements Cutter {
  private readonly table: Uint8Array;
  private readonly quote: number;

  constructor(
    private readonly dialect: Dialect,
    public state = FIELD_START,
  ) {
    this.table = tableFor(dialect);
    this.quote = codeOfSign(dialect.quote);
  }

  scan(piece: Buffer, stop: number): { first: number; last: number } {
    const hasQuote = this.quote >= 0 && piece.includes(this.quote);
    if (!hasQuote && this.state === QUOTED && !this.dialect.escape) return { first: 0, last: 0 };
    if (hasQuote || this.state === QUOTED || this.state === ESCAPED) return this.run(piece, 0, stop);
    // Without quotes, records are lines, and only the unfinished last one needs the machine.
    const ends = lineCutter.scan(piece, stop);
    if (ends.last) this.state = FIELD_START;
    if (ends.last < stop) this.run(piece, ends.last, stop);
    return ends;
  }

  private run(piece: Buffer, from: number, stop: number): { first: number; last: number } {
    const { table } = this;
    let { state } = this;
    let first = 0;
    let last = 0;
    for (let i = from; i < piece.length; i++) {
      state = table[(state << 8) | piece[i]];
      if (state !== RECORD_END) continue;
      state = FIELD_START;
      if (piece[i] === CR && piece[i + 1] === LF) continue;
      last = i + 1;
      first ||= last;
      if (last >= stop) break;
    }
    this.state = state;
    return { first, last };
  }
}

const FIRST_LOOK = 32 * 1024;

interface LookBack {
  readonly input: Input;
  readonly dialect: Dialect;
  readonly maxRecordBytes: number;
  /** An offset at which a record is known to start. */
  readonly anchor: number;
}

/** The cutters that are still possible at `to`, having read from `from`; `undefined` if no line starts in between. */
async function follow({ input, dialect, maxRecordBytes, anchor }: LookBack, from: number, to: number) {
  const states = from === anchor ? [FIELD_START] : [FIELD_START, QUOTED];
  let cases = states.map((state) => ({ cutter: new CsvCutter(dialect, state), recordBytes: 0 }));
  let hasStarted = from === anchor;
  for await (const piece of from < to ? pieces(input.read(from, to)) : []) {
    const skip = hasStarted ? 0 : nextLineEnd(piece, 0);
    if (!hasStarted && !skip) continue;
    hasStarted = true;
    const bytes = piece.subarray(skip);
    cases = cases.filter((one) => {
      const { first, last } = one.cutter.scan(bytes, Infinity);
      const longest = one.recordBytes + (first || bytes.length);
      one.recordBytes = first ? bytes.length - last : longest;
      return longest <= maxRecordBytes;
    });
  }
  return hasStarted ? cases.map(({ cutter }) => cutter) : undefined;
}

/** A cutter in the state that reading the file from its start would have put it in, just before `offset`. */
export async function csvCutterAt(offset: number, look: LookBack): Promise<Cutter> {
  if (!look.dialect.quote) return lineCutter;
  // A little over the limit settles a file that has no quotes at all.
  const settling = look.maxRecordBytes + FIRST_LOOK;
  for (let distance = FIRST_LOOK; ; distance = distance < settling ? Math.min(32 * distance, settling) : 4 * distance) {
    const cutters = await follow(look, Math.max(look.anchor, offset - distance), offset);
    // With no case left, or no line end, an earlier slice has a record over the limit. What this one reads is moot.
    if (cutters ? !cutters.length : distance >= settling) return new CsvCutter(look.dialect);
    if (cutters?.every(({ state }) => state === cutters[0].state)) return cutters[0];
  }
}
