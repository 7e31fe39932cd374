/**
 * Rows flow through a task as a stream: a plain generator of batches. Where something must be awaited (a file, a user's
 * promise) the generator yields a `Wait`, every consumer passes it on, and only the top of the task awaits it. So one set
 * of operators serves both kinds of work, and a task that never waits pays nothing for the chance.
 */
import type { PairBatch } from '../spill/pairs.ts';

export class Wait {
  /** The promise never rejects. */
  constructor(readonly promise: Promise<unknown>) {}
}

/** Numbers `from` to `to - 1` of the series `start + i * step`, never held in an array. */
export class Span {
  constructor(
    readonly start: number,
    readonly step: number,
    readonly from: number,
    readonly to: number,
  ) {}

  /** Whether V8 can hold all of them as integers, whose arithmetic can be ten times as quick: `%` above all. */
  get isInt32(): boolean {
    const { start, step, from, to } = this;
    return [start + from * step, start + to * step, step].every((number) => Object.is(number | 0, number));
  }
}

/** Rows as `encodeRows` left them. Whoever reads them decodes no more than it needs. */
export class Encoded {
  constructor(readonly bytes: Uint8Array) {}
}

export type Batch = unknown[] | PairBatch | Span | Encoded;
export type Stream<B = Batch> = Generator<B | Wait, void, void>;
/** Work that may wait, and gives one result. */
export type Work<R> = Generator<Wait, R, void>;

export function* wait<R>(promise: Promise<R>): Work<R> {
  let settled: PromiseSettledResult<R> | undefined;
  yield new Wait(
    Promise.allSettled([promise]).then(([result]) => {
      settled = result;
    }),
  );
  if (settled?.status === 'fulfilled') return settled.value;
  throw settled?.reason;
}

export async function finish<R>(work: Work<R>): Promise<R> {
  for (let next = work.next(); ; next = work.next()) {
    if (next.done) return next.value;
    await next.value.promise;
  }
}

export function* drain<B>(stream: Stream<B>, take: (batch: B) => void): Work<void> {
  for (const item of stream) {
    if (item instanceof Wait) yield item;
    else take(item);
  }
}

/** The next batch, or `undefined` at the end. */
export function* pull<B>(stream: Stream<B>): Work<B | undefined> {
  for (let next = stream.next(); !next.done; next = stream.next()) {
    if (!(next.value instanceof Wait)) return next.value;
    yield next.value;
  }
  return undefined;
}

/** A generator cannot wait while it is being closed, so the source's own closing is handed to `onClose`. */
export function* fromAsync<B>(source: AsyncIterable<B>, onClose: (closing: Promise<unknown>) => void): Stream<B> {
  const iterator = source[Symbol.asyncIterator]();
  let isOpen = false;
  try {
    for (;;) {
      isOpen = false;
      const next = yield* wait(Promise.resolve(iterator.next()));
      if (next.done) return;
      isOpen = true;
      yield next.value;
    }
  } finally {
    if (isOpen) onClose(Promise.resolve(iterator.return?.()));
  }
}

export async function* toAsync<B>(stream: Stream<B>): AsyncGenerator<B> {
  for (const item of stream) {
    if (item instanceof Wait) await item.promise;
    else yield item;
  }
}
