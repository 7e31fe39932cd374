/** What values weigh in memory, on the heap or outside it. Estimates are sampled, cheap and repeatable. */

const SLOT_BYTES = 8;
const OBJECT_BYTES = 32;
const STRING_BYTES = 32;
const VIEW_BYTES = 192;
/** What a Map, a Set or an object used as one spends on each entry. */
const ENTRY_BYTES = 40;
/** Members of a larger collection that stand for all of it. */
const SAMPLES = 16;
const MAX_OBJECTS = 4096;
const MAX_DEPTH = 256;
const WIDE = /[^\0-\xff]/;

/** The bytes that holding `value` in an array costs, with everything that it refers to. */
export function estimateSize(value: unknown): number {
  return sizeOf(value, undefined, 0);
}

/** V8 answers the test at once for a string that it stores with one byte a character. */
function characterBytes(text: string): number {
  return text.length > 32 && WIDE.test(text) ? 2 : 1;
}

function sizeOf(value: unknown, seen: Set<object> | undefined, depth: number): number {
  if (typeof value === 'string') return STRING_BYTES + characterBytes(value) * value.length;
  if (typeof value === 'number') return (value | 0) === value ? SLOT_BYTES : SLOT_BYTES + 16;
  if (typeof value === 'bigint') return SLOT_BYTES + 16 + value.toString(16).length / 2;
  if (typeof value !== 'object' || value === null) return SLOT_BYTES;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return VIEW_BYTES + value.byteLength;
  if (seen?.has(value)) return SLOT_BYTES;
  if (depth > MAX_DEPTH || (seen?.size ?? 0) > MAX_OBJECTS) return SLOT_BYTES + OBJECT_BYTES;
  seen?.add(value);
  if (Array.isArray(value)) return SLOT_BYTES + 16 + OBJECT_BYTES + membersSize(value, value.length, seen, depth);
  if (value instanceof Map) {
    const members = [...firstOf(value.keys()), ...firstOf(value.values())];
    return 200 + value.size * ENTRY_BYTES + membersSize(members, 2 * value.size, seen, depth);
  }
  if (value instanceof Set) {
    return 200 + value.size * ENTRY_BYTES + membersSize(firstOf(value.values()), value.size, seen, depth);
  }
  const fields = Object.values(value);
  const names = fields.length > 64 ? fields.length * (ENTRY_BYTES + 32) : 0;
  return SLOT_BYTES + OBJECT_BYTES + names + membersSize(fields, fields.length, seen, depth);
}

/** The size of `count` members like `members`. */
function membersSize(members: readonly unknown[], count: number, seen: Set<object> | undefined, depth: number): number {
  const samples = members.length <= 4 * SAMPLES ? members.length : SAMPLES;
  let visited = seen;
  let bytes = 0;
  for (let i = 0; i < samples; i++) {
    // Plain indexing, having seen all kinds of array, would make V8 box the numbers in this one and in its successors.
    const member = Reflect.get(members, samples === members.length ? i : spread(i, members.length));
    if (typeof member === 'object') visited ??= new Set();
    bytes += sizeOf(member, visited, depth + 1);
  }
  return samples === 0 ? 0 : Math.ceil((bytes * count) / samples);
}

function firstOf(members: Iterable<unknown>): unknown[] {
  const first: unknown[] = [];
  for (const member of members) if (first.push(member) === SAMPLES) break;
  return first;
}

/** The `i`th of a series of indexes below `length` that covers the range evenly and follows no period in the data. */
export function spread(i: number, length: number): number {
  return Math.floor((((i + 1) * 0.6180339887498949) % 1) * length);
}

/**
 * Weighs a stream of values, so that the weights add up to about what the values hold. Numbers, strings and binary
 * data are weighed one by one. Small objects are sampled, and the sample is charged for those that were passed over.
 */
export class Meter {
  private gap = 1;
  private passed = 0;
  private samples = 0;
  private strings = 0;
  private width = 1;

  weigh(value: unknown): number {
    if (typeof value === 'string') {
      // Looking at the characters makes V8 copy a concatenation into one piece, so few strings are looked at.
      if ((this.strings++ & 63) === 0) this.width = characterBytes(value);
      return STRING_BYTES + this.width * value.length;
    }
    if (typeof value !== 'object' && typeof value !== 'bigint') return SLOT_BYTES;
    if (ArrayBuffer.isView(value)) return VIEW_BYTES + value.byteLength;
    return ++this.passed < this.gap ? SLOT_BYTES : this.sample(value);
  }

  weighAll(values: ArrayLike<unknown>): number {
    if (ArrayBuffer.isView(values)) return values.length * SLOT_BYTES;
    let bytes = 0;
    for (let i = 0; i < values.length; i++) bytes += this.weigh(values[i]);
    return bytes;
  }

  private sample(value: unknown): number {
    const size = estimateSize(value);
    const bytes = SLOT_BYTES + (size - SLOT_BYTES) * this.passed;
    this.passed = 0;
    this.samples++;
    this.gap = size > 4096 ? 1 : 1 + spread(this.samples, Math.min(this.samples, 32));
    return bytes;
  }
}
