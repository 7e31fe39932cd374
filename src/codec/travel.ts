/**
 * How a value travels when a copy of it would be wrong: by name (a broadcast, a module, a Java class), or not at all
 * (`sc`, an RDD). The parts that own such values say so here, and the codec asks.
 */
import { TshellError } from '../errors/error.ts';

/** `name` is plain data from which the reviver of `kind` finds the value again. */
export interface TravelName {
  readonly kind: string;
  readonly name: unknown;
}

export interface HomeRule {
  /** A noun phrase: "an RDD". */
  readonly what: string;
  readonly advice: string;
}

const names = new WeakMap<object, TravelName>();
const revivers = new Map<string, (name: never) => unknown>();
const homeRules = new WeakMap<object, HomeRule>();

export function travelByName(value: object, name: TravelName): void {
  names.set(value, name);
}

export function travelNameOf(value: object): TravelName | undefined {
  return names.get(value);
}

export function registerReviver<Name>(kind: string, reviver: (name: Name) => unknown): void {
  revivers.set(kind, reviver);
}

export function reviveByName({ kind, name }: TravelName): unknown {
  const reviver = revivers.get(kind);
  if (!reviver) throw new TshellError('CANNOT_REVIVE', `The data refers to a ${kind}, which cannot be used here.`);
  const value = reviver(name as never);
  // What came by name goes on by name.
  if (Object(value) === value && !names.has(value as object)) names.set(value as object, { kind, name });
  return value;
}

/** Refuses to send `objectOrPrototype` and whatever inherits from it. */
export function staysHome(objectOrPrototype: object, rule: HomeRule): void {
  homeRules.set(objectOrPrototype, rule);
}

export function homeRuleOf(value: object): HomeRule | undefined {
  for (let object: object | null = value; object; object = Object.getPrototypeOf(object)) {
    const rule = homeRules.get(object);
    if (rule) return rule;
  }
  return undefined;
}

/** What the codec asks the part that knows about modules and packages. */
export interface ModuleRules {
  /**
   * The name of a module's export that should not be copied; `file` is where a function is written. As a `lastResort`,
   * after copying has failed, any export will do.
   */
  nameOf(value: object, file: string | undefined, lastResort: boolean): TravelName | undefined;
  /** Called before each value is encoded, to look through the modules that have been loaded since. */
  prepare(lastResort: boolean): void;
  /** What to send in place of `require`, `import` and their like, for a function in `file` that uses them. */
  standInFor(variable: { name: string; value: unknown; calledWith: readonly string[] }, file: string): unknown;
}

let rules: ModuleRules | undefined;

export function setModuleRules(value: ModuleRules): void {
  rules = value;
}

export function moduleRules(): ModuleRules | undefined {
  return rules;
}
