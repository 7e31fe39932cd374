import { randomUUID } from 'node:crypto';
import { exactInteger } from '../values.ts';

/** 2^53 has 16 digits. Those after a decimal point do not count. */
const MAYBE_BIG = /(?:^|[\s:,[-])\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
/** No file can know it, so no string of the user's is taken for a number. */
const MARK = randomUUID();

/** `JSON.parse`, but an integer past 2^53 becomes a bigint instead of being rounded. */
export function parseExact(text: string): unknown {
  const value = JSON.parse(text);
  if (!MAYBE_BIG.test(text)) return value;
  const marked = text.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16,}$/.test(token) ? `"${MARK}${token}"` : token));
  if (marked.length === text.length) return value;
  return JSON.parse(marked, (_, item) =>
    typeof item === 'string' && item.startsWith(MARK) ? exactInteger(item.slice(MARK.length)) : item,
  );
}
