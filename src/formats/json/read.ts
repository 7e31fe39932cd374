import { findManifest } from '../manifest.ts';
import { restorer } from '../restore.ts';
import type { Shape } from '../shape.ts';
import type { InputFormat } from '../source/source.ts';
import { lineFraming } from '../text/formats.ts';
import {
  type Framing,
  type Parser,
  type RecordSettings,
  type Reject,
  readRecords,
  recordSettings,
  type TextOptions,
  textCuts,
} from '../text/records.ts';
import { TextFile } from '../text/text-file.ts';
import { DocumentReader, isBlank, parseInto } from './document.ts';
import { parseExact } from './parse.ts';

export interface JsonOptions extends TextOptions {
  /** `true` for one value on each line; `false` for one array, or values over several lines. Unset: detected. */
  readonly lines?: boolean;
}

interface JsonDetails extends RecordSettings {
  readonly lines?: boolean;
  /** Of the rows, if tshell saved them. */
  readonly shape?: Shape;
}

function parseLines(text: string, reject: Reject): unknown[] {
  const rows: unknown[] = [];
  let at = 0;
  for (const line of text.replaceAll('\r', '\n').split('\n')) {
    if (!isBlank(line)) parseInto(rows, line, at, reject);
    at += line.length + 1;
  }
  return rows;
}

function isJson(text: string): boolean {
  try {
    parseExact(text);
    return true;
  } catch {
    return false;
  }
}

/** `head` starts at the first character that is not white space. */
function looksLikeLines(head: string, name: string): boolean {
  if (!/^[[{]/.test(head)) return true;
  const [first, ...others] = head
    .split(/[\r\n]+/, 5)
    .map((line) => line.trim())
    .filter(Boolean);
  if (isJson(first)) return first.startsWith('{') || others.length > 0 || /\.(jsonl|ndjson)(\.\w+)?$/i.test(name);
  // They are lines of which the first is broken if whole values follow: in a document, those have commas between them.
  const areWhole = others.slice(0, 2).every((line) => line[0] === first[0] && isJson(line));
  return others.length > 0 && areWhole;
}

async function readerFor(file: TextFile, { lines, maxRecordBytes }: JsonDetails): Promise<Framing & Parser> {
  const byLines = { ...lineFraming(file), parse: parseLines };
  if (lines) return byLines;
  // One character for each byte, so that an index is an offset. JSON's own signs are all ASCII.
  const head = (await file.head(maxRecordBytes)).bytes.toString('latin1');
  const start = Math.max(0, head.search(/[^ \t\r\n]/));
  if (lines === undefined && looksLikeLines(head.slice(start), file.input.name)) return byLines;
  const isArray = head[start] === '[';
  return new DocumentReader(file.origin + (isArray ? start + 1 : 0), isArray);
}

export const json: InputFormat<JsonOptions, JsonDetails> = {
  async prepare(files, options, context) {
    const settings = recordSettings(options, context.settings);
    const saved = options.lines === false ? undefined : await findManifest('json', files, context);
    return saved ? { ...settings, lines: true, shape: saved.shape } : { ...settings, lines: options.lines };
  },
  cuts: textCuts,
  folderColumns: (found) => found,
  async *read(input, range, details, context) {
    const restore = details.shape && restorer(details.shape);
    const file = await TextFile.open(input, range, details, context);
    try {
      for await (const rows of readRecords(file, range, await readerFor(file, details), details, context)) {
        yield restore ? rows.map((row) => restore(row)) : rows;
      }
    } finally {
      await file.close();
    }
  },
};
