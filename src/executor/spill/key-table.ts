/**
 * Numbers distinct keys 0, 1, 2 … in order of arrival, so that an operator can keep its data in plain columns.
 *
 * Keys are found by fingerprint in an open-addressed table on a typed array. In front of it, an array indexed by the
 * key itself answers for whole numbers, as far up as there are keys enough to fill an eighth of it. Each key takes its
 * own path, so keys that change their kind halfway need no rebuilding.
 */
import { keysEqual } from '../../codec/keys.ts';
import { Column } from './column.ts';
import { fingerprint, HASHED, isInt32, PAIR, PRINT_WORDS } from './fingerprint.ts';
import { prefetch } from './prefetch.ts';
import { Meter } from './size.ts';

/** Keys that are looked up together. */
const BLOCK_ROWS = 256;

/** A fingerprint, and the key's id plus one; all zero when empty. */
const SLOT_WORDS = PRINT_WORDS + 1;
const NO_IDS = new Int32Array(0);

/** Scratch space, shared because no user code runs while it is in use. */
const scratch = {
  prints: new Int32Array(BLOCK_ROWS * PRINT_WORDS),
  homes: new Int32Array(BLOCK_ROWS),
  /** The rows that the direct array could not answer for. */
  waiting: new Int32Array(BLOCK_ROWS),
  misses: new Int32Array(BLOCK_ROWS),
};

export class KeyTable {
  /** By id. */
  readonly keys = new Column();
  /** Probed linearly, and at most half full. */
  private slots = new Int32Array(4 * SLOT_WORDS);
  private filled = 0;
  /** For a small whole number, its id plus one. 0 leaves the question to `slots`. */
  private direct = NO_IDS;
  private readonly meter = new Meter();
  private keyBytes = 0;

  get size(): number {
    return this.keys.length;
  }

  get bytes(): number {
    return this.keyBytes + this.slots.byteLength + this.direct.byteLength;
  }

  /** The key's id. A new key gets the id `size`. */
  intern(key: unknown): number {
    const id = this.directId(key);
    if (id >= 0) return id;
    const { prints } = scratch;
    fingerprint(key, prints, 0);
    return this.search(key, 0, hashOf(prints, 0), true);
  }

  /** Fills `ids` with the ids of the keys from `start` on. */
  internAll(keys: ArrayLike<unknown>, start: number, ids: Int32Array): void {
    for (let at = 0; at < ids.length; at += BLOCK_ROWS) this.lookUpBlock(keys, start, ids, at, true);
  }

  /** The ids of `keys`, with -1 for those that are unknown. */
  findAll(keys: ArrayLike<unknown>): Int32Array {
    const ids = new Int32Array(keys.length);
    for (let at = 0; at < ids.length; at += BLOCK_ROWS) this.lookUpBlock(keys, 0, ids, at, false);
    return ids;
  }

  private lookUpBlock(keys: ArrayLike<unknown>, start: number, ids: Int32Array, first: number, add: boolean): void {
    const end = Math.min(first + BLOCK_ROWS, ids.length);
    const { prints, homes, waiting, misses } = scratch;
    const hasDirect = this.direct.length > 0;
    if (hasDirect) for (let row = first; row < end; row++) ids[row] = this.directId(keys[start + row]);
    let count = 0;
    for (let row = first; row < end; row++) {
      if (hasDirect && ids[row] >= 0) continue;
      fingerprint(keys[start + row], prints, count * PRINT_WORDS);
      waiting[count++] = row;
    }
    const missed = findAtHome(this.slots, count, ids);
    for (let i = 0; i < missed; i++) {
      const at = misses[i];
      const key = keys[start + waiting[at]];
      // An earlier row of this block may have added the key.
      const id = this.directId(key);
      ids[waiting[at]] = id >= 0 ? id : this.search(key, at * PRINT_WORDS, homes[at], add);
    }
  }

  private directId(key: unknown): number {
    return isInt32(key) && key >= 0 && key < this.direct.length ? this.direct[key | 0] - 1 : -1;
  }

  /** `print` is where the key's fingerprint is in `prints`. */
  private search(key: unknown, print: number, hash: number, add: boolean): number {
    const { slots } = this;
    const { prints } = scratch;
    const mask = slots.length - SLOT_WORDS;
    const kind = prints[print + 2];
    let at = hash & mask;
    for (; slots[at + 2] !== 0; at = (at + SLOT_WORDS) & mask) {
      if (slots[at] !== prints[print] || slots[at + 1] !== prints[print + 1] || slots[at + 2] !== kind) continue;
      const id = slots[at + PRINT_WORDS] - 1;
      if (kind === HASHED && !same(this.keys.get(id), key)) continue;
      if (isInt32(key)) this.setDirect(key, id);
      return id;
    }
    return add ? this.insert(key, print, at) : -1;
  }

  /** `at` is the empty slot where the search ended. */
  private insert(key: unknown, print: number, at: number): number {
    const { slots, size: id } = this;
    this.keys.push(typeof key === 'number' ? key : detached(key));
    this.keyBytes += this.meter.weigh(key);
    if (isInt32(key) && this.setDirect(key, id)) return id;
    for (let word = 0; word < PRINT_WORDS; word++) slots[at + word] = scratch.prints[print + word];
    slots[at + PRINT_WORDS] = id + 1;
    if (2 * SLOT_WORDS * ++this.filled > slots.length) this.slots = doubled(slots);
    return id;
  }

  /** False if the key is out of reach. */
  private setDirect(key: number, id: number): boolean {
    if (key < 0 || key > 8 * this.size) return false;
    if (key >= this.direct.length) {
      const direct = new Int32Array(Math.max(16, 2 ** (32 - Math.clz32(key))));
      direct.set(this.direct);
      this.direct = direct;
    }
    this.direct[key | 0] = id + 1;
    return true;
  }
}

/**
 * Sets the ids of the waiting rows whose fingerprint alone finds them, at the first try. Lists the others in `misses`,
 * and counts them. A hash has yet to be confirmed, and a number may have to move to the direct array.
 *
 * No loop here has anything to decide, so the processor never guesses wrong.
 */
function findAtHome(slots: Int32Array, count: number, ids: Int32Array): number {
  const { prints, homes, waiting, misses } = scratch;
  const mask = slots.length - SLOT_WORDS;
  const step = PRINT_WORDS;
  for (let i = 0; i < count; i++) homes[i] = hashOf(prints, i * step);
  prefetch(slots, homes, count, mask);
  let missed = 0;
  for (let i = 0, print = 0; i < count; i++, print += step) {
    const at = homes[i] & mask;
    const kind = prints[print + 2];
    const differs = (slots[at] ^ prints[print]) | (slots[at + 1] ^ prints[print + 1]) | (slots[at + 2] ^ kind);
    ids[waiting[i]] = slots[at + step] - 1;
    misses[missed] = i;
    missed += +(differs !== 0) | +(kind < PAIR);
  }
  return missed;
}

/** All the bits of a fingerprint, mixed into all of the result's. */
function hashOf(words: Int32Array, at: number): number {
  let hash = Math.imul(words[at] ^ Math.imul(words[at + 2], 0x27d4eb2f), 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ words[at + 1], 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function doubled(old: Int32Array): Int32Array<ArrayBuffer> {
  const slots = new Int32Array(2 * old.length);
  const mask = slots.length - SLOT_WORDS;
  for (let from = 0; from < old.length; from += SLOT_WORDS) {
    if (old[from + 2] === 0) continue;
    let at = hashOf(old, from) & mask;
    while (slots[at + 2] !== 0) at = (at + SLOT_WORDS) & mask;
    for (let word = 0; word < SLOT_WORDS; word++) slots[at + word] = old[from + word];
  }
  return slots;
}

/** `keysEqual`, quicker for the usual case: a hash has matched, and the keys are equal strings or flat arrays. */
function same(known: unknown, key: unknown): boolean {
  if (typeof key === 'string') return known === key;
  if (Array.isArray(key) && Array.isArray(known) && key.length === known.length) {
    let i = 0;
    while (i < key.length && key[i] === known[i]) i++;
    if (i === key.length) return true;
  }
  return keysEqual(known, key);
}

/**
 * An equal value that is safe to keep for long. V8 stores a substring of 13 characters or more as a view that keeps
 * its whole parent alive, such as the block of a file that a word came from; joining and cutting copies it.
 * Long strings are left to the `HeapWatch`: they cost more to copy, and hide less.
 */
export function detached(value: unknown): unknown {
  if (typeof value === 'string') return value.length < 13 || value.length > 64 ? value : ` ${value}`.slice(1);
  if (!Array.isArray(value) || value.constructor !== Array) return value;
  return value.map((member) => (typeof member === 'string' ? detached(member) : member));
}
