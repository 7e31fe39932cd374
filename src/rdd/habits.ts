/** Warnings about what is right for an array, and gives a wrong answer without any error for an RDD. */
import { types } from 'node:util';
import type { AnyFunction } from '../codec/code/inspector.ts';
import { changedVariables } from '../codec/code/reflect.ts';
import { isRecord } from '../display/tabulate.ts';

const ORDERING = /^(sortBy|sortByKey|top|takeOrdered|min|max)$/;

/** A function that has a name may have other callers, and a second parameter for them. */
function secondParameter(method: string, fn: AnyFunction): string[] {
  if (fn.length < 2 || fn.name) return [];
  return ORDERING.test(method)
    ? [`${method} takes a function that gives a row's key, such as row => row.age, and not a comparison of two rows.`]
    : [
        `${method} gives its function the row alone, so the second parameter is undefined. For an index, use zipWithIndex(); for the parts of a pair, write ([key, value]) => ….`,
      ];
}

/** Elsewhere a function may well keep a cache, but `foreach` has nothing to show except its effects. */
function lostChanges(fn: AnyFunction): string[] {
  const isData = (value: unknown): boolean =>
    Array.isArray(value) ||
    types.isMap(value) ||
    types.isSet(value) ||
    (isRecord(value) && value.constructor === Object);
  return changedVariables(fn)
    .filter(({ value }) => isData(value))
    .map(
      ({ name }) =>
        `foreach runs on the executors and changes their copies of ${name}, not yours. Loop over the RDD with for…of, or use an accumulator.`,
    );
}

export function habitWarnings(method: string, fn: AnyFunction): string[] {
  return [...secondParameter(method, fn), ...(method === 'foreach' ? lostChanges(fn) : [])];
}
