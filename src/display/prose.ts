import { widthOf } from './width.ts';

/** A line's indentation, or a term and the gap after it, as in the list of commands. */
const LEAD = /^(?:.*?\S {2,}| *)/;
const NARROW_INDENT = '    ';

function wrapLine(line: string, width: number): string[] {
  if (widthOf(line) <= width) return [line];
  const lead = LEAD.exec(line)?.[0] ?? '';
  // Where the lead leaves too little room, the text goes below it.
  const isRoomy = widthOf(lead) <= width / 2;
  const indent = isRoomy ? ' '.repeat(widthOf(lead)) : NARROW_INDENT;
  const rows = isRoomy || !lead.trim() ? [] : [lead.trimEnd()];
  const [first, ...words] = line.slice(lead.length).split(/(?<! )(?= +\S)/);
  let row = (isRoomy ? lead : indent) + first;
  for (const word of words) {
    if (widthOf(row + word) <= width) row += word;
    else {
      rows.push(row);
      row = indent + word.trimStart();
    }
  }
  return [...rows, row];
}

/** Breaks lines between words only, so that a path or a URL can still be copied. */
export function wrapProse(text: string, width: number): string {
  return text
    .split('\n')
    .flatMap((line) => wrapLine(line, width))
    .join('\n');
}
