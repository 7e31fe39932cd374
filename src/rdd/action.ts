/**
 * An action is written once, as a generator that yields its calls to the driver. One runner blocks for each reply and
 * the other awaits it, which gives `rdd.count()` and `rdd.async.count()` from the same body.
 */
import { postable } from '../codec/code/realm.ts';
import { formatFrame, sourceMapped, userFrames } from '../errors/frames.ts';
import type { InputOf, OutputOf, Service } from '../net/rpc.ts';
import type { ThreadLink } from '../net/thread-link.ts';

interface Request {
  readonly service: Service<Record<string, (input: unknown) => unknown>>;
  readonly method: string;
  readonly input: unknown;
}

export type Action<R> = Generator<Request, R, unknown>;

export function* ask<A, M extends keyof A & string>(
  service: Service<A>,
  method: M,
  input: InputOf<A[M]>,
): Action<OutputOf<A[M]>> {
  return (yield { service: { name: service.name }, method, input: postable(input) }) as OutputOf<A[M]>;
}

/** Applies `then` to an action's result. */
export function* mapped<A, B>(action: Action<A>, then: (result: A) => B): Action<B> {
  return then(yield* action);
}

/** An error from another thread has that thread's frames. The caller's own line is worth more, so add it. */
function withCaller(error: unknown, caller: Error): unknown {
  if (error instanceof Error && error.name !== 'AbortError') {
    const frames = userFrames(caller.stack).map(formatFrame);
    const theirs = (error.stack ?? '').split('\n').map((line) => (frames.includes(line) ? line : sourceMapped(line)));
    error.stack = [...theirs, ...frames.filter((frame) => !error.stack?.includes(frame))].join('\n');
  }
  return error;
}

export function runBlocking<R>(link: ThreadLink, action: Action<R>): R {
  let next = action.next();
  while (!next.done) {
    const { service, method, input } = next.value;
    let reply: unknown;
    try {
      reply = link.callSync(service, method, input);
    } catch (error) {
      next = action.throw(withCaller(error, new Error()));
      continue;
    }
    next = action.next(reply);
  }
  return next.value;
}

export async function runAsync<R>(link: ThreadLink, action: Action<R>, signal?: AbortSignal): Promise<R> {
  signal?.throwIfAborted();
  const caller = new Error();
  let next = action.next();
  // Once the action has been told of the abort, its further calls are its clean-up and must go through.
  let active = signal;
  while (!next.done) {
    const { service, method, input } = next.value;
    next = await link.call(service, method, input, active).then(
      (reply) => action.next(reply),
      (error) => {
        if (!active?.aborted) return action.throw(withCaller(error, caller));
        active = undefined;
        return action.throw(error);
      },
    );
  }
  return next.value;
}
