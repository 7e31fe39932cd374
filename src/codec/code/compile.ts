/**
 * Makes a function from its `Code`. The text is compiled once a thread, inside a wrapper that declares the function's
 * free variables; each call of the wrapper gives a new function with variables of its own.
 */

import { type Form, KEYS, PARENT } from './analyse.ts';
import type { AnyFunction, Location } from './inspector.ts';
import { runAs } from './realm.ts';

/** Part of the stored format, as JSON. */
export interface Code extends Location {
  readonly form: Form;
  readonly text: string;
  readonly strict: boolean;
  /** The variables whose values follow. */
  readonly names: readonly string[];
  /** Variables that it shares with other functions, one of which assigns to them. */
  readonly shared: readonly string[];
}

/** What must be known before the function exists. */
export interface Surroundings {
  readonly receiver: unknown;
  readonly args: readonly unknown[];
  /** A class's parent, or what `super` stands for in a method. */
  readonly parent: unknown;
  readonly keys: readonly unknown[];
}

export interface Compiled {
  readonly fn: AnyFunction;
  readonly code: Code;
  /** Sets the variables in `code.names`. */
  bind(values: readonly unknown[]): void;
  /** The scope in which the variables in `code.shared` are looked up. */
  readonly sharedScope: object;
}

type Wrapper = (scope: object, parent: unknown, keys: unknown) => { make: AnyFunction };

const MAX_CACHED = 4096;
const wrappers = new Map<string, { code: Code; wrapper: Wrapper }>();
const revived = new WeakMap<object, Code>();

/** The code of a function that was itself revived. */
export function revivedCodeOf(fn: object): Code | undefined {
  return revived.get(fn);
}

function compile({ form, text, strict, names, shared, file, line, column }: Code): Wrapper {
  const head = [
    `(function ($_s, ${PARENT}, ${KEYS}) { ${shared.length > 0 ? 'with ($_s) ' : ''}return { make() {`,
    strict ? '"use strict";' : '',
    names.length > 0 ? `var ${names.join(', ')};` : '',
    `return [$_v => { ${names.map((name, i) => `${name} = $_v[${i}];`).join(' ')} },`,
    form === 'method' ? '{' : '(',
  ].join(' ');
  const tail = `\n${form === 'method' ? '}' : ')'}] } } })`;
  return runAs(file, line - 1, `${head}\n${' '.repeat(column)}${text}${tail}`) as Wrapper;
}

export function instantiate(json: string, { receiver, args, parent, keys }: Surroundings): Compiled {
  let cached = wrappers.get(json);
  if (!cached) {
    if (wrappers.size >= MAX_CACHED) wrappers.clear();
    const code: Code = JSON.parse(json);
    cached = { code, wrapper: compile(code) };
    wrappers.set(json, cached);
  }
  const { code, wrapper } = cached;
  const sharedScope = Object.create(null);
  let home: object = wrapper(sharedScope, parent, keys);
  const [bind, made] = Reflect.apply((home as ReturnType<Wrapper>).make, receiver, args) as [Compiled['bind'], object];
  let fn = made as AnyFunction;
  if (code.form === 'method') {
    home = made;
    const [{ value, get, set }] = Object.values(Object.getOwnPropertyDescriptors(made));
    fn = value ?? get ?? set;
  }
  if (code.form !== 'class' && parent !== undefined) Object.setPrototypeOf(home, parent as object | null);
  revived.set(fn, code);
  return { fn, code, bind, sharedScope };
}
