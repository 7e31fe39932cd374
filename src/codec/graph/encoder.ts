/** The half of the encoder that writes functions and classes. */
import { codeOf } from '../../errors/error.ts';
import { ByteWriter } from '../bytes.ts';
import type { Code } from '../code/compile.ts';
import { knownFieldArrow, noteFieldArrow } from '../code/field-arrows.ts';
import { identifyClass, isKnownClass, takenAtOf } from '../code/identity.ts';
import { isWrittenIn, sourceOf } from '../code/inside.ts';
import { type AnyFunction, internalsOf } from '../code/inspector.ts';
import { nativePathOf, updateNatives } from '../code/natives.ts';
import { levelOf } from '../code/private-fields.ts';
import { definitionOf, type Reflection, readVariable, reflect, Unreadable } from '../code/reflect.ts';
import { findSharedCells, type SharedCells } from '../code/sharing.ts';
import { moduleRules, type TravelName } from '../travel.ts';
import { type Body, DataEncoder } from './data-encoder.ts';
import { fieldsOfThis, leaveBehind } from './driver-only.ts';
import { Tag } from './format.ts';
import type { Place } from './path.ts';

export interface EncodeOptions {
  /** What a path starts with if it passes through no variable. */
  readonly rootName: string;
  /** Write each class apart, for rows: they are many, and their readers mostly know the class already. */
  readonly classesApart?: boolean;
  /** Copying has failed, so what a module exports goes by name, and what no task needs stays behind. */
  readonly lastResort?: boolean;
}

const INTRINSIC = new Set<PropertyKey>(['length', 'name', 'prototype', 'arguments', 'caller']);

/** A class, or a function that is used as one. */
function hasIdentity(fn: AnyFunction, { analysis: { form, uses } }: Reflection): boolean {
  if (form !== 'function' || !fn.prototype || Object.getPrototypeOf(fn)?.[Symbol.toStringTag]) return form === 'class';
  return uses.this || Reflect.ownKeys(fn.prototype).length > 1;
}

class Encoder extends DataEncoder {
  readonly functions: Map<AnyFunction, Reflection>;
  readonly #options: EncodeOptions;
  readonly #shared: SharedCells | undefined;

  constructor(out: ByteWriter, options: EncodeOptions, first?: Encoder, shared?: SharedCells) {
    super(out, options.rootName);
    this.#options = options;
    this.#shared = shared;
    this.functions = first?.functions ?? new Map();
  }

  protected apart(value: unknown): void {
    this.out.blob(encodeApart(value, this.rootName));
  }

  protected exported(value: object, file: string | undefined): TravelName | undefined {
    return moduleRules()?.nameOf(value, file, this.#options.lastResort ?? false);
  }

  protected function(fn: AnyFunction, place: Place): Body | undefined {
    const alike = knownFieldArrow(fn, place.parent?.value);
    const file = (alike?.location ?? definitionOf(fn))?.file;
    if (file === undefined || file.startsWith('node:')) return this.#builtIn(fn, place);
    const name = alike ? undefined : this.exported(fn, file);
    if (name) return this.named(fn, name);
    if (this.#options.classesApart && isKnownClass(fn)) return this.#classApart(fn);
    const reflection = alike ?? this.#reflect(fn, place);
    const known = hasIdentity(fn, reflection) ? identifyClass(fn) : undefined;
    if (known && this.#options.classesApart) return this.#classApart(fn);
    this.functions.set(fn, reflection);

    const { analysis, location, strict, variables, surroundings } = reflection;
    const cells = this.#shared?.get(fn) ?? new Map();
    const own = variables.filter((variable) => !cells.has(variable.name));
    const { form, text } = analysis;
    const { lastResort } = this.#options;
    const code: Code = { ...location, form, text, strict, names: own.map((it) => it.name), shared: [...cells.keys()] };
    this.wrapper(Tag.function, place, known?.id, known && takenAtOf(known), JSON.stringify(code), surroundings.parent);
    this.value(lastResort ? fieldsOfThis(reflection) : surroundings.receiver, place, { variable: 'this' });
    this.#list(surroundings.args, place, { variable: 'arguments' });
    this.#list(surroundings.keys, place, undefined);
    return () => {
      const others = lastResort ? [...this.functions.values()].filter((other) => other !== reflection) : undefined;
      for (const variable of own) {
        this.value((others && leaveBehind(variable, others)) ?? variable.value, place, { variable: variable.name });
      }
      for (const [name, cell] of cells) this.value(cell, place, { variable: name });
      this.#members(fn, form === 'class', Boolean(known), place);
    };
  }

  #reflect(fn: AnyFunction, place: Place): Reflection {
    const holder = place.parent?.value;
    const boundThis = typeof holder === 'function' ? internalsOf.bind(null, holder, '[[BoundThis]]') : () => [];
    try {
      const known = this.functions.get(fn);
      if (known) return known;
      const reflection = reflect(fn, () => [holder, ...boundThis()]);
      noteFieldArrow(fn, holder, reflection);
      return reflection;
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      this.refuse(error.variable ? { parent: place, step: { variable: error.variable } } : place, error);
    }
  }

  #list(values: readonly unknown[], place: Place, step: Place['step']): void {
    this.out.count(values.length);
    for (const value of values) this.value(value, place, step);
  }

  /** What was put on the function and on its prototype, beyond the methods in its source. */
  #members(fn: AnyFunction, isClass: boolean, hasPrototype: boolean, place: Place): void {
    const source = isClass ? sourceOf(fn) : '';
    const added = (holder: object) =>
      Reflect.ownKeys(holder).filter((key) => {
        const property = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
        if (holder === fn && INTRINSIC.has(key) && !property.enumerable) return false;
        return !isWrittenIn(source, property);
      });
    this.value(Object.getOwnPropertyDescriptor(fn, 'name')?.value, place, 'name');
    const level = isClass ? levelOf(fn) : null;
    this.out.count(level?.staticFields.length ?? 0);
    for (const field of level?.staticFields ?? []) this.value(level?.access[field].get(fn), place, { field });
    this.properties(fn, added(fn), place);
    if (!hasPrototype) return;
    const prototype = { value: fn.prototype, parent: place, step: 'prototype' };
    this.value(Object.getPrototypeOf(fn), place, '__proto__');
    this.value(Object.getPrototypeOf(fn.prototype), prototype, '__proto__');
    this.properties(fn.prototype, added(fn.prototype), prototype);
  }

  #classApart(fn: AnyFunction): undefined {
    const known = identifyClass(fn);
    const definition = known.definition ?? encodeApart(fn, fn.name || 'the class');
    if (known.compiled) known.definition = definition;
    this.out.byte(Tag.class);
    this.out.string(known.id);
    this.out.double(takenAtOf(known));
    this.out.blob(definition);
  }

  /** A function without source of the user's: bound, promisified, or Node's own. */
  #builtIn(fn: AnyFunction, place: Place): Body | undefined {
    const [target, receiver, args] = definitionOf(fn) ? [] : boundPartsOf(fn);
    const path = target && !isNodesWrapper(target) ? undefined : nativePathOf(fn);
    if (path) return this.native(path);
    if (target) {
      this.wrapper(Tag.bound, place, target);
      this.value(receiver, place, { variable: 'this' });
      this.#list(Array.from(args as unknown[]), place, { variable: 'arguments' });
      return () => this.properties(fn, Object.keys(fn), place);
    }
    const exported = this.exported(fn, undefined);
    if (exported) return this.named(fn, exported);
    const original = definitionOf(fn)?.file === 'node:internal/util' && readVariable(fn, 'original');
    if (original && sourceOf(fn).includes('new Promise')) return this.wrapper(Tag.promisified, place, original);
    this.refuse(place, {
      what: 'a native function that no global or built-in module exports',
      advice: 'Obtain it inside the function.',
    });
  }
}

const unbound = new WeakSet<object>();

function boundPartsOf(fn: AnyFunction): unknown[] {
  if (unbound.has(fn)) return [];
  const parts = internalsOf(fn, '[[TargetFunction]]', '[[BoundThis]]', '[[BoundArgs]]');
  if (!parts[0]) unbound.add(fn);
  return parts;
}

/** Node exports some bound functions itself. Their targets are its internals. */
function isNodesWrapper(target: unknown): boolean {
  return definitionOf(target as AnyFunction)?.file.startsWith('node:') ?? true;
}

function encodeApart(value: unknown, rootName: string): Uint8Array {
  const out = new ByteWriter();
  encodeValue(out, value, { rootName });
  return out.finish();
}

/** Gives what was sent by name, and the functions that were sent as code. */
export function encodeValue(
  out: ByteWriter,
  value: unknown,
  options: EncodeOptions,
): Pick<Encoder, 'byName' | 'functions'> {
  updateNatives();
  moduleRules()?.prepare(options.lastResort ?? false);
  const start = out.length;
  const first = new Encoder(out, options);
  try {
    first.write(value);
  } catch (error) {
    if (options.lastResort || codeOf(error) !== 'CANNOT_TRAVEL') throw error;
    out.length = start;
    return encodeValue(out, value, { ...options, lastResort: true });
  }
  // Sharing changes how a function is written, and shows only once all functions are known.
  const shared = findSharedCells(first.functions);
  if (shared.size === 0) return first;
  out.length = start;
  const second = new Encoder(out, options, first, shared);
  second.write(value);
  return second;
}
