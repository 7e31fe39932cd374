import { blame } from './blame.ts';
import { pull, type Stream, Wait } from './stream.ts';

/** How far calls may run ahead of the oldest unfinished one, as a multiple of the concurrency. */
const WINDOW = 8;

interface Call {
  readonly row: unknown;
  outcome?: { readonly result: unknown } | { readonly error: unknown };
}

/**
 * Keeps `concurrency` calls of `fn` in flight. The stream gives each row, in order, once its call has ended, and
 * `nextResult` gives that call's result.
 */
export function concurrentCalls(
  input: Stream<unknown[]>,
  fn: (row: unknown) => unknown,
  concurrency: number,
): { stream: Stream<unknown[]>; nextResult: () => unknown } {
  const calls: Call[] = [];
  let inFlight = 0;
  let result: unknown;
  let wake = (): void => {};

  async function start(call: Call): Promise<void> {
    calls.push(call);
    inFlight++;
    try {
      call.outcome = { result: await fn(call.row) };
    } catch (error) {
      call.outcome = { error };
    }
    inFlight--;
    wake();
  }

  function* until(isDone: () => boolean): Stream<unknown[]> {
    while (!isDone()) {
      const [{ row, outcome }] = calls;
      if (!outcome) {
        yield new Wait(
          new Promise<void>((resolve) => {
            wake = resolve;
          }),
        );
        continue;
      }
      if ('error' in outcome) throw blame(outcome.error, row);
      calls.shift();
      result = outcome.result;
      yield [row];
    }
  }

  function* stream(): Stream<unknown[]> {
    try {
      for (let rows = yield* pull(input); rows; rows = yield* pull(input)) {
        for (const row of rows) {
          yield* until(() => inFlight < concurrency && calls.length < concurrency * WINDOW);
          void start({ row });
        }
      }
      yield* until(() => calls.length === 0);
    } finally {
      input.return();
    }
  }

  return { stream: stream(), nextResult: () => result };
}
