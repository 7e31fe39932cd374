/** How broadcasts and accumulators are named when a closure takes them to a task. */
import { TshellError } from '../errors/error.ts';
import type { Code } from './graph.ts';

export const BROADCAST = 'broadcast';
export const ACCUMULATOR = 'accumulator';

export interface AccumulatorName {
  readonly id: number;
  readonly zero: Code;
  /** Without one, values are added with `+`. */
  readonly merge?: Code;
}

export type Merge<T> = (total: T, value: T) => T;

export const plus: Merge<unknown> = (total, value) => (total as number) + (value as number);

export function destroyedBroadcast(id: number): TshellError {
  return new TshellError('BROADCAST_DESTROYED', `Broadcast #${id} has been destroyed.`, {
    remedy: 'Broadcast the value again, and make anew the RDDs that use it.',
  });
}
