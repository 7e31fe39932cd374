/** Compiles the loops that are written for a user's functions, and keeps them for later tasks. */
import { runInThisContext } from 'node:vm';
import { revivedCodeOf } from '../codec/code/compile.ts';
import { GENERATED } from '../errors/frames.ts';

const KEPT_LOOPS = 200;

const loops = new Map<string, unknown>();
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

/**
 * The same `kind` of loop around the same code is found again, already hot, and other code never shares one. `source`
 * gives the text of a function that makes the loop from `helpers`.
 */
export function generatedLoop<Loop>(
  kind: string,
  functions: readonly unknown[],
  source: () => string,
  helpers: readonly unknown[] = [],
): Loop {
  const key = [kind, ...functions.map(identityOf)].join('\0');
  // V8 shares compiled code, and what it has learnt about it, between equal sources; the number keeps them apart.
  const loop = loops.get(key) ?? runInThisContext(`${source()} // ${++lastId}`, `${GENERATED}loop`)(...helpers);
  loops.delete(key);
  loops.set(key, loop);
  if (loops.size > KEPT_LOOPS) loops.delete(loops.keys().next().value as string);
  return loop;
}
