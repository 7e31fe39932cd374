/** Checks on what users pass. Cells are not type-checked, so a slip should fail on its own line and not in a task. */
import { inspect, types } from 'node:util';
import { formatBytes } from '../display/numbers.ts';
import { TshellError } from '../errors/error.ts';
import { MAX_FRAME_BYTES } from '../net/frames.ts';
import { isRdd, lineageOf } from './action-base.ts';
import type { Lineage } from './lineage.ts';

/** The driver keeps a few hundred bytes for each. */
export const MAX_PARTITIONS = 1_000_000;

export function badArgument(method: string, expected: string, value: unknown, remedy?: string): TshellError {
  const got = inspect(value, { depth: 0, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity });
  return new TshellError('BAD_ARGUMENT', `${method} expects ${expected}, but got ${got}.`, { remedy });
}

export function checkFunction<F>(method: string, fn: F): F {
  if (typeof fn === 'function') return fn;
  throw badArgument(method, 'a function', fn);
}

/** A function that merges values is called in the middle of a hash table or on the driver, where nothing can wait. */
export function checkMerger<F>(method: string, fn: F): F {
  if (!types.isAsyncFunction(checkFunction(method, fn))) return fn;
  throw new TshellError('BAD_ARGUMENT', `${method} cannot merge values with an async function.`, {
    remedy: 'Do the waiting first, in map(async …), or afterwards, in groupByKey().mapValues(async …).',
  });
}

export function checkCount(method: string, what: string, value: unknown, least = 0, most = Infinity): number {
  if (Number.isSafeInteger(value) && (value as number) >= least && (value as number) <= most) return value as number;
  const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
  throw badArgument(method, `${what} to be a whole number ${range}`, value);
}

export function checkPartitions(method: string, value: unknown): number {
  return checkCount(method, 'the number of partitions', value, 1, MAX_PARTITIONS);
}

export function checkFlag(method: string, what: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw badArgument(method, `${what} to be true or false`, value);
}

export function checkRdd(method: string, value: unknown): Lineage {
  if (isRdd(value)) return lineageOf(value);
  throw badArgument(method, 'an RDD', value, Array.isArray(value) ? 'Make one with sc.parallelize(array).' : undefined);
}

export function checkSeed(method: string, seed: unknown): number {
  if (seed === undefined || seed === null) return Math.floor(Math.random() * 2 ** 32);
  return checkCount(method, 'the seed', seed, Number.MIN_SAFE_INTEGER);
}

/** Code and slices ride in one message each, with room left for the rest of it. */
export function checkSendable(what: string, bytes: number, remedy: string): void {
  const limit = MAX_FRAME_BYTES / 2;
  if (bytes <= limit) return;
  throw new TshellError(
    'TOO_LARGE_TO_SEND',
    `${what} is ${formatBytes(bytes)}, and the limit is ${formatBytes(limit)}.`,
    { remedy },
  );
}

export function emptyRdd(method: string): TshellError {
  return new TshellError('EMPTY_RDD', `${method} needs at least one row, and this RDD is empty.`, {
    remedy: 'Check with isEmpty(), or use fold(zero, …) or take(1), which accept an empty RDD.',
  });
}
