/** Changes to a cell's text that never move a line, and the way back from a changed column to the one the user typed. */
import { unshifted } from '../../codec/code/shifts.ts';
import type { Frame } from '../../errors/frames.ts';

interface Insertion {
  readonly at: number;
  readonly text: string;
  readonly closes: boolean;
}

/** For each file and line, the columns (from 0) before which text was inserted, and how much. */
const shifts = new Map<string, Map<number, { column: number; length: number }[]>>();

export function originalPlace(frame: Frame): Frame {
  let column = unshifted(frame).column - 1;
  for (const shift of shifts.get(frame.file)?.get(frame.line) ?? []) {
    if (column > shift.column) column = Math.max(shift.column, column - shift.length);
  }
  return { ...frame, column: column + 1 };
}

/** The line and column of an offset, both from 0. */
export function placeOf(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length - 1, column: lines[lines.length - 1].length };
}

/** Offsets are always those of the text as it was given. */
export class CellEdits {
  private readonly insertions: Insertion[] = [];

  constructor(private text: string) {}

  /** Puts text around a range. Where ranges share an end, the one wrapped later is the outer one. */
  wrap(from: number, to: number, before: string, after: string): void {
    for (const added of [
      { at: from, text: before, closes: false },
      { at: to, text: after, closes: true },
    ]) {
      const index = this.insertions.findLastIndex(({ at, closes }) => at < added.at || (at === added.at && closes));
      if (added.text) this.insertions.splice(index + 1, 0, added);
    }
  }

  /** Replaces a range with `start` and then spaces. */
  blank(from: number, to: number, start = ''): void {
    const spaces = this.text.slice(from + start.length, to).replace(/[^\n]/g, ' ');
    this.text = this.text.slice(0, from) + start + spaces + this.text.slice(to);
  }

  /** Where the character at `offset` is in the result. */
  moved(offset: number): number {
    return this.insertions.reduce((sum, { at, text }) => (at <= offset ? sum + text.length : sum), offset);
  }

  result(): string {
    const pieces = this.insertions.map(
      ({ at, text }, index) => this.text.slice(this.insertions[index - 1]?.at ?? 0, at) + text,
    );
    return pieces.join('') + this.text.slice(this.insertions.at(-1)?.at ?? 0);
  }

  /** Lets `originalPlace` undo these edits for code that runs as `file`, from `firstLine` on. */
  register(file: string, firstLine: number): void {
    const lines = shifts.get(file) ?? new Map();
    shifts.set(file, lines);
    const pending = this.insertions.toReversed();
    let start = 0;
    for (const [index, { length }] of this.text.split('\n').entries()) {
      const onLine = [];
      for (let next = pending.at(-1); next && next.at <= start + length; next = pending.at(-1)) {
        onLine.push({ column: next.at - start, length: next.text.length });
        pending.pop();
      }
      if (onLine.length > 0) lines.set(firstLine + index, onLine);
      else lines.delete(firstLine + index);
      start += length + 1;
    }
  }
}
