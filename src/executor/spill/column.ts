const NO_NUMBERS = new Float64Array(0);
const scratch = new Float64Array(2 ** 15);

/** A copy of some numbers, as 32-bit integers if they all are. */
function narrowCopy(numbers: Float64Array, start: number, end: number): Int32Array | Float64Array {
  if ((numbers[start] | 0) !== numbers[start]) return numbers.slice(start, end);
  const integers = new Int32Array(end - start);
  for (let i = start; i < end; i++) {
    const number = numbers[i];
    const integer = number | 0;
    if (integer !== number || (integer === 0 && 1 / number < 0)) return numbers.slice(start, end);
    integers[i - start] = integer;
  }
  return integers;
}

/**
 * A growing list that keeps numbers unboxed, outside the garbage collector's sight, until the first value of another
 * kind arrives. What it gives out is an Int32Array, a Float64Array or an array, whichever is narrowest.
 */
export class Column {
  length = 0;
  private numbers = NO_NUMBERS;
  /** Holds everything once one value is not a number. */
  private items: unknown[] | undefined = undefined;

  get numeric(): boolean {
    return this.items === undefined;
  }

  get(index: number): unknown {
    return this.items === undefined ? this.numbers[index] : this.items[index];
  }

  set(index: number, value: unknown): void {
    if (this.items === undefined && typeof value === 'number') {
      this.numbers[index] = value;
    } else {
      (this.items ?? this.generalize())[index] = value;
    }
  }

  push(value: unknown): void {
    if (this.items === undefined && typeof value === 'number') {
      if (this.length === this.numbers.length) this.reserve(1);
      this.numbers[this.length] = value;
    } else {
      (this.items ?? this.generalize()).push(value);
    }
    this.length++;
  }

  append(values: ArrayLike<unknown>): void {
    if (this.items === undefined && (values instanceof Int32Array || values instanceof Float64Array)) {
      this.reserve(values.length);
      const { numbers, length } = this;
      // `set` is slow between arrays of different types.
      if (values instanceof Float64Array) numbers.set(values, length);
      else for (let i = 0; i < values.length; i++) numbers[length + i] = values[i];
      this.length += values.length;
    } else {
      for (let i = 0; i < values.length; i++) this.push(values[i]);
    }
  }

  /** A copy of the values from `start` up to `end`. */
  slice(start: number, end: number): ArrayLike<unknown> {
    if (this.items !== undefined) return this.items.slice(start, end);
    return narrowCopy(this.numbers, start, end);
  }

  /** The values at the indexes that `order` lists from `start` up to `end`. */
  gather(order: Int32Array, start: number, end: number): ArrayLike<unknown> {
    if (this.items !== undefined) return this.pick(order, start, end);
    const { numbers } = this;
    const gathered = end - start <= scratch.length ? scratch : new Float64Array(end - start);
    for (let i = start; i < end; i++) gathered[i - start] = numbers[order[i]];
    return narrowCopy(gathered, 0, end - start);
  }

  /** As `gather`, but always an array. */
  pick(order: Int32Array, start: number, end: number): unknown[] {
    const { items, numbers } = this;
    // V8 remembers the widest kind of element that each array literal has held, so each kind has its own.
    if (items !== undefined) {
      const picked: unknown[] = [];
      for (let i = start; i < end; i++) picked.push(items[order[i]]);
      return picked;
    }
    const picked: number[] = [];
    for (let i = start; i < end; i++) picked.push(numbers[order[i]]);
    return picked;
  }

  /** The numbers themselves, with room for `more`. Whoever adds some sets `length`. Only while `numeric`. */
  openNumbers(more: number): Float64Array {
    this.reserve(more);
    return this.numbers;
  }

  /** Empties the column and keeps its room for numbers. */
  clear(): void {
    this.length = 0;
    this.items = undefined;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.numbers.length) return;
    const numbers = new Float64Array(Math.max(8, this.length + more, 2 * this.length));
    numbers.set(this.numbers);
    this.numbers = numbers;
  }

  private generalize(): unknown[] {
    const items: unknown[] = [];
    for (let i = 0; i < this.length; i++) items.push(this.numbers[i]);
    this.items = items;
    this.numbers = NO_NUMBERS;
    return items;
  }
}
