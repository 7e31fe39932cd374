/**
 * Protects rows from a function that emits the same object again and again, changing it in between.
 *
 * Rows are kept for a while before they are encoded, and copying every one would double the cost of a shuffle. Reuse
 * shows from one row to the next, though. So now and then a row is held back, with its encoding, until the next one
 * arrives. If it has changed by then, the encoding takes its place and every later row is copied as it comes.
 */
import { decodeRows, encodeRows } from '../../codec/rows.ts';

/** Rows between the first two checks. The gap doubles after each. */
const FIRST_GAP = 256;
const MAX_GAP = 65_536;
/** A check goes on for up to this many rows while the same object keeps coming, unchanged so far. */
const MAX_HELD = 32;

interface HeldRow {
  readonly key: unknown;
  readonly value: unknown;
  readonly bytes: Uint8Array;
}

export class ReuseGuard {
  /** Whether two rows have been seen to share one value. */
  sharesValues = false;
  private readonly emit: (key: unknown, value: unknown) => void;
  private held: HeldRow[] = [];
  private copying = false;
  private untilCheck = 0;
  private gap = FIRST_GAP;

  constructor(emit: (key: unknown, value: unknown) => void) {
    this.emit = emit;
  }

  /** Whether the row may go on at once. If not, give it to `take`. */
  passes(key: unknown, value: unknown): boolean {
    return this.held.length === 0 && ((!isObject(key) && !isObject(value)) || --this.untilCheck > 0);
  }

  take(key: unknown, value: unknown): void {
    const last = this.held.at(-1);
    const sameValue = isObject(value) && value === last?.value;
    const repeated = sameValue || (isObject(key) && key === last?.key);
    this.sharesValues ||= sameValue;
    const holds = last === undefined || (repeated && this.held.length < MAX_HELD && !hasChanged(last));
    if (!holds) this.flush();
    const bytes = this.copying || holds ? encoded([key, value]) : undefined;
    if (bytes === undefined) {
      this.flush();
      this.untilCheck = this.copying ? 0 : this.gap;
      this.gap = Math.min(2 * this.gap, MAX_GAP);
      this.emit(key, value);
    } else if (this.copying) {
      this.emitCopy(bytes);
    } else {
      this.held.push({ key, value, bytes });
    }
  }

  /** Lets go of the rows that are held back. */
  flush(): void {
    const { held } = this;
    this.held = [];
    this.copying ||= held.some(hasChanged);
    for (const { key, value, bytes } of held) {
      if (this.copying) this.emitCopy(bytes);
      else this.emit(key, value);
    }
  }

  private emitCopy(bytes: Uint8Array): void {
    const [key, value] = decodeRows(bytes);
    this.emit(key, value);
  }
}

function hasChanged({ key, value, bytes }: HeldRow): boolean {
  const now = encoded([key, value]);
  return now === undefined || Buffer.compare(now, bytes) !== 0;
}

/** A copy of `value`, or `value` itself if it cannot be copied. */
export function copyOf(value: unknown): unknown {
  const bytes = isObject(value) ? encoded([value]) : undefined;
  return bytes === undefined ? value : decodeRows(bytes)[0];
}

/** A value that cannot travel is no error yet: it may be folded into a combiner that can. */
function encoded(values: unknown[]): Uint8Array | undefined {
  try {
    return encodeRows(values);
  } catch {
    return undefined;
  }
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}
