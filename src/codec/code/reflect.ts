/** Reads a live function: its code, and the present values of everything that the code names. */

import { types } from 'node:util';
import { GENERATED } from '../../errors/frames.ts';
import { moduleRules, travelNameOf } from '../travel.ts';
import { type Analysis, analyse, IMPORT, IMPORT_META } from './analyse.ts';
import { revivedCodeOf, type Surroundings } from './compile.ts';
import { evaluateInside, sourceOf } from './inside.ts';
import { type AnyFunction, type Location, locationOf, type Scope, scopesOf } from './inspector.ts';
import type { FreeVariable } from './names.ts';
import { isNodeGlobal, rootPathOf } from './natives.ts';
import { prototypeOf, realm, runAs } from './realm.ts';

export interface Variable extends FreeVariable {
  readonly value: unknown;
  readonly isGlobal: boolean;
}

export interface Reflection {
  readonly analysis: Analysis;
  readonly location: Location;
  readonly strict: boolean;
  readonly variables: readonly Variable[];
  readonly surroundings: Surroundings;
}

/** Thrown with the reason why a function cannot travel. The encoder adds the path. */
export class Unreadable extends Error {
  constructor(
    readonly what: string,
    readonly advice: string,
    readonly variable?: string,
  ) {
    super(what);
  }
}

const MAX_CACHED = 4096;
const analyses = new Map<string, Analysis>();
const locations = new WeakMap<object, Location | undefined>();

function analysisOf(fn: AnyFunction): Analysis {
  const source = sourceOf(fn);
  let analysis = analyses.get(source);
  if (!analysis) {
    if (analyses.size >= MAX_CACHED) analyses.clear();
    analysis = analyse(source);
    analyses.set(source, analysis);
  }
  return analysis;
}

/** Undefined for a function that has no source: a native or a bound one. */
export function definitionOf(fn: AnyFunction): Location | undefined {
  if (/^function [^(]*\(\) \{ \[native code\] \}$/.test(sourceOf(fn))) return undefined;
  if (!locations.has(fn)) locations.set(fn, revivedCodeOf(fn) ?? locationOf(fn));
  return locations.get(fn);
}

export function isNodes(fn: AnyFunction): boolean {
  return definitionOf(fn)?.file.startsWith('node:') ?? true;
}

/** Where the source starts. If V8 points into a later line, the first line's column is not known, and is taken as 0. */
function startOf(fn: AnyFunction, { anchor }: Analysis): Location {
  const { file, line, column } = definitionOf(fn) as Location;
  if (revivedCodeOf(fn)) return { file, line, column };
  const lines = sourceOf(fn).slice(0, anchor).split('\n').length - 1;
  return { file, line: line - lines, column: lines > 0 ? 0 : Math.max(0, column - anchor) };
}

/** A module's exports, as Node, a bundler, tsx or Vite presents them. */
export function isNamespace(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  if (types.isModuleNamespaceObject(value)) return true;
  const own = (key: PropertyKey) => Object.getOwnPropertyDescriptor(value, key)?.value;
  if (types.isProxy(value)) return false;
  return own(Symbol.toStringTag) === 'Module' || own('__esModule') === true || Boolean(rootPathOf(own('default')));
}

/** Compilers turn `import { a } from 'm'` into `m.a`. The function named `a`, so the rest of `m` stays behind. */
function narrow({ name, members }: FreeVariable, value: unknown): unknown {
  const isImport = /^(__vi_import_|__vite_ssr_import_|import_\w+$)/.test(name) && typeof value === 'object' && value;
  if (!members || !(isImport || isNamespace(value)) || travelNameOf(value as object)) return value;
  return Object.fromEntries(members.map((member) => [member, Reflect.get(value as object, member)]));
}

function scopeWith(name: string, scopes: readonly Scope[]): Scope | undefined {
  return scopes.find(({ description, object }) => description !== 'Global' && Object.hasOwn(object, name));
}

/** A variable whose declaration has not run yet is undefined here. Node 20 shows it so, and later ones throw. */
function valueIn(scope: Scope | undefined, name: string): unknown {
  try {
    return scope?.object[name];
  } catch (error) {
    if (String(error).endsWith(`Cannot access '${name}' from debugger`)) return undefined;
    throw error;
  }
}

export function readVariable(fn: AnyFunction, name: string): unknown {
  return valueIn(scopeWith(name, scopesOf(fn)), name);
}

/** Undefined for what is left for the other side to find: Node's globals, and names that exist nowhere. */
function lookUp(fn: AnyFunction, free: FreeVariable, scopes: readonly Scope[]): Variable | undefined {
  const { name } = free;
  const scope = scopeWith(name, scopes);
  const global = realm?.global ?? globalThis;
  if (!scope && (isNodeGlobal(name) || !Object.hasOwn(global, name))) return undefined;
  const value = scope ? valueIn(scope, name) : Reflect.get(global, name);
  if (scope && value === undefined && !revivedCodeOf(fn) && !evaluateInside(fn, name)) {
    throw new Unreadable('not initialised yet', `Declare ${name} before this line.`, name);
  }
  return { ...free, value, isGlobal: !scope };
}

/** The outer variables whose content the function's own text changes. */
export function changedVariables(fn: AnyFunction): Variable[] {
  const changed = definitionOf(fn) ? analysisOf(fn).variables.filter((free) => free.changed) : [];
  return changed.flatMap((free) => lookUp(fn, free, scopesOf(fn)) ?? []);
}

/** The object on which a method is written, among `candidates` and what they inherit from. */
function homeOf(fn: AnyFunction, candidates: readonly unknown[]): object {
  const source = sourceOf(fn);
  const contains = (part: unknown) => typeof part === 'function' && sourceOf(part).includes(source);
  for (const candidate of candidates) {
    for (let object = Object(candidate); object; object = Object.getPrototypeOf(object)) {
      const properties = Object.values(Object.getOwnPropertyDescriptors(object));
      // An instance holds its arrow functions, but their `super` is that of its class.
      const holds = (it: PropertyDescriptor) =>
        (it.value !== fn || analysisOf(fn).form === 'method') && [it.value, it.get, it.set].some(contains);
      if (properties.some(holds)) return object;
    }
  }
  throw new Unreadable(
    'a method that uses super, apart from its object',
    'Call it on its object: x => object.method(x).',
  );
}

function lexical(fn: AnyFunction, expression: string): unknown {
  const found = evaluateInside(fn, expression);
  if (found) return found.value;
  throw new Unreadable('not available yet', 'Copy what the function needs into a variable first.', expression);
}

function computedKey(fn: AnyFunction, expression: string, scopes: readonly Scope[]): unknown {
  const known = analyse(`() => (${expression})`).variables.flatMap((free) => lookUp(fn, free, scopes) ?? []);
  const evaluate = runAs(GENERATED, 0, `(${known.map((it) => it.name)}) => (${expression})`) as AnyFunction;
  const key = evaluate(...known.map((it) => it.value));
  return typeof key === 'symbol' ? key : String(key);
}

function surroundingsOf(
  fn: AnyFunction,
  analysis: Analysis,
  scopes: readonly Scope[],
  holders: () => unknown[],
): Surroundings {
  const { form, uses, derived, keys } = analysis;
  const receiver = form === 'arrow' && uses.this ? lexical(fn, 'this') : undefined;
  const args = form === 'arrow' && uses.arguments ? Array.from(lexical(fn, 'arguments') as unknown[]) : [];
  let parent: unknown;
  if (derived) parent = Object.getPrototypeOf(fn.prototype) && Object.getPrototypeOf(fn);
  else if (uses.super) parent = Object.getPrototypeOf(homeOf(fn, [receiver, ...holders()]));
  return { receiver, args, parent, keys: keys.map((key) => computedKey(fn, key, scopes)) };
}

/** `holders` are the objects through which the function was reached. */
export function reflect(fn: AnyFunction, holders: () => unknown[]): Reflection {
  const analysis = analysisOf(fn);
  const location = startOf(fn, analysis);
  const scopes = scopesOf(fn);
  const variables = analysis.variables.flatMap((free) => {
    const isSyntax = free.name === IMPORT || free.name === IMPORT_META;
    const found = lookUp(fn, free, scopes) ?? (isSyntax ? { ...free, value: undefined, isGlobal: false } : undefined);
    if (!found) return [];
    return [{ ...found, value: moduleRules()?.standInFor(found, location.file) ?? narrow(free, found.value) }];
  });
  // Only a plain function shows whether it is strict. Others are taken to be if they are in a module.
  const isPlain = analysis.form === 'function' && prototypeOf(fn) === Function.prototype;
  const inModule = scopes.some(({ description }) => description === 'Module');
  const strict =
    revivedCodeOf(fn)?.strict ?? (isPlain ? !Object.hasOwn(fn, 'caller') : inModule || analysis.form === 'method');
  return { analysis, location, strict, variables, surroundings: surroundingsOf(fn, analysis, scopes, holders) };
}
