/**
 * Guesses the code page of text that is not Unicode. chardet counts the common letter groups of running prose, and a
 * table of names and numbers has too few. So each candidate is first rated by how much of the text it turns into
 * possible words, and chardet only chooses among the best.
 */
import { analyse } from 'chardet';
import iconv from 'iconv-lite';

const SAMPLE_BYTES = 8 * 1024;
/** Signs that turn up in any language, outside words. */
const SIGNS = /^[€£¥§©®°±²³µ·«»¿¡ºª¼½¾×÷–—‘’‚“”„…•™№´\u00a0]$/;

/** The share of the non-ASCII text that is plausible, given the sample as one character for each byte. */
type Rating = (sample: string, name: string) => number;

const wide = (text: string): number => text.replace(/[\0-\x7f]/g, '').length;
const decode = (sample: string, name: string): string => iconv.decode(Buffer.from(sample, 'latin1'), name);
const hasUsualCase = (word: string): boolean => /^(\p{Lu}?[^\p{Lu}]*|[^\p{Ll}]+)$/u.test(word.replaceAll('ß', ''));

function byWords(isWord: (word: string) => boolean): Rating {
  return (sample, name) => {
    const text = decode(sample, name);
    let good = 0;
    for (const { 0: token, index } of text.matchAll(/[ºªµ]|(?:(?![ºªµ])[\p{L}\p{M}])+|[^\0-\x7f]/gu)) {
      const neighbours = (text[index - 1] ?? '') + (text[index + token.length] ?? '');
      const standsApart = /[’´\u00a0–—]/.test(token) || (!wide(neighbours) && !/\p{L}{2}/u.test(neighbours));
      if (SIGNS.test(token) ? standsApart : hasUsualCase(token) && isWord(token)) good += wide(token);
    }
    return text.includes('\ufffd') ? 0 : good / wide(text);
  };
}

/** A word takes all its accented letters from one language, and is not made of them alone. */
function latin(...alphabets: string[]): Rating {
  const languages = alphabets.map((letters) => new RegExp(`^[a-z${letters}]+$`, 'i'));
  return byWords((word) => (word.length === 1 || wide(word) < word.length) && languages.some((l) => l.test(word)));
}

const script = (letters: RegExp): Rating => byWords((word) => letters.test(word));

/** `common` matches the two-byte codes of everyday characters. */
function doubleByte(common: RegExp): Rating {
  return (sample, name) => {
    if (decode(sample, name).includes('\ufffd')) return 0;
    const codes = sample.match(/[\x80-\xff][\s\S]?/g) ?? [];
    return codes.filter((code) => common.test(code)).length / codes.length;
  };
}

const western = latin('àâæçéèêëîïôœùûüÿ', 'äöüß', 'áéíñóúü', 'áâãàçéêíóôõú', 'àèéìòù', 'åäöé', 'æøåé', 'áðéíóúýþæö');
const big5Common = doubleByte(/[\xa1\xa4-\xc6][\x40-\xfe]/);
/** Two in five of Big5's characters end in an ASCII byte, and none of everyday GB18030's do. */
const big5: Rating = (sample, name) => big5Common(sample, name) * (/[\x80-\xff][\x40-\x7e]/.test(sample) ? 1 : 0.7);
const cyrillic = script(/^[а-яёіїєґў]+$/i);

/** The commoner come first and win a tie. The second name is chardet's, where it differs. */
const CANDIDATES: readonly [name: string, rate: Rating, alias?: string][] = [
  ['windows-1252', western, 'iso-8859-1'],
  ['gb18030', doubleByte(/[\xa1\xa3\xa8\xb0-\xd7][\xa1-\xfe]/)],
  ['windows-1251', cyrillic],
  ['windows-1250', latin('ąćęłńóśźż', 'áčďéěíňóřšťúůýžäľô', 'áéíóöőúüű', 'čćđšž', 'ăâîşţ', 'äöüß'), 'iso-8859-2'],
  ['shift_jis', doubleByte(/[\x81-\x83\x88-\x98][\x40-\xfc]/)],
  ['euc-kr', doubleByte(/[\xa1\xa3\xb0-\xc8][\xa1-\xfe]/)],
  ['big5', big5],
  ['euc-jp', doubleByte(/[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]/)],
  ['windows-1254', latin('çğıİöşüâ'), 'iso-8859-9'],
  ['iso-8859-2', latin('ąćęłńóśźż', 'áčďéěíňóřšťúůýžäľô', 'čćđšž')],
  ['koi8-r', cyrillic],
  ['windows-1253', script(/^\p{Script=Greek}+$/u), 'iso-8859-7'],
  ['windows-1255', script(/^\p{Script=Hebrew}+$/u), 'iso-8859-8'],
  ['windows-1256', script(/^\p{Script=Arabic}+$/u)],
  ['macintosh', western],
  ['cp850', western],
  ['cp866', cyrillic],
];

/** chardet's confidence, out of 100, that counts as much as the whole rating; and the least that counts at all. */
const CONFIDENCE_SCALE = 500;
const LEAST_CONFIDENCE = 25;
/** What a candidate must beat the one before it by. */
const PLACE_COST = 0.01;

export function guessCodePage(head: Buffer): string {
  // No code page uses a byte below 0x30 inside a character, so this cuts none in two.
  const words = head.toString('latin1').split(/[\0-\x2f]+/);
  const telling = words.filter((word, i) => /[\x80-\xff]/.test(word) && (i < words.length - 1 || word.length < 64));
  let sample = '';
  for (const word of telling) if (sample.length < SAMPLE_BYTES) sample += `${word} `;
  const confidences = analyse(Buffer.from(sample, 'latin1')).filter((match) => match.confidence >= LEAST_CONFIDENCE);
  const scores = CANDIDATES.map(([name, rate, alias], place) => {
    const match = confidences.find((found) => [name, alias].includes(found.name.toLowerCase()));
    return (rate(sample, name) || 0) + (match?.confidence ?? 0) / CONFIDENCE_SCALE - place * PLACE_COST;
  });
  return CANDIDATES[scores.indexOf(Math.max(...scores))][0];
}
