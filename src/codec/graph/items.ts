/** Tells the items of an array or a typed array from whatever else has been put on it. */
import { isDeepStrictEqual } from 'node:util';

/** Up to this length, listing a typed array's items is quicker than comparing it with a bare view of them. */
const SHORT_VIEW = 128;

/** Indexes come first among an object's keys. Listing them costs much, so it is avoided if there are no others. */
export function keysBeyondItems(value: unknown[] | NodeJS.TypedArray): PropertyKey[] {
  const onlyItems =
    Array.isArray(value) || value.length <= SHORT_VIEW
      ? Object.values(value).length === value.length
      : isDeepStrictEqual(
          value,
          Object.setPrototypeOf(Reflect.apply(subarray, value, []), Object.getPrototypeOf(value)),
        );
  return onlyItems ? Object.getOwnPropertySymbols(value) : Reflect.ownKeys(value).slice(value.length);
}

function subarray(this: NodeJS.TypedArray): object {
  const type = Reflect.get(globalThis, this[Symbol.toStringTag]);
  return new type(this.buffer as ArrayBuffer, this.byteOffset, this.length);
}

export function hasHoles(array: unknown[]): boolean {
  if (!Array.prototype.includes.call(array, undefined)) return false;
  for (let i = 0; i < array.length; i++) if (array[i] === undefined && !(i in array)) return true;
  return false;
}

/** The same as `Reflect.ownKeys`, which V8 takes three times as long over. */
export function ownKeys(object: object): PropertyKey[] {
  const [names, symbols] = [Object.getOwnPropertyNames(object), Object.getOwnPropertySymbols(object)];
  return symbols.length > 0 ? [...names, ...symbols] : names;
}
