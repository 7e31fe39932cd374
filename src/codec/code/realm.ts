/**
 * Under `--sandbox` the user's code runs in a realm of its own, and each side sees the other's objects through proxies
 * that hide prototypes, scopes and internal slots. The codec needs those, so it works on the objects behind the proxies.
 * Without a sandbox, everything here is the identity.
 */
import { runInThisContext } from 'node:vm';
import { withUndo } from './undo.ts';

export interface Realm {
  /** The realm's global object itself, and as tshell's other parts may hold it. */
  readonly global: Record<string, unknown>;
  readonly variables: Record<string, unknown>;
  /** The globals that it starts with. A cell's variable may take the place of one. */
  readonly builtIns: ReadonlyMap<string, unknown>;
  /** The result is the realm's own object, not a proxy. */
  run(code: string, file: string, lineOffset: number): unknown;
  /** The object behind a proxy of either side. For one of the realm's built-ins, ours. */
  real(value: object): object;
  /** One of our values as the realm may hold it, and one of the realm's as we may. */
  inward(value: unknown): unknown;
  outward(value: unknown): unknown;
  /** A function's text without what the sandbox has added to it. */
  asWritten(source: string): string;
}

export let realm: Realm | undefined;

export function enterRealm(entered: Realm): void {
  realm = entered;
}

/** Runs the user's code where it belongs. */
export function runAs(file: string, lineOffset: number, code: string): unknown {
  return realm ? realm.run(code, file, lineOffset) : runInThisContext(code, { filename: file, lineOffset });
}

/** For decoding tshell's own plain data, which is not for the user's code. */
export function outsideRealm<T>(action: () => T): T {
  const entered = realm;
  if (!entered) return action();
  realm = undefined;
  return withUndo(() => enterRealm(entered), action);
}

export function real<T extends object>(value: T): T {
  return realm ? (realm.real(value) as T) : value;
}

export function prototypeOf(value: object): object | null {
  const prototype = Object.getPrototypeOf(value);
  return prototype && real(prototype);
}

/** Where cells keep their variables. */
export function userGlobals(): Record<string, unknown> {
  return realm?.variables ?? globalThis;
}

/** A value as it should be printed, since a proxy of a Map looks empty. */
export function printable(value: unknown): unknown {
  const behind = (item: unknown) => (Object(item) === item ? real(item as object) : item);
  if (!realm) return value;
  const shown = behind(value);
  return Array.isArray(shown) ? Array.prototype.map.call(shown, behind) : shown;
}

/** Plain data as it can be posted to another thread, which a proxy cannot. */
export function postable(value: unknown): unknown {
  if (!realm || typeof value !== 'object' || value === null) return value;
  const object = real(value);
  if (Array.isArray(object)) return Array.from(object, postable);
  if (prototypeOf(object) !== Object.prototype) return object;
  return Object.fromEntries(Object.entries(object).map(([name, item]) => [name, postable(item)]));
}
