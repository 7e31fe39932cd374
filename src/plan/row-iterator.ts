/** The rows that `mapPartitions` gives: read once, with the iterator helpers that Node 20 lacks. All of them are lazy. */
export abstract class RowIterator<T> implements IterableIterator<T> {
  abstract next(): IteratorResult<T>;

  [Symbol.iterator](): this {
    return this;
  }

  map<U>(fn: (row: T, index: number) => U): RowIterator<U> {
    return derive(this, function* (rows, index = 0) {
      for (const row of rows) yield fn(row, index++);
    });
  }

  filter(fn: (row: T, index: number) => unknown): RowIterator<T> {
    return derive(this, function* (rows, index = 0) {
      for (const row of rows) if (fn(row, index++)) yield row;
    });
  }

  flatMap<U>(fn: (row: T, index: number) => Iterable<U>): RowIterator<U> {
    return derive(this, function* (rows, index = 0) {
      for (const row of rows) yield* fn(row, index++);
    });
  }

  take(count: number): RowIterator<T> {
    return derive(this, function* (rows, index = 0) {
      if (count <= 0) return;
      for (const row of rows) {
        yield row;
        if (++index >= count) return;
      }
    });
  }

  drop(count: number): RowIterator<T> {
    return this.filter((_, index) => index >= count);
  }

  forEach(fn: (row: T, index: number) => void): void {
    for (const _ of this.map(fn));
  }

  toArray(): T[] {
    return [...this];
  }
}

class Derived<T> extends RowIterator<T> {
  constructor(private readonly rows: Iterator<T>) {
    super();
  }

  next(): IteratorResult<T> {
    return this.rows.next();
  }
}

function derive<T, U>(rows: Iterable<T>, generate: (rows: Iterable<T>, index?: number) => Iterator<U>): RowIterator<U> {
  return new Derived(generate(rows));
}
