/**
 * An arrow function in a class field is a new function for every instance, and finding its `this` takes the debugger
 * milliseconds. Once enough instances of a class have each shown that their function's `this` is themselves, and the
 * function needs nothing else, the rest are taken to be alike.
 */
import { sourceOf } from './inside.ts';
import type { AnyFunction } from './inspector.ts';
import type { Reflection } from './reflect.ts';

const ENOUGH = 32;

/** By prototype and source. `count` is NaN once one has been different. */
const evidence = new WeakMap<object, Map<string, { count: number; reflection: Reflection }>>();

function classOf(holder: object | undefined): object | undefined {
  const prototype = typeof holder === 'object' && Object.getPrototypeOf(holder);
  return prototype && prototype !== Object.prototype ? prototype : undefined;
}

function withReceiver(reflection: Reflection, receiver: unknown): Reflection {
  return { ...reflection, surroundings: { ...reflection.surroundings, receiver } };
}

export function noteFieldArrow(fn: AnyFunction, holder: object | undefined, reflection: Reflection): void {
  const prototype = classOf(holder);
  const { form, uses } = reflection.analysis;
  if (!prototype || form !== 'arrow' || !uses.this || uses.arguments || reflection.variables.length > 0) return;
  const known = evidence.get(prototype) ?? new Map();
  evidence.set(prototype, known);
  const step = reflection.surroundings.receiver === holder ? 1 : Number.NaN;
  const count = (known.get(sourceOf(fn))?.count ?? 0) + step;
  known.set(sourceOf(fn), { count, reflection: withReceiver(reflection, undefined) });
}

export function knownFieldArrow(fn: AnyFunction, holder: object | undefined): Reflection | undefined {
  const prototype = classOf(holder);
  const known = prototype && evidence.get(prototype)?.get(sourceOf(fn));
  return known && known.count >= ENOUGH ? withReceiver(known.reflection, holder) : undefined;
}
