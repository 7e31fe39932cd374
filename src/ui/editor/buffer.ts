/** Text with a cursor, and the places in it that the cursor can go. Positions are string indexes between graphemes. */
import { graphemes } from '../../display/width.ts';

export interface TextBuffer {
  readonly text: string;
  readonly cursor: number;
}

export function atEnd(text: string): TextBuffer {
  return { text, cursor: text.length };
}

/** The grapheme that holds the code unit at `index`. */
function graphemeAt(text: string, index: number): { start: number; end: number } {
  // An ASCII character starts a grapheme, so there is no need to segment from further back.
  let start = index;
  while (start > 0 && text.charCodeAt(start) > 0x7f) start--;
  for (const { length } of graphemes(text.slice(start))) {
    if (start + length > index) return { start, end: start + length };
    start += length;
  }
  return { start, end: start };
}

export function left({ text, cursor }: TextBuffer): number {
  return cursor > 0 ? graphemeAt(text, cursor - 1).start : 0;
}

export function right({ text, cursor }: TextBuffer): number {
  return graphemeAt(text, cursor).end;
}

export function lineStart({ text, cursor }: TextBuffer): number {
  return cursor > 0 ? text.lastIndexOf('\n', cursor - 1) + 1 : 0;
}

export function lineEnd({ text, cursor }: TextBuffer): number {
  const end = text.indexOf('\n', cursor);
  return end < 0 ? text.length : end;
}

/** The cursor's line, up to the cursor. */
export function lineBefore(buffer: TextBuffer): string {
  return buffer.text.slice(lineStart(buffer), buffer.cursor);
}

/** Steps over whatever is not a word, and then over a word. */
function overWord({ text, cursor }: TextBuffer, step: typeof left, word: RegExp): number {
  let isInWord = false;
  for (let at = cursor; ; ) {
    const next = step({ text, cursor: at });
    const isWord = word.test(text.slice(Math.min(at, next), Math.max(at, next)));
    if (next === at || (isInWord && !isWord)) return at;
    isInWord = isWord;
    at = next;
  }
}

const WORD = /^[\p{L}\p{N}_$]/u;

export const wordLeft = (buffer: TextBuffer): number => overWord(buffer, left, WORD);
export const wordRight = (buffer: TextBuffer): number => overWord(buffer, right, WORD);
/** For Ctrl-W, whose words end only at white space. */
export const spaceLeft = (buffer: TextBuffer): number => overWord(buffer, left, /^\S/);

/** Leaves the cursor after the new text, or after the grapheme that the new text has become a part of. */
export function replace({ text }: TextBuffer, from: number, to: number, inserted: string): TextBuffer {
  const result = text.slice(0, from) + inserted + text.slice(to);
  const end = from + inserted.length;
  return { text: result, cursor: end > 0 ? graphemeAt(result, end - 1).end : 0 };
}

export function insert(buffer: TextBuffer, text: string): TextBuffer {
  return replace(buffer, buffer.cursor, buffer.cursor, text);
}

/** Swaps the graphemes around the cursor, or at the end of a line the two before it. */
export function transpose(buffer: TextBuffer): TextBuffer {
  const { text } = buffer;
  const middle = { text, cursor: buffer.cursor === lineEnd(buffer) ? left(buffer) : buffer.cursor };
  if (middle.cursor <= lineStart(buffer)) return buffer;
  const [from, to] = [left(middle), right(middle)];
  return replace(buffer, from, to, text.slice(middle.cursor, to) + text.slice(from, middle.cursor));
}

/** Rewrites the text from the cursor to the end of the next word. */
export function changeWord(buffer: TextBuffer, change: (word: string) => string): TextBuffer {
  const end = wordRight(buffer);
  return replace(buffer, buffer.cursor, end, change(buffer.text.slice(buffer.cursor, end)));
}
