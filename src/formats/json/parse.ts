import { randomUUID } from 'node:crypto';
import { exactInteger } from '../values.ts';

/** 2^53 has 16 digits. Those after a decimal point do not count. */
const MAYBE_BIG = /(?:^|[\s:,[-])\d{16}/;
/** Python writes these bare, although JSON has no such words. */
const MAYBE_NOT_FINITE = /NaN|Infinity/;
/** A string, which is passed over, or a number that is not in the place of a key. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|(?:-?\d[\d.eE+-]*|NaN|-?Infinity)(?:\s*:)?/g;
const SPECIAL = /^(?:(-?[1-9]\d{15,})(?:\.0+)?|(NaN|-?Infinity))$/;
/** No file can know it, so no string of the user's is taken for a number. */
const MARK = randomUUID();

function unmark(item: unknown): unknown {
  if (typeof item !== 'string' || !item.startsWith(MARK)) return item;
  const [, integer, word] = SPECIAL.exec(item.slice(MARK.length)) ?? [];
  return integer ? exactInteger(integer) : Number(word);
}

/** A reviver would do this by recursion, and so fail on a depth that `JSON.parse` itself takes. */
function unmarkAll(value: unknown): unknown {
  const root: Record<string, unknown> = { value };
  const waiting = [root];
  for (let parent = waiting.pop(); parent; parent = waiting.pop()) {
    for (const key of Object.keys(parent)) {
      const item = parent[key];
      if (typeof item === 'object' && item !== null) waiting.push(item as Record<string, unknown>);
      else parent[key] = unmark(item);
    }
  }
  return root.value;
}

function parseMarked(text: string): unknown {
  const marked = text.replace(TOKEN, (token) => (SPECIAL.test(token) ? `"${MARK}${token}"` : token));
  try {
    const value: unknown = JSON.parse(marked);
    return marked.length === text.length ? value : unmarkAll(value);
  } catch (error) {
    // The marks have moved the positions, so the text's own error is the one to give.
    JSON.parse(text);
    throw error;
  }
}

/** `JSON.parse`, but an integer past 2^53 becomes a bigint instead of being rounded. */
export function parseExact(text: string): unknown {
  if (MAYBE_BIG.test(text)) return parseMarked(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (MAYBE_NOT_FINITE.test(text)) return parseMarked(text);
    throw error;
  }
}
