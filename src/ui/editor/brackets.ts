/** What the editor knows of the code's nesting: matching brackets, the call around the cursor, and indentation. */
import { highlight } from '../../display/highlight.ts';
import { insert, lineBefore, lineStart, replace, type TextBuffer } from './buffer.ts';

export const INDENT = '  ';
const OPENERS = '([{';
const CLOSERS = ')]}';

interface Pair {
  readonly open: number;
  close?: number;
}

/** In the order of their openers. Brackets in strings and comments do not count. */
function pairsIn(text: string): Pair[] {
  const pairs: Pair[] = [];
  const unclosed: Pair[] = [];
  for (const { start, text: token, role } of highlight(text)) {
    if (role !== 'plain' || token.length !== 1) continue;
    const innermost = unclosed.at(-1);
    if (OPENERS.includes(token)) {
      pairs.push({ open: start });
      unclosed.push(pairs[pairs.length - 1]);
    } else if (innermost && CLOSERS[OPENERS.indexOf(text[innermost.open])] === token) {
      innermost.close = start;
      unclosed.pop();
    }
  }
  return pairs;
}

function enclosing({ text, cursor }: TextBuffer): Pair[] {
  return pairsIn(text).filter(({ open, close = Infinity }) => open < cursor && cursor <= close);
}

/** The positions of the bracket just before the cursor, or else under it, and of its partner. */
export function matchingBrackets({ text, cursor }: TextBuffer): number[] {
  const closed = pairsIn(text).flatMap(({ open, close }) => (close === undefined ? [] : [[open, close]]));
  return closed.find((pair) => pair.includes(cursor - 1)) ?? closed.find((pair) => pair.includes(cursor)) ?? [];
}

/** The code up to the innermost parenthesis around the cursor, which tells one call from another. */
export function callAround(buffer: TextBuffer): string | undefined {
  const pair = enclosing(buffer).findLast(({ open }) => buffer.text[open] === '(');
  return pair && buffer.text.slice(0, pair.open + 1);
}

function indentAt(text: string, position: number): string {
  return /^[ \t]*/.exec(lineBefore({ text, cursor: position }))?.[0] ?? '';
}

/** Breaks the line and indents the next. In a template literal, where indentation would be data, it adds none. */
export function newLine(buffer: TextBuffer): TextBuffer {
  const { text, cursor } = buffer;
  if (highlight(`${text.slice(0, cursor)}\n`).at(-1)?.role === 'string') return insert(buffer, '\n');
  const innermost = enclosing(buffer).at(-1);
  if (innermost?.close === cursor) return insert(buffer, `\n${indentAt(text, innermost.open)}`);
  const indent = innermost ? indentAt(text, innermost.open) + INDENT : indentAt(text, cursor);
  return insert(buffer, `\n${indent}`);
}

/** Inserts typed text. A closing bracket that starts a line moves back under the line that opened it. */
export function typeText(buffer: TextBuffer, typed: string): TextBuffer {
  const result = insert(buffer, typed);
  if (!CLOSERS.includes(typed[0]) || lineBefore(buffer).trim()) return result;
  const pair = pairsIn(result.text).find(({ close }) => close === buffer.cursor);
  return pair ? replace(buffer, lineStart(buffer), buffer.cursor, indentAt(buffer.text, pair.open) + typed) : result;
}
