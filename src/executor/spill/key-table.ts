/**
 * Numbers distinct keys 0, 1, 2 … in order of arrival, so that an operator can keep its data in plain columns.
 *
 * There are two open-addressed indexes on typed arrays, and each key chooses its own: a 32-bit integer is stored in its
 * slot, so a look-up touches nothing else; any other key stores its hash there. Keys of mixed kinds need no rebuilding.
 */
import { hashKey, keysEqual } from '../../codec/keys.ts';
import { Column } from './column.ts';
import { Meter } from './size.ts';

/** A search this long means that the keys resonate with the multiplier. */
const LONG_PROBE = 256;

/** Slots of two words, a tag and an id plus one (0 when empty), probed linearly and at most half full. */
class Index {
  slots = new Int32Array(16);
  /** Of offsets into `slots`. */
  mask = 15;
  private shift = 29;
  /** 2³² over the golden ratio, which spaces consecutive tags evenly. */
  private multiplier = 0x9e3779b1 | 0;
  private count = 0;
  private mayReseed = true;

  home(tag: number): number {
    return (Math.imul(tag, this.multiplier) >>> this.shift) << 1;
  }

  /** `at` is the empty slot where the search for `tag` ended. */
  insert(at: number, tag: number, id: number): void {
    this.slots[at] = tag;
    this.slots[at + 1] = id + 1;
    if (4 * ++this.count > this.slots.length) {
      this.shift--;
      this.rebuild(2 * this.slots.length);
      this.mayReseed = true;
    } else if (this.mayReseed && ((at - this.home(tag)) & this.mask) > 2 * LONG_PROBE) {
      this.multiplier = Math.imul(this.multiplier, 0x85ebca6b);
      this.rebuild(this.slots.length);
      this.mayReseed = false;
    }
  }

  private rebuild(length: number): void {
    const old = this.slots;
    const slots = new Int32Array(length);
    const mask = length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = this.home(old[from]);
      while (slots[at + 1] !== 0) at = (at + 2) & mask;
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
    }
    this.slots = slots;
    this.mask = mask;
  }
}

export class KeyTable {
  /** By id. */
  readonly keys = new Column();
  private readonly integers = new Index();
  private readonly others = new Index();
  private readonly meter = new Meter();
  private keyBytes = 0;

  get size(): number {
    return this.keys.length;
  }

  get bytes(): number {
    return this.keyBytes + this.integers.slots.byteLength + this.others.slots.byteLength;
  }

  /** A new key gets the id `size`. */
  intern(key: unknown): number {
    return typeof key === 'number' && (key | 0) === key ? this.integerId(key, true) : this.otherId(key, true);
  }

  /** -1 for an unknown key. */
  find(key: unknown): number {
    return typeof key === 'number' && (key | 0) === key ? this.integerId(key, false) : this.otherId(key, false);
  }

  private integerId(key: number, insert: boolean): number {
    const { slots, mask } = this.integers;
    const tag = key | 0;
    let at = this.integers.home(tag);
    for (; slots[at + 1] !== 0; at = (at + 2) & mask) {
      if (slots[at] === tag) return slots[at + 1] - 1;
    }
    return insert ? this.insert(this.integers, at, tag, key) : -1;
  }

  private otherId(key: unknown, insert: boolean): number {
    const { slots, mask } = this.others;
    const tag = hashKey(key);
    let at = this.others.home(tag);
    for (; slots[at + 1] !== 0; at = (at + 2) & mask) {
      if (slots[at] !== tag) continue;
      const known = this.keys.get(slots[at + 1] - 1);
      if (typeof key === 'string' ? known === key : keysEqual(known, key)) return slots[at + 1] - 1;
    }
    return insert ? this.insert(this.others, at, tag, detached(key)) : -1;
  }

  private insert(index: Index, at: number, tag: number, key: unknown): number {
    const id = this.keys.length;
    index.insert(at, tag, id);
    this.keys.push(key);
    this.keyBytes += this.meter.weigh(key);
    return id;
  }
}

/**
 * An equal value that is safe to keep for long. V8 stores a substring of 13 characters or more as a view that keeps
 * its whole parent alive, such as the block of a file that a word came from; joining and cutting copies it.
 */
export function detached(value: unknown): unknown {
  if (typeof value === 'string') return value.length < 13 ? value : ` ${value}`.slice(1);
  if (!Array.isArray(value) || value.constructor !== Array) return value;
  return value.map((member) => (typeof member === 'string' ? detached(member) : member));
}
