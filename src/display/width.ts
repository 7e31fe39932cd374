/** Text as a terminal lays it out: in graphemes, each one or two columns wide. The text here has no escape codes. */

/** Latin without combining marks, and the punctuation and drawing characters that tshell uses: a column each. */
const NARROW = /^[\x20-\x7e\xa0-\xac\xae-\u02ff\u2010-\u2027\u2500-\u259f\u25cf\u2800-\u28ff]*$/;
/** The common Chinese characters: each a grapheme, and two columns. */
const HAN = /[\u4e00-\u9fff]/g;
const WINDOW = 256;

let segmenter: Intl.Segmenter | undefined;
let measurer: typeof import('string-width') | undefined;

/** Loading the library compiles a pattern of every emoji, which is slow, and most text never needs it. */
function stringWidth(grapheme: string): number {
  measurer ??= require('string-width') as typeof import('string-width');
  return measurer.default(grapheme);
}

export function* graphemes(text: string): Generator<string> {
  // A window at a time, because each step of Intl.Segmenter copies its whole input.
  for (let start = 0; start < text.length; ) {
    const splitsPair = (text.codePointAt(start + WINDOW - 1) ?? 0) > 0xffff;
    const window = text.slice(start, start + WINDOW + (splitsPair ? 1 : 0));
    const parts = NARROW.test(window.replace(HAN, '')) ? window.split('') : segment(window);
    // The last one may go on in the next window.
    if (start + window.length < text.length && parts.length > 1) parts.pop();
    for (const part of parts) {
      start += part.length;
      yield part;
    }
  }
}

function segment(text: string): string[] {
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), (part) => part.segment);
}

export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  const rest = text.replace(HAN, '');
  if (NARROW.test(rest)) return 2 * text.length - rest.length;
  let width = 0;
  for (const grapheme of graphemes(text)) width += NARROW.test(grapheme) ? grapheme.length : stringWidth(grapheme);
  return width;
}

/** At most `width` columns, ending in an ellipsis if anything was cut. */
export function truncate(text: string, width: number): string {
  if (width === Infinity) return text;
  let used = 0;
  let kept = 0;
  for (const grapheme of graphemes(text)) {
    used += widthOf(grapheme);
    if (used > width) return width < 1 ? '' : `${text.slice(0, kept)}…`;
    if (used < width) kept += grapheme.length;
  }
  return text;
}

/** Like `truncate`, but keeps the end. */
export function truncateStart(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const parts = [...graphemes(text)];
  let from = parts.length;
  for (let used = 1; from > 0 && used + widthOf(parts[from - 1]) <= width; from--) used += widthOf(parts[from - 1]);
  return width < 1 ? '' : `…${parts.slice(from).join('')}`;
}

/** Exactly `width` columns. */
export function fit(text: string, width: number, align: 'left' | 'right' = 'left'): string {
  const cut = truncate(text, width);
  const padding = ' '.repeat(Math.max(0, width - widthOf(cut)));
  return align === 'left' ? cut + padding : padding + cut;
}

export function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);
}
