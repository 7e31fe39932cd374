/** Node's own globals and modules exist in every thread, so they travel as a path: `['Math', 'sqrt']`, `['node:fs']`. */

import { builtinModules, createRequire } from 'node:module';
import { promisify } from 'node:util';
import { notInSandbox } from '../../config/sandbox.ts';
import { TshellError } from '../../errors/error.ts';
import { realm } from './realm.ts';

export type NativePath = readonly string[];

const load = createRequire(import.meta.url);

/** Node's globals are hidden from enumeration, but for these. A program's own are enumerable. */
const ENUMERABLE =
  /^(global|(set|clear)(Immediate|Interval|Timeout)|queueMicrotask|structuredClone|atob|btoa|performance|fetch|crypto|navigator)$/;
const globals = new Map(
  Object.entries(Object.getOwnPropertyDescriptors(globalThis)).filter(
    ([name, { enumerable }]) => !name.startsWith('$tshell') && (!enumerable || ENUMERABLE.test(name)),
  ),
);

/** Reading any other global getter would load a part of Node that the program may never use. */
const CHEAP_GETTERS = new Set(['process', 'Buffer', 'performance']);
/** Stands in a path for the symbol under which a function keeps its promise-returning form. */
const PROMISIFIED = '(promisified)';

export function isNodeGlobal(name: string): boolean {
  if (realm) return realm.builtIns.has(name) && Object.is(realm.builtIns.get(name), realm.global[name]);
  return globals.has(name) || name === 'console';
}

const isObject = (value: unknown): value is Record<string, unknown> => Object(value) === value;

/** The globals, the built-in modules that are loaded and the methods of `console`. */
const roots = new Map<object, NativePath>();
let loadedCount = 0;

function addRoot(path: NativePath): void {
  const value = resolveOurs(path);
  if (isObject(value) && !roots.has(value)) roots.set(value, path);
}

function refreshRoots(): void {
  const loaded = (process as unknown as { moduleLoadList: string[] }).moduleLoadList;
  if (loaded.length === loadedCount) return;
  if (loadedCount === 0) {
    for (const [name, { get }] of globals) if (!get || CHEAP_GETTERS.has(name)) addRoot([name]);
    for (const name of Object.keys(console)) if (!name.startsWith('_')) addRoot(['console', name]);
  }
  const fresh = loaded.slice(loadedCount);
  loadedCount = loaded.length;
  for (const entry of fresh) {
    const id = entry.replace('NativeModule ', '').replace(/^internal\/(?=fs\/promises$)/, '');
    if (builtinModules.includes(id) && !/^(_|sys$|punycode$)/.test(id)) addRoot([`node:${id}`]);
  }
}

/** The path of a global or of a built-in module. Quick enough to ask of every object. */
export function rootPathOf(value: object): NativePath | undefined {
  if (loadedCount === 0) refreshRoots();
  return roots.get(value);
}

/** Notices the modules that were loaded since the last call. */
export function updateNatives(): void {
  if (loadedCount > 0) refreshRoots();
}

/** Node makes some of these on first use, so they are looked at only when an object has been found not to be data. */
const SINGLETONS = [['process', 'env'], ['process', 'stdout'], ['process', 'stderr'], ['crypto'], ['crypto', 'subtle']];

export function singletonPathOf(value: object): NativePath | undefined {
  return SINGLETONS.find((path) => resolveOurs(path) === value);
}

const found = new WeakMap<object, NativePath>();
const MAX_DEPTH = 3;

/** Searches breadth first for one of Node's own functions. A getter is read only if it has the function's name. */
export function nativePathOf(fn: { readonly name: string }): NativePath | undefined {
  refreshRoots();
  const known = roots.get(fn) ?? found.get(fn);
  if (known) return known;
  const queue = new Map<object, NativePath>([[globalThis, ['globalThis']], ...roots]);
  for (const [holder, path] of queue) {
    for (const key of [...Object.getOwnPropertyNames(holder), PROMISIFIED]) {
      if (key.startsWith('_') || (holder === globalThis && !globals.has(key))) continue;
      const property = Object.getOwnPropertyDescriptor(holder, key === PROMISIFIED ? promisify.custom : key);
      const readable = property?.get && (key === fn.name || key === PROMISIFIED) && !path.includes('prototype');
      const value = readable ? Reflect.get(holder, key === PROMISIFIED ? promisify.custom : key) : property?.value;
      if (value === fn) {
        found.set(fn, [...path, key]);
        return [...path, key];
      }
      if (isObject(value) && path.length < MAX_DEPTH && !queue.has(value)) queue.set(value, [...path, key]);
    }
  }
  return undefined;
}

/** In a sandbox, the realm's own; `resolveOurs` is for finding paths. */
export function resolveNative(path: NativePath): unknown {
  if (!realm) return resolveOurs(path);
  const value = path
    .slice(1)
    .reduce<unknown>((holder, key) => (isObject(holder) ? holder[key] : undefined), realm.builtIns.get(path[0]));
  if (value === undefined) throw notInSandbox(path.join('.'));
  return value;
}

function resolveOurs([root, ...keys]: NativePath): unknown {
  let value = root.startsWith('node:') ? load(root) : Reflect.get(globalThis, root);
  for (const key of keys) value = value?.[key === PROMISIFIED ? promisify.custom : key];
  if (value !== undefined || keys.length === 0) return value;
  throw new TshellError(
    'CANNOT_REVIVE',
    `${[root, ...keys].join('.')} does not exist in this Node (${process.version}).`,
  );
}
