/** The sources without columns: lines, whole texts and whole files. */
import { constants } from 'node:buffer';
import { formatBytes } from '../../display/numbers.ts';
import type { Chunks, Input } from '../source/input.ts';
import { badInput, Flaw } from '../source/problems.ts';
import type { InputFormat, SplitOptions } from '../source/source.ts';
import { countLineEnds, lineCutter } from './blocks.ts';
import {
  firstInvalidLine,
  invalidText,
  type RecordSettings,
  readRecords,
  recordSettings,
  type TextOptions,
  textCuts,
} from './records.ts';
import { TextFile } from './text-file.ts';

export interface TextFileOptions extends Omit<TextOptions, 'onError'> {
  /** For a line with bytes that are not valid text. `replace` puts U+FFFD for them, as Spark does. Defaults to `fail`. */
  readonly onError?: 'fail' | 'skip' | 'replace';
}

export interface WholeTextOptions extends Pick<TextOptions, 'partitions' | 'encoding'> {
  /** `replace` puts U+FFFD for bytes that are not valid text. Defaults to `fail`. */
  readonly onError?: 'fail' | 'replace';
}

function splitLines(text: string): string[] {
  const lines = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

export const lineFraming = (file: TextFile) => ({
  dataStart: file.origin,
  isCuttable: true,
  cutterAt: () => lineCutter,
  whyTooLong: 'the file may have no line ends',
});

export const textFile: InputFormat<TextFileOptions, RecordSettings> = {
  prepare: async (_files, options, { settings }) => recordSettings(options, settings),
  cuts: textCuts,
  async *read(input, range, settings, context) {
    const file = await TextFile.open(input, range, settings, context);
    try {
      yield* readRecords(file, range, { ...lineFraming(file), parse: splitLines }, settings, context);
    } finally {
      await file.close();
    }
  },
};

const MAX_BINARY_BYTES = 2 ** 31 - 1;

/** A copy, so that a small file does not keep a larger buffer alive. */
async function wholeFile(input: Input, chunks: Chunks, maxBytes: number): Promise<Buffer> {
  const refusal = () =>
    badInput(input.name, `it is larger than the ${formatBytes(maxBytes)} that one value can hold`, 'Read it by lines.');
  if ((input.size ?? 0) > maxBytes) throw refusal();
  const parts: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of chunks) {
      parts.push(chunk);
      size += chunk.length;
      if (size > maxBytes) throw refusal();
    }
  } catch (error) {
    if (!(error instanceof Flaw)) throw error;
    throw badInput(`${input.name}, line ${countLineEnds(Buffer.concat(parts)) + 1}`, error.message, error.remedy);
  }
  return Buffer.concat(parts);
}

export const wholeTextFiles: InputFormat<WholeTextOptions, RecordSettings> = {
  prepare: async (_files, options, { settings }) => recordSettings(options, settings),
  cuts: async () => [],
  async *read(input, range, settings, context) {
    const file = await TextFile.open(input, range, settings, context);
    try {
      const bytes = await wholeFile(input, file.from(file.origin, Infinity), constants.MAX_STRING_LENGTH);
      const text = settings.onError === 'replace' ? file.encoding.decodeLossily(bytes) : file.encoding.decode(bytes);
      if (text === undefined) {
        const line = firstInvalidLine(bytes, file.encoding) + 1;
        const { message, remedy } = invalidText(file.encoding);
        throw badInput(`${input.name}, line ${line}`, message, remedy);
      }
      yield [[input.name, text]];
    } finally {
      await file.close();
    }
  },
};

export const binaryFiles: InputFormat<SplitOptions, null> = {
  prepare: async () => null,
  cuts: async () => [],
  async *read(input) {
    yield [[input.name, await wholeFile(input, input.read(0), MAX_BINARY_BYTES)]];
  },
};
