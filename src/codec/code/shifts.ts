/** Edits keep lines but may push columns to the right. These are the records by which a frame's column is put back. */
import type { Frame } from '../../errors/frames.ts';

/** `length` characters were added at `column` of the edited text. Both `line` and `column` count from 1. */
export interface Shift {
  readonly line: number;
  readonly column: number;
  readonly length: number;
}

/** In the order in which they are undone: the reverse of that in which they are made. */
const PASSES = ['private fields', 'imports'] as const;
export type Pass = (typeof PASSES)[number];

const shifts = new Map<string, Shift[]>();

/** Replaces what was known of the same lines. */
export function recordShifts(file: string, pass: Pass, added: readonly Shift[]): void {
  const key = `${pass} ${file}`;
  const lines = new Set(added.map(({ line }) => line));
  if (added.length > 0) shifts.set(key, [...(shifts.get(key) ?? []).filter(({ line }) => !lines.has(line)), ...added]);
}

export function forgetShifts(file: string): void {
  for (const pass of PASSES) shifts.delete(`${pass} ${file}`);
}

export function unshifted(frame: Frame): Frame {
  let { column } = frame;
  for (const pass of PASSES) {
    const before = shifts.get(`${pass} ${frame.file}`)?.filter((it) => it.line === frame.line && it.column < column);
    for (const shift of before?.reverse() ?? []) column = Math.max(shift.column, column - shift.length);
  }
  return { ...frame, column };
}
