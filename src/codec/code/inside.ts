/** Evaluates an expression as if it stood inside a function, without running that function. */

import { type AnyFunction, evaluateOnEntry } from './inspector.ts';
import { realm } from './realm.ts';

/** Stands for any argument: whatever a parameter list destructures from it is there, so no default is evaluated. */
const anything: unknown = new Proxy(() => {}, {
  get: (_, key) => {
    if (key === Symbol.iterator) return () => anyArguments.values();
    return key === Symbol.toPrimitive ? () => 0 : anything;
  },
  apply: () => anything,
});

export const anyArguments: readonly unknown[] = Array.from({ length: 16 }, () => anything);

export function sourceOf(fn: object): string {
  const source = Function.prototype.toString.call(fn);
  return realm ? realm.asWritten(source) : source;
}

export function isClass(fn: object): boolean {
  return Object.hasOwn(fn, 'prototype') && /^class\b/.test(sourceOf(fn));
}

/** Whether a property is a method or an accessor that is written in `source`. */
export function isWrittenIn(source: string, { value, get, set, enumerable }: PropertyDescriptor): boolean {
  const parts = [value, get, set].filter((part) => part !== undefined);
  return (
    !enumerable && parts.length > 0 && parts.every((fn) => typeof fn === 'function' && source.includes(sourceOf(fn)))
  );
}

/** Entering a constructor initialises fields, which may have effects; entering a method does nothing. */
function methodOf(type: AnyFunction): AnyFunction | undefined {
  const source = sourceOf(type);
  return [type.prototype, type]
    .flatMap((holder) => Object.values(Object.getOwnPropertyDescriptors(holder)))
    .filter((property) => property.value !== type && isWrittenIn(source, property))
    .map((property) => property.value ?? property.get ?? property.set)[0];
}

export function evaluateInside(fn: AnyFunction, expression: string): { value: unknown } | undefined {
  const entry = isClass(fn) ? (methodOf(fn) ?? fn) : fn;
  // A generator is entered by its first next().
  const start = isClass(entry)
    ? () => Reflect.construct(entry, anyArguments)
    : () => (entry(...anyArguments) as Iterator<unknown>).next();
  return evaluateOnEntry(entry, start, expression);
}
