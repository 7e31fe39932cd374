/**
 * The cells typed at the prompt, across runs: one JSON object a line, `{"v":1,"code":"…"}`. The file is only ever
 * appended to, each entry in one write, so any number of shells can share it without a lock.
 */

import { isUtf8 } from 'node:buffer';
import { appendFileSync, closeSync, fchmodSync, fstatSync, mkdirSync, openSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stateDir } from '../config/layout.ts';
import { codeOf } from '../errors/error.ts';
import { readEnd } from '../storage/local-bytes.ts';

const VERSION = 1;
/** Only the end of the file is read, so that start-up does not slow down with the years. */
const READ_BYTES = 2 * 1024 * 1024;
/** A pasted data set would push everything else out of that window. */
const MAX_CELL_LENGTH = 100_000;
const PRIVATE = 0o600;

export function historyFile(env = process.env): string {
  return join(stateDir(env), 'history.jsonl');
}

/** A line that is torn, not UTF-8 or of another version is passed over: better no cell than a changed one. */
function parseEntry(line: Buffer): string[] {
  try {
    const { v, code } = JSON.parse(line.toString().trim());
    return v === VERSION && typeof code === 'string' && code && isUtf8(line) ? [code] : [];
  } catch {
    return [];
  }
}

/** Oldest first. Throws if the file is there but cannot be read. */
export function readHistory(file = historyFile()): string[] {
  try {
    return readEnd(file, READ_BYTES)
      .toString('latin1')
      .split(/[\r\n]+/)
      .flatMap((line) => parseEntry(Buffer.from(line, 'latin1')));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}

export function appendHistory(code: string, file = historyFile()): void {
  if (code.length > MAX_CELL_LENGTH) return;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const descriptor = openSync(file, 'a+', PRIVATE);
  try {
    // Cells hold passwords now and then. A link to /dev/null, which turns history off, is left as it is.
    if (fstatSync(descriptor).isFile()) fchmodSync(descriptor, PRIVATE);
    const endsMidLine = /[^\n]/.test(readEnd(file, 1).toString());
    appendFileSync(descriptor, `${endsMidLine ? '\n' : ''}${JSON.stringify({ v: VERSION, code })}\n`);
  } finally {
    closeSync(descriptor);
  }
}
