/**
 * Tells the user's stack frames from tshell's, and finds the source line that a frame points at. A user's function keeps
 * its file name and position when it travels, so a frame from an executor resolves here like a local one.
 */
import { readFileSync } from 'node:fs';
import { findSourceMap } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Lines and columns count from 1. */
export interface Frame {
  readonly name?: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Code that tshell generates is compiled under a name with this prefix. */
export const GENERATED = 'tshell:';

const ownFile = fileURLToPath(import.meta.url);
const ownFolder = `${dirname(ownFile).replace(/\/(chunks|errors)$/, '')}/`;
const FRAME = /^\s+at (?:async )?(?:(.*?) \()?(.+?):(\d+):(\d+)\)?$/;

function isEngine(file: string): boolean {
  // In a container the bundle stands alone, and its folder may hold the user's files too.
  const own = ownFile.endsWith('runtime.cjs') ? file === ownFile : file.startsWith(ownFolder);
  return own || file.startsWith('node:') || file.startsWith(GENERATED);
}

/** The frames of a V8 stack trace that are neither tshell's nor Node's, innermost first. */
export function userFrames(stack: string | undefined): Frame[] {
  return (stack ?? '').split('\n').flatMap((text) => {
    const match = FRAME.exec(text);
    if (!match) return [];
    const file = match[2].startsWith('file:///') ? fileURLToPath(match[2]) : match[2];
    return isEngine(file) ? [] : [{ name: match[1], file, line: Number(match[3]), column: Number(match[4]) }];
  });
}

/** Keeps the message, the user's frames, and lines that are not V8's frames, such as Java's. */
export function withoutEngineFrames(stack: string): string {
  const isNative = (line: string): boolean => /^\s+at .*(<anonymous>|\(index \d+\))\)?$/.test(line);
  const lines = stack.split('\n').filter((line) => !isNative(line) && (!FRAME.test(line) || userFrames(line).length));
  return lines.join('\n');
}

/** A line of a stack from another thread, through the source map that Node holds here for its file, as under tsx. */
export function sourceMapped(line: string): string {
  const [frame] = userFrames(line);
  const entry = frame && findSourceMap(frame.file)?.findEntry(frame.line - 1, frame.column - 1);
  if (!entry || !('originalSource' in entry)) return line;
  const file = entry.originalSource.startsWith('file:') ? fileURLToPath(entry.originalSource) : entry.originalSource;
  return formatFrame({ ...frame, file, line: entry.originalLine + 1, column: entry.originalColumn + 1 });
}

export function formatFrame({ name, file, line, column }: Frame): string {
  return name ? `    at ${name} (${file}:${line}:${column})` : `    at ${file}:${line}:${column}`;
}

const sources = new Map<string, string>();

/** Records the text of code that has no file, such as a cell. */
export function registerSource(file: string, text: string): void {
  sources.set(file, text);
}

export function sourceLine({ file, line }: Frame): string | undefined {
  try {
    return (sources.get(file) ?? readFileSync(file, 'utf8')).split(/\r?\n/)[line - 1];
  } catch {
    return undefined;
  }
}
