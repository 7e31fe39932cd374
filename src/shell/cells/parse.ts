/** From a cell's TypeScript to a syntax tree, or to a SyntaxError that points at the user's line. */
import { Parser, type Program } from 'acorn';
import { stripTypes } from '../../closure/strip-types.ts';
import { formatFrame } from '../../errors/frames.ts';
import { placeOf } from './edits.ts';

/** Code, and where it stands: in a cell of its own, or somewhere in a file. */
export interface Source {
  readonly code: string;
  readonly file: string;
  readonly firstLine: number;
}

export interface ParsedCell extends Source {
  readonly program: Program;
}

/** Gives an error the one stack frame that points at `offset` in the source. */
export function located<E extends Error>(error: E, { code, file, firstLine }: Source, offset: number): E {
  const { line, column } = placeOf(code, offset);
  error.stack = `${error.name}: ${error.message}\n${formatFrame({ file, line: firstLine + line, column: column + 1 })}`;
  return error;
}

/** A cell may declare a name twice. Inside a function that is still an error, which V8 reports. */
class CellParser extends Parser {
  declare raise: (position: number, message: string) => never;

  raiseRecoverable(position: number, message: string): void {
    if (!/has already been declared|^Export .* is not defined/.test(message)) this.raise(position, message);
  }
}

function parseJavaScript(code: string): Program {
  const options = { allowAwaitOutsideFunction: true, allowImportExportEverywhere: true, ranges: true };
  return CellParser.parse(code, { ecmaVersion: 'latest', ...options });
}

/** `f<T>(x)` is valid JavaScript too, with another meaning. */
const TYPE_ARGUMENTS = /(?<!=)>\s*[(`]/;

function parseIfUntyped(code: string): Program | undefined {
  try {
    return TYPE_ARGUMENTS.test(code) ? undefined : parseJavaScript(code);
  } catch {
    return undefined;
  }
}

function parse(source: Source): ParsedCell {
  let code = source.code.replace(/^#!/, '//');
  const program = parseIfUntyped(code);
  if (program) return { ...source, code, program };
  try {
    code = stripTypes(code);
    return { ...source, code, program: parseJavaScript(code) };
  } catch (error) {
    const { message, pos = 0 } = error as Error & { pos?: number };
    const offset = Math.min(pos, code.trimEnd().length);
    const text = offset === code.trimEnd().length ? 'Unexpected end of input' : message.replace(/ \(\d+:\d+\)$/, '');
    throw located(new SyntaxError(text), { ...source, code }, offset);
  }
}

export function parseCell(source: Source): ParsedCell {
  if (source.code.trimStart().startsWith('{')) {
    try {
      return parse({ ...source, code: `(\n${source.code.replace(/;\s*$/, '')}\n)`, firstLine: source.firstLine - 1 });
    } catch {
      // Not an object, so a block.
    }
  }
  return parse(source);
}
