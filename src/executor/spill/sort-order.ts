/**
 * Puts keys in the order of `compareKeys`, stably, mostly without comparing them.
 *
 * Numbers, dates, strings and arrays of those are read as a series of 32-bit words. Rows are radix-sorted by the first
 * word, and only the rows that tie go on to the next. A stretch whose keys are of mixed or other kinds is compared.
 */
import { codeUnitAt } from '../../codec/code-unit.ts';
import { compareKeys } from '../../codec/keys.ts';
import { isInt32 } from './fingerprint.ts';
import { RadixSorter } from './radix.ts';

/** Stretches shorter than this are compared. */
const SHORT_RANGE = 12;
const SIGN = 1 << 31;

/** The row numbers of `keys` in sorted order. Equal keys keep their order in both directions. */
export function sortOrder(keys: ArrayLike<unknown>, ascending: boolean): Int32Array {
  const order = new Int32Array(keys.length);
  // Descending is ascending read backwards, if ties start out backwards too.
  for (let i = 0; i < order.length; i++) order[i] = ascending ? i : order.length - 1 - i;
  sortRange(new RadixSorter(order), keys, 0, order.length);
  return ascending ? order : order.reverse();
}

/** `keys` is indexed by row number. */
function sortRange(sorter: RadixSorter, keys: ArrayLike<unknown>, start: number, end: number): void {
  if (end - start < SHORT_RANGE) compareRange(sorter.order, keys, start, end);
  else if (keys instanceof Int32Array) sortIntegers(sorter, keys, start, end);
  else if (keys instanceof Float64Array) sortFloats(sorter, keys, start, end);
  else sortByKind(sorter, keys as unknown[], start, end);
}

function sortByKind(sorter: RadixSorter, keys: unknown[], start: number, end: number): void {
  const { order } = sorter;
  const all = (test: (key: unknown) => boolean): boolean => {
    for (let i = start; i < end; i++) if (!test(keys[order[i]])) return false;
    return true;
  };
  if (all((key) => typeof key === 'string')) sortStrings(sorter, keys as string[], start, end);
  else if (all(isInt32)) sortIntegers(sorter, keys as number[], start, end);
  else if (all((key) => typeof key === 'number') || all(isDate)) sortFloats(sorter, keys as number[], start, end);
  else if (start === 0 && end === keys.length && all(isTupleLike(keys[0]))) sortTuples(sorter, keys as unknown[][]);
  else compareRange(order, keys, start, end);
}

const isDate = (key: unknown): boolean => key instanceof Date && key.constructor === Date;
const isTupleLike = (first: unknown) => (key: unknown) =>
  Array.isArray(key) &&
  key.constructor === Array &&
  Array.isArray(first) &&
  key.length === first.length &&
  key.length <= 8;

function sortIntegers(sorter: RadixSorter, keys: ArrayLike<number>, start: number, end: number): void {
  const { order, words } = sorter;
  for (let i = start; i < end; i++) words[i] = keys[order[i]] ^ SIGN;
  sorter.sort(start, end);
}

const float = new DataView(new ArrayBuffer(8));
const NAN_WORD = compareKeys(Number.NaN, 0) > 0 ? -1 : 0;

/** Half of a number's bits, changed so that they sort as the number does. `offset` 0 is the more significant half. */
function floatWord(key: number, offset: 0 | 4): number {
  if (Number.isNaN(key)) return NAN_WORD;
  float.setFloat64(0, key + 0); // -0 + 0 is 0
  const word = float.getInt32(offset);
  return key < 0 ? ~word : offset === 0 ? word ^ SIGN : word;
}

function sortFloats(sorter: RadixSorter, keys: ArrayLike<number | Date>, start: number, end: number): void {
  const { order, words } = sorter;
  for (let i = start; i < end; i++) words[i] = floatWord(+keys[order[i]], 0);
  sorter.sort(start, end);
  for (let from = start, to = start; from < end; from = to) {
    to = sorter.endOfTies(from, end);
    if (to - from === 1) continue;
    for (let i = from; i < to; i++) words[i] = floatWord(+keys[order[i]], 4);
    sorter.sort(from, to);
  }
}

function sortStrings(sorter: RadixSorter, keys: string[], start: number, end: number): void {
  const { order, words } = sorter;
  /** Stretches still to sort, each with the number of characters that its keys share. */
  const work = [{ start, end, depth: 0 }];
  for (let range = work.pop(); range !== undefined; range = work.pop()) {
    const depth = sharedLength(order, keys, range.start, range.end, range.depth);
    const width = fillStringWords(sorter, keys, range.start, range.end, depth);
    sorter.sort(range.start, range.end);
    for (let from = range.start, to = from; from < range.end; from = to) {
      to = sorter.endOfTies(from, range.end);
      const ended = width === 1 ? words[from] === 0 : (words[from] & 0xff) === 0;
      if (ended || to - from === 1) continue;
      if (to - from < SHORT_RANGE) compareRange(order, keys, from, to);
      else work.push({ start: from, end: to, depth: depth + width });
    }
  }
}

/** How many characters all the keys share, given that they share `known`. Skips the common start of paths and URLs. */
function sharedLength(order: Int32Array, keys: string[], start: number, end: number, known: number): number {
  const first = keys[order[start]];
  let shared = first.length;
  for (let i = end - 1; i > start && shared > known; i--) {
    const key = keys[order[i]];
    if (key === first) continue;
    const most = Math.min(shared, key.length);
    let at = known;
    while (at < most && codeUnitAt(key, at) === codeUnitAt(first, at)) at++;
    shared = at;
  }
  return shared;
}

/** A character counts as its code plus one, and the end as 0. Returns how many fit a word: four, or one if any is wide. */
function fillStringWords(sorter: RadixSorter, keys: string[], start: number, end: number, depth: number): number {
  const { order, words } = sorter;
  let seen = 0;
  for (let i = start; i < end && seen <= 0xff; i++) {
    const key = keys[order[i]];
    const { length } = key;
    let word = 0;
    for (let at = depth; at < depth + 4; at++) {
      const code = at < length ? codeUnitAt(key, at) + 1 : 0;
      seen |= code;
      word = (word << 8) | code;
    }
    words[i] = word;
  }
  if (seen <= 0xff) return 4;
  for (let i = start; i < end; i++) {
    const key = keys[order[i]];
    words[i] = depth < key.length ? codeUnitAt(key, depth) + 1 : 0;
  }
  return 1;
}

/** Sorts all rows by the first element, then each stretch of ties by the second, and so on. */
function sortTuples(sorter: RadixSorter, keys: unknown[][]): void {
  const { order } = sorter;
  let ranges = [0, keys.length];
  for (let element = 0; element < keys[0].length && ranges.length > 0; element++) {
    const column = keys.map((key) => key[element]);
    const ties: number[] = [];
    for (let i = 0; i < ranges.length; i += 2) {
      const end = ranges[i + 1];
      sortRange(sorter, column, ranges[i], end);
      if (element === keys[0].length - 1) continue;
      for (let from = ranges[i], to = from + 1; from < end; from = to++) {
        while (to < end && compareKeys(column[order[from]], column[order[to]]) === 0) to++;
        if (to - from > 1) ties.push(from, to);
      }
    }
    ranges = ties;
  }
}

function compareRange(order: Int32Array, keys: ArrayLike<unknown>, start: number, end: number): void {
  if (end - start >= SHORT_RANGE) {
    const rows = Array.from(order.subarray(start, end)).sort((a, b) => compareKeys(keys[a], keys[b]));
    order.set(rows, start);
    return;
  }
  for (let i = start + 1; i < end; i++) {
    const row = order[i];
    let at = i;
    for (; at > start && compareKeys(keys[order[at - 1]], keys[row]) > 0; at--) order[at] = order[at - 1];
    order[at] = row;
  }
}
