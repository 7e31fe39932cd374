/** Parsing and editing JavaScript. Edits keep every line where it was, so that stack frames stay true. */
import { type Node, type Program, parse } from 'acorn';
import { type Pass, recordShifts, type Shift } from './shifts.ts';

/** The hidden global through which edited code reaches `hooks`. */
export const HOOKS = '$tshell';

/** Accepts a piece cut out of any script, module, function or class. */
export function parseLoosely(code: string): Program {
  return parse(code, {
    ecmaVersion: 'latest',
    ranges: true,
    allowImportExportEverywhere: true,
    allowAwaitOutsideFunction: true,
    allowReturnOutsideFunction: true,
    allowSuperOutsideMethod: true,
    checkPrivateFields: false,
  });
}

export interface Place {
  readonly file: string;
  readonly firstLine: number;
}

function locate(grown: readonly { offset: number; length: number }[], text: string, firstLine: number): Shift[] {
  let [line, lineStart] = [firstLine, 0];
  return grown.map(({ offset, length }) => {
    for (let end = text.indexOf('\n', lineStart); end >= 0 && end < offset; end = text.indexOf('\n', lineStart)) {
      line++;
      lineStart = end + 1;
    }
    return { line, column: offset - lineStart + 1, length };
  });
}

export class Edits {
  readonly #code: string;
  readonly #edits: { start: number; end: number; text: string }[] = [];

  constructor(code: string) {
    this.#code = code;
  }

  insert(at: number, text: string): void {
    this.#edits.push({ start: at, end: at, text });
  }

  /** Pads `text` to the size of what it replaces. Edits inside that range are dropped. */
  replace({ start, end }: Pick<Node, 'start' | 'end'>, text = ''): void {
    const blank = this.#code.slice(start, end).replace(/[^\r\n\u2028\u2029]/g, ' ');
    this.#edits.push({ start, end, text: text + blank.replace(new RegExp(`^ {0,${text.length}}`), '') });
  }

  /** With a `place`, the columns that move are recorded for code that will run as its file, from its line on. */
  result(place?: Place & { pass: Pass }): string {
    const grown: { offset: number; length: number }[] = [];
    let result = '';
    let at = 0;
    const isInsert = (edit: { start: number; end: number }) => Number(edit.start === edit.end);
    const ordered = this.#edits.toSorted((a, b) => a.start - b.start || isInsert(b) - isInsert(a) || b.end - a.end);
    for (const { start, end, text } of ordered) {
      if (start < at) continue;
      result += this.#code.slice(at, start) + text;
      const length = text.length - (end - start);
      if (length > 0) grown.push({ offset: result.length - text.length, length });
      at = end;
    }
    if (place) recordShifts(place.file, place.pass, locate(grown, result, place.firstLine));
    return result + this.#code.slice(at);
  }
}
