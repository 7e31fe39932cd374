/** Parsing and editing JavaScript. Edits keep every line where it was, so that stack frames stay true. */
import { type Node, type Program, parse } from 'acorn';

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

  toString(): string {
    let result = '';
    let at = 0;
    const isInsert = (edit: { start: number; end: number }) => Number(edit.start === edit.end);
    const ordered = this.#edits.toSorted((a, b) => a.start - b.start || isInsert(b) - isInsert(a) || b.end - a.end);
    for (const { start, end, text } of ordered) {
      if (start < at) continue;
      result += this.#code.slice(at, start) + text;
      at = end;
    }
    return result + this.#code.slice(at);
  }
}
