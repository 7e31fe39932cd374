/**
 * What a package keeps to itself: the classes, helpers and caches at the top level of its files. A copy of one would be
 * a stranger to the package on the other side, so it too goes by name: as a variable in the scope of an export.
 */
import { createRequire } from 'node:module';
import { type AnyFunction, type Scope, scopesOf } from '../../codec/code/inspector.ts';
import { definitionOf } from '../../codec/code/reflect.ts';
import { type Export, exportOf, indexExports } from './exports-index.ts';

/** Each costs a call of the inspector, and a file that only passes on others' exports has none of its own. */
const MAX_CANDIDATES = 50;

const scopes = new WeakMap<object, Scope[]>();
const anchors = new Map<string, AnyFunction | undefined>();

/** The variables that an exported function can see, inner ones first. */
export function variablesAround(fn: object): [name: string, value: unknown][] {
  const known = scopes.get(fn) ?? scopesOf(fn).filter(({ description }) => description !== 'Global');
  scopes.set(fn, known);
  return known.flatMap(({ object }) => Object.entries(object));
}

function findAnchor(file: string): AnyFunction | undefined {
  try {
    const exports = createRequire(file)(file);
    indexExports({ file, isLocal: false }, exports);
    const candidates = [exports, ...Object.values(exports)].filter((value) => typeof value === 'function');
    return candidates.slice(0, MAX_CANDIDATES).find((fn) => definitionOf(fn)?.file === file);
  } catch {
    return undefined;
  }
}

/** `file` is where the value, or a function that names it, is written. */
export function internalOf(value: object, file: string): Export | undefined {
  if (!anchors.has(file)) anchors.set(file, findAnchor(file));
  const anchor = anchors.get(file);
  const place = anchor && exportOf(anchor);
  if (!place) return undefined;
  const variables = variablesAround(anchor);
  const variable = variables.find(([, held]) => held === value)?.[0];
  const isVisible = variables.find(([name]) => name === variable)?.[1] === value;
  return isVisible ? { ...place, variable } : undefined;
}

/**
 * Under a loader such as tsx, `require` makes a second copy of an ES module, so the program's function is not found
 * among the exports. One that stands at the top level of its file is then known by its name.
 */
export function twinOf(fn: object, file: string): Export | undefined {
  const { name } = fn as AnyFunction;
  if (!name || scopesOf(fn)[0]?.description !== 'Module') return undefined;
  try {
    const namesakes = Object.entries(createRequire(file)(file)).filter(
      ([, it]) => typeof it === 'function' && it.name === name,
    );
    return namesakes.length === 1 ? { file, isLocal: false, path: [namesakes[0][0]] } : undefined;
  } catch {
    return undefined;
  }
}
