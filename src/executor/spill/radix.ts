/** Below this many rows, counting costs more than it saves. */
const SHORT_RANGE = 48;

/** Sorts stretches of a list of row numbers, stably, by one unsigned 32-bit word for each. */
export class RadixSorter {
  readonly order: Int32Array;
  /** `words[i]` belongs to `order[i]`. The caller fills them, and they are sorted along. */
  readonly words: Int32Array;
  private readonly spareOrder: Int32Array;
  private readonly spareWords: Int32Array;
  private readonly counts = new Int32Array(2049);

  constructor(order: Int32Array) {
    this.order = order;
    this.words = new Int32Array(order.length);
    this.spareOrder = new Int32Array(order.length);
    this.spareWords = new Int32Array(order.length);
  }

  sort(start: number, end: number): void {
    if (end - start < SHORT_RANGE) {
      this.insertionSort(start, end);
      return;
    }
    let { order, words, spareOrder, spareWords } = this;
    let varying = 0;
    for (let i = start; i < end; i++) varying |= words[i] ^ words[start];
    const bits = end - start < 2048 ? 8 : 11;
    const mask = (1 << bits) - 1;
    // Each pass starts at the lowest bit left in which the words differ.
    while (varying !== 0) {
      const shift = 31 - Math.clz32(varying & -varying);
      varying &= ~(mask << shift);
      distribute(order, words, spareOrder, spareWords, this.counts, start, end, shift, mask);
      [order, words, spareOrder, spareWords] = [spareOrder, spareWords, order, words];
    }
    if (order === this.order) return;
    this.order.set(order.subarray(start, end), start);
    this.words.set(words.subarray(start, end), start);
  }

  /** Where the stretch of words that equal the one at `start` ends. */
  endOfTies(start: number, end: number): number {
    let at = start + 1;
    while (at < end && this.words[at] === this.words[start]) at++;
    return at;
  }

  private insertionSort(start: number, end: number): void {
    const { order, words } = this;
    for (let i = start + 1; i < end; i++) {
      const row = order[i];
      const word = words[i];
      let at = i;
      for (; at > start && words[at - 1] >>> 0 > word >>> 0; at--) {
        order[at] = order[at - 1];
        words[at] = words[at - 1];
      }
      order[at] = row;
      words[at] = word;
    }
  }
}

function distribute(
  order: Int32Array,
  words: Int32Array,
  toOrder: Int32Array,
  toWords: Int32Array,
  counts: Int32Array,
  start: number,
  end: number,
  shift: number,
  mask: number,
): void {
  counts.fill(0, 0, mask + 2);
  counts[0] = start;
  for (let i = start; i < end; i++) counts[((words[i] >>> shift) & mask) + 1]++;
  for (let digit = 0; digit < mask; digit++) counts[digit + 1] += counts[digit];
  for (let i = start; i < end; i++) {
    const at = counts[(words[i] >>> shift) & mask]++;
    toOrder[at] = order[i];
    toWords[at] = words[i];
  }
}
