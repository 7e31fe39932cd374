import { badArgument } from './arguments.ts';

const PIECE = /(\s+)|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)|./gs;

/** Splits a command into words by POSIX quoting, as pyspark's `pipe` does. Nothing is expanded. */
export function splitCommand(command: string): string[] {
  const words: string[] = [];
  let isOpen = false;
  for (const [, space, single, double, escaped, bare] of command.matchAll(PIECE)) {
    const text = single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? bare;
    if (space === undefined) {
      if (text === undefined) throw badArgument('pipe', 'a command whose quotes are closed', command);
      words.push((isOpen ? words.pop() : '') + text);
    }
    isOpen = space === undefined;
  }
  return words;
}
