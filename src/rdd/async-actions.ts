/** `rdd.async`: the same actions, run by the runner that awaits, with a signal taken off the end of the arguments. */
import type { Cancel } from './action-base.ts';
import { KeyActions } from './key-actions.ts';
import type { Lineage } from './lineage.ts';

/** Each way to stop early in a list of arguments whose last ones are optional. */
type Prefixes<P extends unknown[], Given extends unknown[] = Required<P>> = Given extends P
  ? Given | (Given extends [...infer Head, unknown] ? Prefixes<P, Head> : never)
  : never;

type WithCancel<A> = {
  [M in keyof A & string]: A[M] extends (...args: infer P) => infer R
    ? (...args: [...Prefixes<P>, cancel: Cancel]) => R
    : never;
};

/** Every action, returning a promise, and taking an AbortSignal or `{ signal }` after its other arguments. */
export type AsyncActions<T> = KeyActions<T, true> & WithCancel<KeyActions<T, true>>;

function takeSignal(args: unknown[]): { signal?: AbortSignal; rest: unknown[] } {
  const last = args.at(-1);
  if (last instanceof AbortSignal) return { signal: last, rest: args.slice(0, -1) };
  if (typeof last !== 'object' || last === null || !Object.hasOwn(last, 'signal')) return { rest: args };
  const { signal, ...options } = last as { signal?: unknown };
  if (signal !== undefined && !(signal instanceof AbortSignal)) return { rest: args };
  return { signal, rest: Object.keys(options).length ? [...args.slice(0, -1), options] : args.slice(0, -1) };
}

export function asyncActions<T>(lineage: Lineage): AsyncActions<T> {
  const handler: ProxyHandler<KeyActions<T, true>> = {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function' || typeof name === 'symbol' || name in Object.prototype) return member;
      return (...args: unknown[]) => {
        const { signal, rest } = takeSignal(args);
        try {
          return member.apply(new KeyActions(lineage, { signal }), rest);
        } catch (error) {
          return Promise.reject(error);
        }
      };
    },
  };
  return new Proxy(new KeyActions<T, true>(lineage, {}), handler) as AsyncActions<T>;
}
