/**
 * Equality, hash and order of keys, all by value. The three agree: two keys are equal exactly when they compare as 0,
 * and equal keys hash alike, in every process. As in a Map, NaN equals NaN and -0 equals 0.
 *
 * Keys of different kinds are never equal, and sort in the order of `Rank`. Any other object is compared as the name
 * of its class and its content (`contentOf`), so the order of its properties does not matter.
 */

import { types } from 'node:util';
import { TshellError } from '../errors/error.ts';
import { privateFieldsOf } from './code/private-fields.ts';
import { prototypeOf, real } from './code/realm.ts';
import { codeUnitAt } from './code-unit.ts';

const Rank = { undefined: 0, null: 1, boolean: 2, number: 3, string: 4, array: 5, object: 6 } as const;

/** Deeper than any real key, and shallower than the stack. */
const MAX_DEPTH = 500;

function badKey(what: string): TshellError {
  return new TshellError('BAD_KEY', `${what} cannot be a key, because keys are compared by value.`, {
    remedy: 'Use a string, a number, or an array or object of those.',
  });
}

function deeper(depth: number): number {
  if (depth >= MAX_DEPTH) throw badKey(`An object that contains itself, or is over ${MAX_DEPTH} levels deep,`);
  return depth + 1;
}

function rankOf(key: unknown): number {
  switch (typeof key) {
    case 'number':
    case 'bigint':
      return Rank.number;
    case 'string':
      return Rank.string;
    case 'boolean':
      return Rank.boolean;
    case 'undefined':
      return Rank.undefined;
    case 'object':
      return key === null ? Rank.null : Array.isArray(key) ? Rank.array : Rank.object;
    default:
      throw badKey(`A ${typeof key}`);
  }
}

/** By name, because each thread has its own copy of a class. A Buffer is a Uint8Array like any other. */
function classNameOf(key: object): string {
  const prototype = prototypeOf(real(key));
  if (prototype === Object.prototype || prototype === null) return 'Object';
  return prototype === Buffer.prototype ? 'Uint8Array' : String(prototype.constructor?.name);
}

/** What tells an object from others of its class, in an order that depends on nothing else. */
function contentOf(held: object, depth: number): ArrayLike<unknown> {
  const key = real(held);
  const prototype = prototypeOf(real(key));
  if (prototype !== Object.prototype) {
    const sorted = (items: Iterable<unknown>) => [...items].sort((a, b) => compare(a, b, depth));
    if (types.isDate(key)) return [key.getTime()];
    if (types.isTypedArray(key)) return key;
    if (types.isMap(key) || types.isSet(key)) return sorted(key);
    if (types.isRegExp(key) || key instanceof URL || key instanceof URLSearchParams) return [String(key)];
    if (key instanceof DataView) return new Uint8Array(key.buffer, key.byteOffset, key.byteLength);
    if (types.isAnyArrayBuffer(key)) return new Uint8Array(key);
    if (types.isBoxedPrimitive(key)) return [key.valueOf()];
    if (key instanceof Promise || key instanceof WeakMap || key instanceof WeakSet) {
      throw badKey(`A ${classNameOf(key)}`);
    }
  }
  const content: unknown[] = types.isNativeError(key) ? [key.message] : [];
  for (const name of Object.keys(key).sort()) content.push(name, (key as Record<string, unknown>)[name]);
  if (prototype !== Object.prototype) for (const [, value] of privateFieldsOf(key)) content.push(value);
  return content;
}

/** NaN comes last. A bigint sorts among the numbers, just after the number of the same value. */
function compareNumbers(a: number | bigint, b: number | bigint): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return (
    Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || Number(typeof a === 'bigint') - Number(typeof b === 'bigint')
  );
}

function compareLists(a: ArrayLike<unknown>, b: ArrayLike<unknown>, depth: number): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const order = compare(a[i], b[i], depth);
    if (order !== 0) return order;
  }
  return Math.sign(a.length - b.length);
}

function compare(a: unknown, b: unknown, depth: number): number {
  if (a === b) return 0;
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : 1;
  if (typeof a === 'number' && typeof b === 'number') return a < b ? -1 : a > b ? 1 : compareNumbers(a, b);
  const rank = rankOf(a);
  const order = Math.sign(rank - rankOf(b));
  if (order !== 0) return order;
  if (rank === Rank.number) return compareNumbers(a as bigint, b as bigint);
  if (rank === Rank.boolean) return a ? 1 : -1;
  const next = deeper(depth);
  if (rank === Rank.array) return compareLists(a as unknown[], b as unknown[], next);
  return (
    compare(classNameOf(a as object), classNameOf(b as object), next) ||
    compareLists(contentOf(a as object, next), contentOf(b as object, next), next)
  );
}

/** A total order: -1, 0 or 1. */
export function compareKeys(a: unknown, b: unknown): number {
  return compare(a, b, 0);
}

const isPlain = (key: object): key is Record<string, unknown> => prototypeOf(real(key)) === Object.prototype;

/** A quick yes for flat keys, which is what a hash table mostly asks for. A no decides nothing. */
function haveSameParts(a: object, b: object): boolean {
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
    return true;
  }
  if (!isPlain(a) || !isPlain(b)) return false;
  const others = Object.keys(b);
  let count = 0;
  for (const name in a) if (name !== others[count++] || a[name] !== b[name]) return false;
  return count === others.length;
}

export function keysEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return Number.isNaN(a) && Number.isNaN(b);
  if (a === null || b === null) return false;
  return haveSameParts(a, b) || compare(a, b, 0) === 0;
}

/** MurmurHash3's finaliser: every bit of the input reaches every bit of the result. */
function mix(input: number): number {
  let hash = Math.imul(input ^ (input >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function combine(hash: number, next: number): number {
  return Math.imul(((hash << 5) | (hash >>> 27)) ^ next, 0x9e3779b1);
}

const float = new Float64Array(1);
const floatWords = new Int32Array(float.buffer);

function hashNumber(key: number): number {
  if ((key | 0) === key) return mix(key | 0);
  // NaN has many bit patterns.
  if (Number.isNaN(key)) return 0x7ff80000;
  float[0] = key;
  return mix(floatWords[0] ^ mix(floatWords[1]));
}

/** From this length on, it is quicker to have V8 copy the characters out than to ask for each. */
const LONG_STRING = 24;
const PIECE_LENGTH = 2048;
const piece = Buffer.alloc(2 * PIECE_LENGTH);
const pieceWords = new Int32Array(piece.buffer, piece.byteOffset, piece.length / 4);

function hashLongString(key: string, length: number): number {
  const words = pieceWords;
  let even = length;
  let odd = 0;
  for (let start = 0; start < length; start += PIECE_LENGTH) {
    const units = Math.min(PIECE_LENGTH, length - start);
    // The last two words may be written only in part.
    const end = ((units + 3) >> 2) << 1;
    words[end - 2] = words[end - 1] = 0;
    piece.write(units === length ? key : key.slice(start, start + units), 'utf16le');
    for (let at = 0; at < end; at += 2) {
      even = absorb(even, words[at]);
      odd = absorb(odd, words[at + 1]);
    }
  }
  return mix(even ^ mix(odd));
}

function absorb(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashString(key: string): number {
  const { length } = key;
  if (length >= LONG_STRING) return hashLongString(key, length);
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < length; i++) hash = Math.imul(hash ^ codeUnitAt(key, i), 0x01000193);
  return mix(hash);
}

function hashAt(key: unknown, depth: number): number {
  if (typeof key === 'string') return hashString(key);
  return typeof key === 'number' ? hashNumber(key) : hashOther(key, depth);
}

function hashList(items: ArrayLike<unknown>, depth: number): number {
  let result = items.length + 1;
  for (let i = 0; i < items.length; i++) result = combine(result, hashAt(items[i], depth));
  return mix(result);
}

/** A sum, which needs no sorting of the names. */
function hashRecord(key: Record<string, unknown>, depth: number): number {
  let sum = 0;
  for (const name of Object.keys(key)) sum = (sum + mix(combine(hashString(name), hashAt(key[name], depth)))) | 0;
  return sum;
}

function hashOther(key: unknown, depth: number): number {
  if (Array.isArray(key)) return hashList(key, deeper(depth));
  if (rankOf(key) !== Rank.object) return ~hashString(String(key));
  const next = deeper(depth);
  const object = key as object;
  const isRecord = isPlain(object) || classNameOf(object) === 'Object';
  return isRecord ? hashRecord(object as Record<string, unknown>, next) : ~hashList(contentOf(object, next), next);
}

/** An int32 whose bits are all well mixed. */
export function hashKey(key: unknown): number {
  return hashAt(key, 0);
}
