/** Connects a revived function to the values of its variables. */
import type { Code, Compiled } from '../code/compile.ts';
import type { Cell } from '../code/sharing.ts';

function share(scope: object, name: string, cell: Cell): void {
  const set = (value: unknown) => {
    cell.value = value;
  };
  Object.defineProperty(scope, name, { get: () => cell.value, set, configurable: true });
}

/**
 * Gives a function the variables of `code`, which for a class may be a later version than it was compiled from. What
 * this returns is to be called once everything has been decoded.
 */
export function bind(
  { code: own, bind, sharedScope }: Compiled,
  code: Code,
  values: unknown[],
  cells: Cell[],
): (() => void) | undefined {
  if (own === code && cells.length === 0) return void bind(values);
  const cellOf = (name: string) => cells[code.shared.indexOf(name)] ?? { value: values[code.names.indexOf(name)] };
  for (const name of own.shared) share(sharedScope, name, cellOf(name));
  // A cell is filled after the function that holds it.
  return () => bind(own.names.map((name) => cellOf(name).value));
}
