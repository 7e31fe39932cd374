/**
 * Each function travels with its own copy of its variables. That is wrong only where one function assigns to a variable
 * that another reads, so those variables are found here, and become one `Cell` on the other side.
 */
import { evaluateInside } from './inside.ts';
import type { AnyFunction } from './inspector.ts';
import { type Reflection, readVariable, type Variable } from './reflect.ts';
import { withUndo } from './undo.ts';

export interface Cell {
  value: unknown;
}

export type SharedCells = Map<AnyFunction, Map<string, Cell>>;

interface Use {
  readonly fn: AnyFunction;
  readonly variable: Variable;
}

/** V8 does not say which closures have the same scope. So each writer marks its variable, and all say what they see. */
function identify(name: string, uses: readonly Use[]): unknown[] {
  const writers = uses.flatMap(({ fn, variable }) => {
    if (!variable.assigned || variable.isGlobal) return [];
    const set = evaluateInside(fn, `$_v => { try { ${name} = $_v } catch {} }`)?.value as AnyFunction | undefined;
    return set ? [{ set, value: readVariable(fn, name), mark: Symbol(name) }] : [];
  });
  const marks = new Set<unknown>(writers.map(({ mark }) => mark));
  const globalIsAssigned = uses.some(({ variable }) => variable.isGlobal && variable.assigned);
  const restore = () => {
    for (const { set, value } of writers) set(value);
  };
  return withUndo(restore, () => {
    for (const { set, mark } of writers) set(mark);
    return uses.map(({ fn, variable }) => {
      if (variable.isGlobal) return globalIsAssigned ? globalThis : undefined;
      const seen = readVariable(fn, name);
      return marks.has(seen) ? seen : undefined;
    });
  });
}

export function findSharedCells(functions: ReadonlyMap<AnyFunction, Reflection>): SharedCells {
  const usesByName = new Map<string, Use[]>();
  for (const [fn, { variables }] of functions) {
    for (const variable of variables) {
      if (!usesByName.has(variable.name)) usesByName.set(variable.name, []);
      usesByName.get(variable.name)?.push({ fn, variable });
    }
  }
  const shared: SharedCells = new Map();
  for (const [name, uses] of usesByName) {
    if (uses.length < 2 || !uses.some(({ variable }) => variable.assigned)) continue;
    const groups = new Map<unknown, Use[]>();
    identify(name, uses).forEach((identity, i) => {
      if (identity !== undefined) groups.set(identity, [...(groups.get(identity) ?? []), uses[i]]);
    });
    for (const group of groups.values()) {
      if (group.length < 2) continue;
      const cell = { value: group[0].variable.value };
      for (const { fn } of group) shared.set(fn, (shared.get(fn) ?? new Map()).set(name, cell));
    }
  }
  return shared;
}
