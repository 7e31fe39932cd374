/** Compiles generated loops, and keeps them for the stage's later tasks. */
import { runInThisContext } from 'node:vm';
import { revivedCodeOf } from '../../codec/code/compile.ts';
import { GENERATED } from '../../errors/frames.ts';
import { blame } from './blame.ts';
import { type LoopSpec, loopSource } from './loop-source.ts';
import { Wait, wait } from './stream.ts';

/** Where a plain loop met a promise: step `step` gave it for `row`, which came of the batch's row `index`. */
export interface Pause {
  readonly index: number;
  readonly step: number;
  readonly row: unknown;
  readonly promise: Promise<unknown>;
}

export type PlainLoop = (batch: unknown, first: number, run: object) => boolean | Pause;
export type Loop = (batch: unknown, first: number, run: object) => Generator<unknown, boolean, void>;

const KEPT_LOOPS = 200;

const loops = new Map<string, Loop | PlainLoop>();
const codeIds = new WeakMap<object, number>();
let lastId = 0;

/**
 * Equal for functions that V8 compiled as one. Equal text is not enough: the same line in another cell is other code to
 * V8, and a call site that has seen both inlines neither.
 */
function identityOf(fn: unknown): string | number {
  const code = fn ? revivedCodeOf(fn) : undefined;
  if (!code) return fn ? Function.prototype.toString.call(fn) : '';
  if (!codeIds.has(code)) codeIds.set(code, ++lastId);
  return codeIds.get(code) as number;
}

/** The same code again finds its loop already hot, and other code never shares one. */
export function loopFor(spec: LoopSpec, functions: readonly unknown[]): Loop | PlainLoop {
  const { shape, steps, tail, firstStep, isPlain, hasStart, hasUntil } = spec;
  const input = typeof shape === 'string' ? shape : shape.row.join('\0');
  const key = [input, steps, tail, firstStep, isPlain, hasStart, hasUntil, ...functions.map(identityOf)].join('\0');
  let loop = loops.get(key);
  // V8 shares compiled code, and what it has learnt about it, between equal sources; the number keeps them apart.
  loop ??= runInThisContext(`${loopSource(spec)} // ${++lastId}`, `${GENERATED}loop`)(blame, wait, Wait) as Loop;
  loops.delete(key);
  loops.set(key, loop);
  if (loops.size > KEPT_LOOPS) loops.delete(loops.keys().next().value as string);
  return loop;
}
