/**
 * Reads what people write by hand: scripts and settings. That is UTF-8, or UTF-16 as Windows saves it, with any line
 * ends. Other encodings are refused, because a wrong guess would silently change the strings in them.
 */
import { readFileSync } from 'node:fs';
import { codeOf, messageOf, TshellError } from '../errors/error.ts';

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? 'utf-16be' : 'utf-8';
}

/** Decodes bytes as they come, into text with no byte-order mark and with `\n` for every line end. */
export class TextReader {
  private decoder: InstanceType<typeof TextDecoder> | undefined;
  private head = Buffer.alloc(0);
  private endedInReturn = false;
  private lines = 1;

  /** `name` is for messages. */
  constructor(private readonly name: string) {}

  read(chunk: Uint8Array, { last = false } = {}): string {
    const bytes = Buffer.concat([this.head, chunk]);
    const isTooShortToTell = !this.decoder && bytes.length < 2 && !last;
    this.head = isTooShortToTell ? bytes : Buffer.alloc(0);
    if (isTooShortToTell) return '';
    this.decoder ??= new TextDecoder(encodingOf(bytes), { fatal: true });
    let decoded: string;
    try {
      decoded = this.decoder.decode(bytes, { stream: !last });
    } catch {
      throw this.unreadable(new TextDecoder(this.decoder.encoding).decode(bytes).split('\ufffd')[0]);
    }
    if (decoded.includes('\0')) throw this.unreadable(decoded.split('\0')[0]);
    const text = (this.endedInReturn ? decoded.replace(/^\n/, '') : decoded).replace(/\r\n?/g, '\n');
    if (decoded) this.endedInReturn = decoded.endsWith('\r');
    this.lines += text.split('\n').length - 1;
    return text;
  }

  private unreadable(goodPart: string): TshellError {
    const line = this.lines + goodPart.split(/\r\n?|\n/).length - 1;
    return new TshellError('BAD_ENCODING', `Line ${line} of ${this.name} is not UTF-8 or UTF-16 text.`, {
      fault: 'usage',
      remedy: 'Save it as UTF-8.',
    });
  }
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission was denied',
};

export function readTextFile(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const reason = REASONS[codeOf(error) ?? ''] ?? messageOf(error);
    throw new TshellError('UNREADABLE_FILE', `Cannot read ${file}: ${reason}.`, { fault: 'usage' });
  }
  return new TextReader(file).read(bytes, { last: true });
}
