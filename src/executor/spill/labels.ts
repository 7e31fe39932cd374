/** Rows sorted by label: those labelled `n` are `order[starts[n]]` up to `order[starts[n + 1]]`, in arrival order. */
export interface Grouping {
  readonly order: Int32Array;
  readonly starts: Int32Array;
}

/** A small whole number for each row, such as its partition or the id of its key. */
export class Labels {
  /** What one row costs, with the order that `group` makes. */
  static readonly ROW_BYTES = 8;
  length = 0;
  private labels = new Int32Array(16);

  push(label: number): void {
    if (this.length === this.labels.length) this.reserve(1);
    this.labels[this.length++] = label;
  }

  /** Adds `count` rows, and gives their labels for the caller to fill in. */
  extend(count: number): Int32Array {
    this.reserve(count);
    this.length += count;
    return this.labels.subarray(this.length - count, this.length);
  }

  get(row: number): number {
    return this.labels[row];
  }

  clear(): void {
    this.length = 0;
  }

  /** A counting sort. Every label must be less than `count`. */
  group(count: number): Grouping {
    const { labels, length } = this;
    // Counts are kept two places up, so that filling `order` moves each start into its final place.
    const starts = new Int32Array(count + 2);
    for (let row = 0; row < length; row++) starts[labels[row] + 2]++;
    for (let label = 2; label < starts.length; label++) starts[label] += starts[label - 1];
    const order = new Int32Array(length);
    for (let row = 0; row < length; row++) order[starts[labels[row] + 1]++] = row;
    return { order, starts };
  }

  private reserve(more: number): void {
    if (this.length + more <= this.labels.length) return;
    const labels = new Int32Array(Math.max(this.length + more, 2 * this.length));
    labels.set(this.labels);
    this.labels = labels;
  }
}
