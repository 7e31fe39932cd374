/**
 * Reads and writes `#fields` from outside their class, and makes instances that have them without running a constructor.
 *
 * Cells, local modules and revived classes were compiled with hooks for this (private-syntax.ts). Any other class, such
 * as one in a program that Node itself loaded, is opened through the debugger.
 */
import type { Class, ExpressionStatement } from 'acorn';
import { TshellError } from '../../errors/error.ts';
import { anyArguments, evaluateInside, isClass, sourceOf } from './inside.ts';
import { type AnyFunction, evaluateOnEntry, isHarmless } from './inspector.ts';
import { exposureOf, mayHavePrivateMembers, privateMembersOf } from './private-syntax.ts';
import { isNodes } from './reflect.ts';
import { HOOKS, parseLoosely } from './syntax.ts';
import { withUndo } from './undo.ts';

interface Exposure {
  readonly fields: readonly string[];
  readonly staticFields: readonly string[];
  readonly derived: boolean;
  /** Absent if all private members are static. */
  readonly isInstance?: (object: object) => boolean;
  readonly access: Record<string, { get(object: object): unknown; set(object: object, value: unknown): void }>;
}

/** One class of an inheritance chain, with its private members. */
export interface Level extends Exposure {
  readonly type: AnyFunction;
  readonly hooked: boolean;
  /** For a class without hooks: arguments with which its constructor has no effects, or null if none were found. */
  harmlessArguments?: readonly unknown[] | null;
}

const chains = new WeakMap<object, Level[]>();

const ownHooks = {
  levels: new WeakMap<object, Level | null>(),
  blank: false,
  expose(type: AnyFunction, exposure: Exposure): void {
    levels.set(type, { ...exposure, type, hooked: true });
  },
  /** `view(object).name` is `object.#name`, for a function that travelled without the class around it. */
  view(object: object): object {
    const accessOf = (name: string) => {
      const owners =
        typeof object === 'function' ? [levelOf(object as AnyFunction)] : levelsOf(Object.getPrototypeOf(object));
      const found = owners.filter((level) => level && Object.hasOwn(level.access, name));
      if (found.length === 1 && found[0]) return found[0].access[name];
      throw new TypeError(`Cannot use #${name} here: ${found.length} of the object's classes declare it.`);
    };
    return new Proxy(object, {
      get(_, name: string) {
        const value = accessOf(name).get(object);
        return typeof value === 'function' && !isClass(value) ? value.bind(object) : value;
      },
      set(_, name: string, value) {
        accessOf(name).set(object, value);
        return true;
      },
    });
  },
};
// A second copy of tshell in the thread uses the hooks of the first.
export const hooks: typeof ownHooks = Reflect.get(globalThis, HOOKS) ?? ownHooks;
const { levels } = hooks;
Object.defineProperty(globalThis, HOOKS, { value: hooks });

function cannotOpen(type: AnyFunction): TshellError {
  return new TshellError('CANNOT_TRAVEL', `Cannot reach the private fields of class ${type.name}.`, {
    remedy: 'Give the class ordinary fields, or send plain objects in place of its instances.',
  });
}

function open(type: AnyFunction): Level | null {
  const source = sourceOf(type);
  if (!isClass(type) || !mayHavePrivateMembers(source)) return null;
  const node = (parseLoosely(`(${source})`).body[0] as ExpressionStatement).expression as Class;
  if (privateMembersOf(node).length === 0 || isNodes(type)) return null;
  const found = evaluateInside(type, exposureOf(node));
  if (!found) throw cannotOpen(type);
  return { ...(found.value as Exposure), type, hooked: false };
}

export function levelOf(type: AnyFunction): Level | null {
  if (!levels.has(type)) levels.set(type, open(type));
  return levels.get(type) ?? null;
}

/** The function whose `prototype` this is. */
export function ownerOf(prototype: object): AnyFunction | undefined {
  const type = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof type === 'function' && type.prototype === prototype ? type : undefined;
}

/** The classes that give private members to instances with this prototype, base first. */
export function levelsOf(prototype: object | null): Level[] {
  if (!prototype) return [];
  let chain = chains.get(prototype);
  if (!chain) {
    const type = ownerOf(prototype);
    const level = type && levelOf(type);
    chain = [...levelsOf(Object.getPrototypeOf(prototype)), ...(level?.isInstance ? [level] : [])];
    chains.set(prototype, chain);
  }
  return chain;
}

/** False for an object that only borrows the prototype, as one from `Object.create` does. */
export function hasPrivateMembers(object: object, chain: readonly Level[]): boolean {
  return chain.length > 0 && chain.every((level) => level.isInstance?.(object));
}

/** Names and values, base class first. */
export function privateFieldsOf(object: object): [name: string, value: unknown][] {
  const chain = levelsOf(Object.getPrototypeOf(object));
  if (!hasPrivateMembers(object, chain)) return [];
  return chain.flatMap((level) =>
    level.fields.map((name): [string, unknown] => [name, level.access[name].get(object)]),
  );
}

/** While a derived class is stamped onto an object, `Parent` stands in for its parent and returns that object. */
let stamping: object | undefined;
function Parent() {
  return stamping;
}

function constructHooked({ type }: Level, target: AnyFunction): object {
  hooks.blank = true;
  return Reflect.construct(type, anyArguments, target);
}

/** Runs the constructor if V8 finds that it has no effects. Otherwise stops it before its body, which is far slower. */
function constructUnhooked(level: Level, target: AnyFunction): object {
  const { type } = level;
  if (level.harmlessArguments === undefined) {
    const guesses = [[], [1, 1, 1, 1], ['a', 'a', 'a', 'a'], [[], [], [], []]];
    // A derived class is tried on an object of its own, as changing one that exists counts as an effect.
    const object = stamping;
    stamping = undefined;
    level.harmlessArguments = guesses.find((guess) => isHarmless(() => Reflect.construct(type, guess))) ?? null;
    stamping = object;
  }
  if (level.harmlessArguments) return Reflect.construct(type, level.harmlessArguments, target);
  const start = () => Reflect.construct(type, anyArguments, target);
  if (!level.derived) return evaluateOnEntry(type, start, 'this')?.value as object;
  evaluateOnEntry(Parent, start, '0', { stepOut: true });
  return stamping as object;
}

function stamp(level: Level, object: object, target: AnyFunction): object {
  const construct = level.hooked ? constructHooked : constructUnhooked;
  const parent = Object.getPrototypeOf(level.type);
  const undo = () => {
    hooks.blank = false;
    stamping = undefined;
    if (level.derived) Object.setPrototypeOf(level.type, parent);
  };
  return withUndo(undo, () => {
    if (level.derived) Object.setPrototypeOf(level.type, Parent);
    stamping = object;
    return construct(level, target);
  });
}

/** `object`, or a new one where the base class must make it, with all private members and no new properties. */
export function withPrivateMembers(object: object): object {
  const prototype = Object.getPrototypeOf(object);
  const own = Reflect.ownKeys(object);
  let result = object;
  for (const level of levelsOf(prototype)) {
    result = stamp(level, result, ownerOf(prototype) ?? level.type);
    if (!result || !level.isInstance?.(result)) throw cannotOpen(level.type);
  }
  for (const key of Reflect.ownKeys(result).reverse()) if (!own.includes(key)) Reflect.deleteProperty(result, key);
  return Object.setPrototypeOf(result, prototype);
}
