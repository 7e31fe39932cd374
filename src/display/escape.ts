/**
 * Makes the user's text harmless to a terminal. Whatever could move the cursor, change a mode or reorder the line is
 * written the way a string literal would spell it.
 */

const UNSAFE = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const NAMES: Readonly<Record<string, string>> = { '\r': '\\r', '\n': '\\n', '\t': '\\t' };

function spell(character: string): string {
  const code = character.charCodeAt(0);
  return NAMES[character] ?? (code > 0xff ? `\\u${code.toString(16)}` : `\\x${code.toString(16).padStart(2, '0')}`);
}

/** Keeps tabs and line ends (CRLF becomes LF), and shows every other control code as text. */
export function escapeText(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(UNSAFE, spell);
}

/** For text that must stay on one row, such as a table's cell: tabs and line ends are shown as text too. */
export function escapeLine(text: string): string {
  return text.replace(UNSAFE, spell).replace(/[\n\t]/g, spell);
}
