/** Finds where among modules' exports a value is, so that the other side can load the module and take it from there. */
import { rootPathOf } from '../../codec/code/natives.ts';
import { isNamespace } from '../../codec/code/reflect.ts';
import type { Target } from './registry.ts';

export interface Export extends Target {
  readonly path: readonly string[];
  /** The value is not that export itself, but this variable in its scope. */
  readonly variable?: string;
}

/** Enough for `default.Class.prototype.method`. */
const MAX_DEPTH = 4;
/** Some modules export large data. */
const MAX_VISITS = 20_000;

const index = new WeakMap<object, Export>();
const indexed = new WeakSet<object>();

const isObject = (value: unknown): value is object => Object(value) === value;

function read(holder: object, key: string, useGetter: boolean): unknown {
  try {
    return useGetter ? Reflect.get(holder, key) : Object.getOwnPropertyDescriptor(holder, key)?.value;
  } catch {
    return undefined;
  }
}

/** Whether a fresh copy of the module will hold the same here. Deeper objects are mostly state that was built by use. */
function isFixture(value: object, path: readonly string[]): boolean {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return false;
  return path.length <= 1 || typeof value === 'function' || path.at(-1) === 'prototype' || isNamespace(value);
}

/** A value keeps the first place at which it was found, and in one module that is the shortest. */
export function indexExports(target: Target, exports: unknown): void {
  if (!isObject(exports) || indexed.has(exports)) return;
  indexed.add(exports);
  const queue = new Map<object, string[]>([[exports, []]]);
  for (const [value, path] of queue) {
    if (rootPathOf(value)) continue;
    if (!index.has(value)) index.set(value, { ...target, path });
    if (path.length === MAX_DEPTH || !isFixture(value, path)) continue;
    for (const key of Object.getOwnPropertyNames(value)) {
      const inner = read(value, key, path.length === 0 || Object.hasOwn(value, '__esModule'));
      if (isObject(inner) && !queue.has(inner) && queue.size < MAX_VISITS) queue.set(inner, [...path, key]);
    }
  }
}

export function exportOf(value: object): Export | undefined {
  return index.get(value);
}
