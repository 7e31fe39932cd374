/**
 * Three 32-bit words that stand for a key in a hash table. Equal keys have equal fingerprints. The commonest keys fit
 * whole (a number, a Latin-1 string of up to 11 characters, a pair of 32-bit integers), so finding them follows no
 * pointer and compares no string. Any other key leaves its hash, and a match must be confirmed.
 *
 * The top byte of the third word tells these apart, and is never zero.
 */
import { codeUnitAt } from '../../codec/code-unit.ts';
import { hashKey } from '../../codec/keys.ts';

export const PRINT_WORDS = 3;

const MAX_CHARACTERS = 11;
const NUMBER = 1 << 24;
/** The third word of a fingerprint that is only a hash. */
export const HASHED = 2 << 24;
export const PAIR = 3 << 24;
/** Plus the string's length in the same byte. */
const STRING = 4 << 24;

const float = new Float64Array(1);
const floatWords = new Int32Array(float.buffer);

export function isInt32(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

/** Writes the fingerprint of `key` to `words`, from `at` on. */
export function fingerprint(key: unknown, words: Int32Array, at: number): void {
  if (typeof key === 'string') {
    if (packString(key, words, at)) return;
  } else if (typeof key === 'number' && !Number.isNaN(key)) {
    float[0] = key + 0; // -0 + 0 is 0
    words[at] = floatWords[0];
    words[at + 1] = floatWords[1];
    words[at + 2] = NUMBER;
    return;
  } else if (Array.isArray(key) && key.length === 2 && isInt32(key[0]) && isInt32(key[1])) {
    words[at] = key[0];
    words[at + 1] = key[1];
    words[at + 2] = PAIR;
    return;
  }
  words[at] = hashKey(key);
  words[at + 1] = 0;
  words[at + 2] = HASHED;
}

/** Four characters as one word, or -1 if one is wider than a byte. (So is `ÿÿÿÿ`, which is then merely hashed.) */
function packFour(key: string, at: number): number {
  const a = codeUnitAt(key, at);
  const b = codeUnitAt(key, at + 1);
  const c = codeUnitAt(key, at + 2);
  const d = codeUnitAt(key, at + 3);
  return (a | b | c | d) > 0xff ? -1 : a | (b << 8) | (c << 16) | (d << 24);
}

/** Whole fours of characters fill the first words, and the rest go in the third. False if they do not fit. */
function packString(key: string, words: Int32Array, at: number): boolean {
  const { length } = key;
  if (length > MAX_CHARACTERS) return false;
  const first = length < 4 ? 0 : packFour(key, 0);
  const second = length < 8 ? 0 : packFour(key, 4);
  let rest = 0;
  let seen = 0;
  for (let i = length & ~3; i < length; i++) {
    const code = codeUnitAt(key, i);
    seen |= code;
    rest = (rest << 8) | code;
  }
  words[at] = first;
  words[at + 1] = second;
  words[at + 2] = rest | (STRING + (length << 24));
  return seen <= 0xff && first !== -1 && second !== -1;
}
