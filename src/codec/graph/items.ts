/** Tells the items of an array or a typed array from whatever else has been put on it. */
import { isDeepStrictEqual } from 'node:util';

/** Indexes come first among an object's keys. Listing them costs much, so it is avoided if there are no others. */
export function keysBeyondItems(value: unknown[] | NodeJS.TypedArray): PropertyKey[] {
  const onlyItems = Array.isArray(value)
    ? Object.values(value).length === value.length
    : isDeepStrictEqual(value, Object.setPrototypeOf(Reflect.apply(subarray, value, []), Object.getPrototypeOf(value)));
  return onlyItems ? Object.getOwnPropertySymbols(value) : Reflect.ownKeys(value).slice(value.length);
}

function subarray(this: NodeJS.TypedArray): object {
  const type = Reflect.get(globalThis, this[Symbol.toStringTag]);
  return new type(this.buffer as ArrayBuffer, this.byteOffset, this.length);
}

export function hasHoles(array: unknown[]): boolean {
  for (let i = 0; i < array.length; i++) if (array[i] === undefined && !(i in array)) return true;
  return false;
}

/** The same as `Reflect.ownKeys`, which V8 takes three times as long over. */
export function ownKeys(object: object): PropertyKey[] {
  const [names, symbols] = [Object.getOwnPropertyNames(object), Object.getOwnPropertySymbols(object)];
  return symbols.length > 0 ? [...names, ...symbols] : names;
}
