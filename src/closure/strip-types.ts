/**
 * TypeScript to JavaScript with every token left at its line and column, so that stack frames need no source map.
 * Sucrase keeps lines but closes the gaps that types leave; its source map says where to open them again.
 */
import { SourceMap, type SourceMapPayload } from 'node:module';
import type { Options } from 'sucrase';

/**
 * Where a token is in the text that it was mapped to, which may hold a type before it or after it. One before it must be
 * passed over, and one after it may have the same letters, as in `n: number`.
 */
function offsetOf(token: string, text: string): number {
  const isFirst = text.startsWith(token) && !/^[\p{ID_Continue}$]/u.test(text.slice(token.length));
  return isFirst ? 0 : text.lastIndexOf(token);
}

function realign(map: SourceMap, line: number, stripped: string, original: string): string {
  const pieces: { text: string; column: number }[] = [];
  let originalEnd = original.length;
  for (let end = stripped.length; end > 0; ) {
    const entry = map.findEntry(line, end - 1);
    if (!('generatedLine' in entry) || entry.generatedLine !== line) return stripped;
    const text = stripped.slice(entry.generatedColumn, end);
    const offset = text.trim() ? offsetOf(text.trimEnd(), original.slice(entry.originalColumn, originalEnd)) : -1;
    pieces.push({ text, column: offset < 0 ? 0 : entry.originalColumn + offset });
    end = entry.generatedColumn;
    originalEnd = entry.originalColumn;
  }
  return pieces.reduceRight((result, { text, column }) => result.padEnd(column) + text, '');
}

const NAMESPACE =
  /^[ \t]*(?:export[ \t]+)?namespace[ \t]+[\w$.]+\s*\{[^}]*?\bexport\s+(?:const|let|var|function|class|enum|async)\b/gm;

/** Sucrase takes every namespace for types, and would drop its values without a word. */
function refuseNamespaces(code: string, stripped: string): void {
  for (const { index } of code.matchAll(NAMESPACE)) {
    const line = code.slice(0, index).split('\n').length;
    if (stripped.split('\n')[line - 1].includes('namespace')) continue;
    const error = new SyntaxError('A namespace that holds values is not supported; use an object or a module');
    throw Object.assign(error, { pos: index, loc: { line, column: 1 } });
  }
}

/**
 * `import` and `export` stay as they are; with `dropUnusedImports`, an import that is used only as a type goes, as under
 * tsc. Throws a SyntaxError whose `loc` has a line and a column, both from 1.
 */
export function stripTypes(code: string, { dropUnusedImports = false } = {}): string {
  if (!code.trim()) return code;
  // Loaded on first use: most cells have no types.
  const { transform } = require('sucrase') as typeof import('sucrase');
  const options: Options = {
    transforms: ['typescript'],
    disableESTransforms: true,
    keepUnusedImports: !dropUnusedImports,
  };
  // The first pass has no file name, which would go into its messages. Plain JavaScript needs no second.
  const result = transform(code, options);
  if (result.code === code) return code;
  refuseNamespaces(code, result.code);
  const { sourceMap } = transform(code, {
    ...options,
    filePath: 'a.ts',
    sourceMapOptions: { compiledFilename: 'a.js' },
  });
  const map = new SourceMap(sourceMap as SourceMapPayload);
  const originals = code.split('\n');
  return result.code
    .split('\n')
    .map((text, line) => (text === originals[line] ? text : realign(map, line, text, originals[line] ?? '')))
    .join('\n');
}
