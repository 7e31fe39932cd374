/** Runs code among the user's variables. It shows nothing: that is the runner's job. */
import { dirname, isAbsolute } from 'node:path';
import { type AnyFunction, evaluateAs } from '../../codec/code/inspector.ts';
import { exposePrivateFields } from '../../codec/code/private-syntax.ts';
import { formatFrame } from '../../errors/frames.ts';
import type { PastCell } from '../services.ts';
import { refuseAssignments } from './constants.ts';
import { placeOf } from './edits.ts';
import { importedNames, importValues } from './imports.ts';
import { type ParsedCell, parseCell, type Source } from './parse.ts';
import { type Rewritten, rewriteCell } from './rewrite.ts';
import type { Transaction, Variables } from './variables.ts';

/** `fromDir` is absent for code that was typed. */
export type ModuleImporter = (specifier: string, fromDir?: string) => Promise<object>;

type Body = (
  declared: (index: number) => void,
  live: (value: unknown) => Promise<unknown>,
  liveEach: (values: AsyncIterable<unknown>) => AsyncIterable<unknown>,
) => Promise<{ value: unknown } | undefined>;

/** Waits for a value, but throws as soon as the signal aborts, so that an interrupted cell does not go on later. */
export function untilAborted<T>(value: T, signal: AbortSignal): Promise<Awaited<T>> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    Promise.resolve(value)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

/** V8 puts the place of a syntax error above the stack, as `file:line`, the line's text, and carets. */
function withFrame(error: unknown, file: string): unknown {
  const place = error instanceof SyntaxError && /^.*:(\d+)\n.*\n(\s*)\^/.exec(error.stack ?? '');
  if (place) error.stack = `${error}\n${formatFrame({ file, line: Number(place[1]), column: place[2].length + 1 })}`;
  return error;
}

export class Evaluator {
  /** Settles the cell that is running. It is kept here because a cell stopped by force runs no `finally`. */
  private settle: ((succeeded: boolean) => void) | undefined;

  constructor(
    private readonly variables: Variables,
    private readonly importModule: ModuleImporter,
    private readonly onRan: (cell: PastCell) => void,
  ) {}

  /** The value of the last statement, if that is an expression. */
  async evaluate(source: Source, signal: AbortSignal): Promise<{ value: unknown } | undefined> {
    const cell = parseCell(source);
    const rewritten = rewriteCell(cell);
    const { declarations, hoisted, imports, functions } = rewritten;
    refuseAssignments(cell, (name) => {
      if (hoisted.includes(name) || functions.some((fn) => fn.name === name)) return false;
      const own = declarations.filter(({ names }) => names.includes(name));
      return own.length > 0 ? own.every(({ isConstant }) => isConstant) : this.variables.isConstant(name);
    });
    const transaction = this.variables.begin([
      ...declarations.flatMap(({ names }) => names),
      ...imports.flatMap(importedNames),
      ...functions.map(({ name }) => name),
      ...hoisted,
    ]);
    const settle = (succeeded: boolean, hasValue = false): void => {
      if (this.settle !== settle) return;
      this.settle = undefined;
      this.onRan({ code: source.code, declared: transaction.end(), succeeded, hasValue });
    };
    this.settle = settle;
    try {
      const result = await this.execute(cell, rewritten, transaction, signal);
      settle(true, result?.value !== undefined);
      return result;
    } finally {
      settle(false);
    }
  }

  /** Undoes the unfinished declarations of a cell that will never end. */
  abandon(): void {
    this.settle?.(false);
  }

  private async execute(cell: ParsedCell, rewritten: Rewritten, transaction: Transaction, signal: AbortSignal) {
    const { edits, declarations, hoisted, imports, functions } = rewritten;
    const code = edits.result();
    edits.register(cell.file, cell.firstLine);
    const body = this.compile(cell, 'async ($declared, $live, $liveEach) => {', code, '}', 0) as Body;
    const define = (name: string, value: unknown): void => {
      this.variables.holderOf(name)[name] = value;
      transaction.commit({ names: [name], isConstant: false });
    };

    const fromDir = isAbsolute(cell.file) ? dirname(cell.file) : undefined;
    for (const node of imports) {
      const values = importValues(node, cell, (specifier) => this.importModule(specifier, fromDir));
      for (const [name, value] of await untilAborted(values, signal)) define(name, value);
    }
    for (const { name, start, end } of functions) {
      const from = edits.moved(start);
      const { line, column } = placeOf(code, from);
      define(name, this.compile(cell, '(', ' '.repeat(column) + code.slice(from, edits.moved(end - 1) + 1), ')', line));
    }
    transaction.commit({ names: hoisted, isConstant: false });

    return body(
      (index) => transaction.commit(declarations[index]),
      (value) => untilAborted(value, signal),
      async function* (values) {
        for await (const value of values) yield untilAborted(value, signal);
      },
    );
  }

  /** The value of `open`, `code` and `close` as one expression, in which `code` keeps its lines and columns. */
  private compile({ file, firstLine }: Source, open: string, code: string, close: string, line: number): unknown {
    const { shadows } = this.variables;
    // `with` slows every look-up of a variable, so only code that may name a shadowed global pays for it.
    const scope = Object.keys(shadows).some((name) => code.includes(name)) ? 'with ($shadows) ' : '';
    const text = `($shadows) => { ${scope}return ${open}\n${code}\n${close} }`;
    try {
      const exposed = exposePrivateFields(text, { file, firstLine: firstLine + line - 1 });
      return (evaluateAs(file, firstLine + line - 2, exposed) as AnyFunction)(shadows);
    } catch (error) {
      throw withFrame(error, file);
    }
  }
}
