/**
 * Classes and symbols are told apart by identity, which a copy lacks. So each gets a random id when it first leaves its
 * thread, and a thread keeps one of each id. That is why `instanceof` holds between a task's class and rows from a
 * shuffle, and why a collected instance belongs to the user's own class.
 */
import type { Compiled } from './compile.ts';
import type { AnyFunction } from './inspector.ts';

export interface KnownClass {
  readonly id: string;
  readonly fn: AnyFunction;
  /** Absent in the thread where the class was defined, whose statics and variables are never overwritten. */
  readonly compiled?: Compiled;
  /** When the statics and variables that a copy now has were taken from the original. */
  takenAt: number;
  /** The copy's definition as rows carry it, kept until `takenAt` changes. */
  definition?: Uint8Array;
}

function newId(): string {
  const part = () => Math.floor(Math.random() * 2 ** 48).toString(36);
  return `${part()}${part()}`;
}

const classes = new WeakMap<object, KnownClass>();
const classesById = new Map<string, WeakRef<KnownClass>>();
const forget = new FinalizationRegistry<string>((id) => {
  if (!classesById.get(id)?.deref()) classesById.delete(id);
});

export function rememberClass(known: KnownClass): KnownClass {
  classes.set(known.fn, known);
  classesById.set(known.id, new WeakRef(known));
  forget.register(known, known.id);
  return known;
}

export function identifyClass(fn: AnyFunction): KnownClass {
  return classes.get(fn) ?? rememberClass({ id: newId(), fn, takenAt: 0 });
}

export function isKnownClass(fn: AnyFunction): boolean {
  return classes.has(fn);
}

export function classById(id: string): KnownClass | undefined {
  return classesById.get(id)?.deref();
}

let clock = 0;

/** The time to send with a class: now for an original, and for a copy the time that it came with. */
export function takenAtOf(known: KnownClass): number {
  return known.compiled ? known.takenAt : ++clock;
}

const symbolIds = new Map<symbol, string>();
const symbolsById = new Map<string, symbol>();

function rememberSymbol(symbol: symbol, id: string): void {
  symbolIds.set(symbol, id);
  symbolsById.set(id, symbol);
}

for (const name of Object.getOwnPropertyNames(Symbol)) {
  const value = Reflect.get(Symbol, name);
  if (typeof value === 'symbol') rememberSymbol(value, `Symbol.${name}`);
}

const REGISTERED = 'Symbol.for';

export function identifySymbol(symbol: symbol): string {
  if (Symbol.keyFor(symbol) !== undefined) return REGISTERED;
  if (!symbolIds.has(symbol)) rememberSymbol(symbol, newId());
  return symbolIds.get(symbol) as string;
}

export function symbolById(id: string, description: string | undefined): symbol {
  if (id === REGISTERED) return Symbol.for(description as string);
  if (!symbolsById.has(id)) rememberSymbol(Symbol(description), id);
  return symbolsById.get(id) as symbol;
}
