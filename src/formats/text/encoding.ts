/**
 * Text is cut into records as bytes, which works where an ASCII byte always means that character: UTF-8 and the
 * one-byte code pages. Every other encoding is turned into UTF-8 first.
 */
import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { TshellError } from '../../errors/error.ts';
import type { Chunks } from '../source/input.ts';

export interface Encoding {
  readonly name: string;
  /** Present where the file's bytes cannot be cut as they are. `decode` then takes what this gives. */
  readonly toUtf8?: (chunks: Chunks) => Chunks;
  /** `undefined` if the bytes are not valid. */
  decode(bytes: Buffer): string | undefined;
  /** Puts U+FFFD for what is not valid. */
  decodeLossily(bytes: Buffer): string;
}

const UTF8: Encoding = {
  name: 'utf-8',
  decode: (bytes) => (isAscii(bytes) ? bytes.toString('latin1') : isUtf8(bytes) ? bytes.toString() : undefined),
  decodeLossily: (bytes) => bytes.toString(),
};

const MARKS: readonly [mark: string, encoding: string][] = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
  ['\x84\x31\x95\x33', 'gb18030'],
];

export function byteOrderMark(head: Buffer): { encoding: string; length: number } | undefined {
  const start = head.toString('latin1', 0, 4);
  const found = MARKS.find(([mark]) => start.startsWith(mark));
  return found && { encoding: found[1], length: found[0].length };
}

/** Never valid in UTF-8. It stands for bad input, so that the usual reader finds the line and applies `onError`. */
const INVALID = Buffer.from([0xff]);

function markInvalid(text: string, invalid: RegExp): Buffer {
  if (!invalid.test(text)) return Buffer.from(text);
  return Buffer.concat(text.split(invalid).flatMap((part, i) => [...(i ? [INVALID] : []), Buffer.from(part)]));
}

/** Node's TextDecoder will not do: in Node 20 it reads windows-1252 as Latin-1, which loses the euro sign. */
export function loadEncoding(name: string): Encoding {
  if (/^utf-?8(-sig)?$/i.test(name)) return UTF8;
  // iconv-lite also knows these, which are no way to store text.
  if (/^(base64|hex|binary)$/i.test(name) || !iconv.encodingExists(name)) {
    throw new TshellError('BAD_OPTION', `There is no encoding ${JSON.stringify(name)}.`, {
      remedy: "Use a name such as 'utf-8', 'utf-16le', 'windows-1252', 'gb18030' or 'shift_jis'.",
    });
  }
  const decodeLossily = (bytes: Buffer): string => iconv.decode(bytes, name, { stripBOM: false });
  // Characters that cannot be written become one question mark each, so only a wide encoding needs more bytes.
  if (iconv.encode('a中한あ', name).length === 4) {
    const decode = (bytes: Buffer): string | undefined => {
      const text = decodeLossily(bytes);
      return text.includes('\ufffd') ? undefined : text;
    };
    return { name, decode, decodeLossily };
  }
  const isUtf16 = /^(utf-?16|ucs-?2)/i.test(name);
  const invalid = isUtf16 ? /\p{Surrogate}/u : /\ufffd/;
  async function* toUtf8(chunks: Chunks): Chunks {
    const decoder = iconv.getDecoder(name, { stripBOM: false });
    let halfPair = '';
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      const text = halfPair + decoder.write(chunk);
      halfPair = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      yield markInvalid(text.slice(0, text.length - halfPair.length), invalid);
    }
    yield markInvalid(halfPair + (decoder.end() ?? ''), invalid);
    if (isUtf16 && size % 2) yield INVALID;
  }
  return { ...UTF8, name, toUtf8 };
}
