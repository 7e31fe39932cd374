const PIECE = /(\s+)|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)|./gs;

/** Splits text by POSIX quoting, as Spark does options and commands. Nothing is expanded. Undefined if a quote stays open. */
export function shellWords(text: string): string[] | undefined {
  const words: string[] = [];
  let isOpen = false;
  for (const [, space, single, double, escaped, bare] of text.matchAll(PIECE)) {
    const piece = single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? bare;
    if (space === undefined) {
      if (piece === undefined) return undefined;
      words.push((isOpen ? words.pop() : '') + piece);
    }
    isOpen = space === undefined;
  }
  return words;
}
