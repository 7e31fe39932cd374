/** The encoding of a file without a byte-order mark, from its first bytes. */
import { isUtf8 } from 'node:buffer';
import { Flaw } from '../source/problems.ts';

const LF = 0x0a;

/** UTF-16 gives itself away by ASCII characters, line ends above all, that always have a zero on the same side. */
function utf16Order(head: Buffer, isValidUtf8: boolean): string | undefined {
  const sides = [0, 1].map((side) => {
    let ascii = 0;
    let lineEnds = 0;
    for (let i = 0; i + 1 < head.length; i += 2) {
      const byte = head[i + side];
      if (head[i + 1 - side] !== 0 || byte < 9 || byte > 0x7e) continue;
      ascii++;
      if (byte === LF) lineEnds++;
    }
    return { name: side ? 'utf-16be' : 'utf-16le', ascii, lineEnds };
  });
  const [best, other] = sides.sort((a, b) => b.lineEnds - a.lineEnds || b.ascii - a.ascii);
  const lfBytes = head.reduce((count, byte) => count + Number(byte === LF), 0);
  const isMostlyAscii = best.ascii > 1 && best.ascii > 3 * other.ascii && best.ascii * 20 >= head.length;
  const hasWideLines = best.lineEnds * (isValidUtf8 ? 1.5 : 8) > lfBytes;
  return hasWideLines || (isMostlyAscii && (!lfBytes || best.lineEnds > 0 || head.length % 2 === 0))
    ? best.name
    : undefined;
}

/** A log with a few broken bytes is still UTF-8, and guessing a code page would garble all the rest of it. */
function isMostlyUtf8(head: Buffer): boolean {
  const runs = head.toString('latin1').match(/[\x80-\xff]+/g) ?? [];
  return 2 * runs.filter((run) => isUtf8(Buffer.from(run, 'latin1'))).length >= runs.length;
}

/** Drops a last character that the end of the head may have cut. */
function wholeCharacters(head: Buffer): Buffer {
  let end = head.length;
  while (end > 0 && head.length - end < 3 && (head[end - 1] & 0xc0) === 0x80) end--;
  return head.subarray(0, head[end - 1] >= 0xc0 ? end - 1 : head.length);
}

export async function detectEncoding(head: Buffer, isWhole: boolean): Promise<{ name: string; isGuess: boolean }> {
  const isValidUtf8 = isUtf8(isWhole ? head : wholeCharacters(head));
  const hasZeros = head.includes(0);
  const wide = hasZeros ? utf16Order(head, isValidUtf8) : undefined;
  if (wide) return { name: wide, isGuess: false };
  if (isValidUtf8 || isMostlyUtf8(head)) return { name: 'utf-8', isGuess: false };
  if (hasZeros) {
    throw new Flaw('it holds binary data, not text', 'Read it with sc.binaryFiles, or give its `encoding`.');
  }
  const { guessCodePage } = await import('./code-pages.ts');
  return { name: guessCodePage(head), isGuess: true };
}
