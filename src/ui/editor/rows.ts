/** How the editor's text falls on rows of the screen. Only the lines near the cursor are ever laid out. */
import { escapeLine } from '../../display/escape.ts';
import { graphemes, widthOf } from '../../display/width.ts';
import { INDENT } from './brackets.ts';
import { lineEnd, lineStart, type TextBuffer } from './buffer.ts';

export interface Row {
  readonly start: number;
  readonly end: number;
}

/** Text as the editor shows it: a pasted control code stays in the cell, but is not sent to the terminal. */
export function shown(text: string): string {
  return escapeLine(text.replaceAll('\t', INDENT));
}

function wrapLine(text: string, from: number, width: number): Row[] {
  const line = text.slice(from, lineEnd({ text, cursor: from }));
  // Pasted data can be one line of a megabyte.
  if (/^[ -~]+$/.test(line)) {
    return Array.from({ length: Math.ceil(line.length / width) }, (_, row) => ({
      start: from + row * width,
      end: from + Math.min(line.length, (row + 1) * width),
    }));
  }
  const rows: Row[] = [];
  let [start, end, used] = [from, from, 0];
  const isPlain = shown(line) === line;
  for (const grapheme of graphemes(line)) {
    const columns = widthOf(isPlain ? grapheme : shown(grapheme));
    if (used + columns > width && used > 0) {
      rows.push({ start, end });
      [start, used] = [end, 0];
    }
    used += columns;
    end += grapheme.length;
  }
  return [...rows, { start, end }];
}

/** At least `reach` rows on either side of the cursor's, where there are so many, and where the cursor is in them. */
export function rowsAround(buffer: TextBuffer, width: number, reach: number) {
  const { text, cursor } = buffer;
  let rows = wrapLine(text, lineStart(buffer), width);
  let row = rows.findLastIndex(({ start }) => start <= cursor);
  while (row < reach && rows[0].start > 0) {
    const above = wrapLine(text, lineStart({ text, cursor: rows[0].start - 1 }), width);
    rows = above.concat(rows);
    row += above.length;
  }
  while (rows.length <= row + reach && rows[rows.length - 1].end < text.length) {
    rows = rows.concat(wrapLine(text, rows[rows.length - 1].end + 1, width));
  }
  return { rows, row, column: widthOf(shown(text.slice(rows[row].start, cursor))) };
}

/**
 * The place one row up or down, as near as may be to column `goal` (by default the cursor's own). There is none beyond
 * the first and last rows.
 */
export function verticalMove(buffer: TextBuffer, step: -1 | 1, width: number, goal?: number) {
  const { rows, row, column } = rowsAround(buffer, width, 1);
  const target = rows[row + step];
  if (!target) return undefined;
  const parts = [...graphemes(buffer.text.slice(target.start, target.end))];
  // The end of a row that wraps is the start of the next one.
  if (target.end < lineEnd({ text: buffer.text, cursor: target.end })) parts.pop();
  let [cursor, used] = [target.start, 0];
  for (const part of parts) {
    used += widthOf(shown(part));
    if (used > (goal ?? column)) break;
    cursor += part.length;
  }
  return { cursor, goal: goal ?? column };
}
