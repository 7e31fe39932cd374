/**
 * Loops that take rows of one shape apart and put them together. Each shape gets code of its own, so that V8 sees one
 * hidden class at each property access.
 */
type Key = string | number;

export interface Shape {
  split(rows: ArrayLike<unknown>): unknown[][];
  join(columns: readonly ArrayLike<unknown>[], count: number, prototype?: object | null): unknown[];
}

const MAX_CACHED = 1024;
const shapes = new Map<string, Shape>();

/** A `tupleKind` makes the rows arrays, and keeps V8 from taking the source for that of another kind. */
function generate(keys: readonly Key[], tupleKind?: string): Shape {
  const each = (part: (key: string, column: string) => string, separator = ', ') =>
    keys.map((key, i) => part(JSON.stringify(key), `c${i}`)).join(separator);
  // In a literal, only a computed key makes `__proto__` a property.
  const literal = tupleKind
    ? `[${each((_, column) => `${column}[i]`)}]`
    : `{ ${each((key, column) => `${key === '"__proto__"' ? `[${key}]` : key}: ${column}[i]`)} }`;
  return new Function(`'use strict'; return {
    split(rows) {
      ${each((_, column) => `const ${column} = new Array(rows.length);`, ' ')}
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i];
        ${each((key, column) => `${column}[i] = row[${key}];`, ' ')}
      }
      return [${each((_, column) => column)}];
    },
    join([${each((_, column) => column)}], count, prototype) {
      const rows = new Array(count);
      if (prototype === undefined) for (let i = 0; i < count; i++) rows[i] = ${literal};
      else for (let i = 0; i < count; i++) {
        const row = rows[i] = Object.create(prototype);
        ${each((key, column) => `row[${key}] = ${column}[i];`, ' ')}
      }
      return rows;
    },
  } // ${tupleKind}`)();
}

function cached(id: string, make: () => Shape): Shape {
  let shape = shapes.get(id);
  if (!shape) {
    if (shapes.size >= MAX_CACHED) shapes.clear();
    shape = make();
    shapes.set(id, shape);
  }
  return shape;
}

/** Vectors have code of their own. Where it has also seen other arrays, V8 boxes the numbers of all. */
export function tupleShape(length: number, holds: 'integers' | 'floats' | 'anything'): Shape {
  return cached(`${length} ${holds}`, () => generate([...Array(length).keys()], holds));
}

export function recordShape(names: readonly string[]): Shape {
  return cached(JSON.stringify(names), () => generate(names.map(String)));
}
