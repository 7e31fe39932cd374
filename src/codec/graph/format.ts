/**
 * The stored form of any value. Object files hold it, so numbers here never change their meaning.
 *
 * An object is written in two parts. Its *shell*, where it is first met, is just enough to create it; its *body* (items,
 * properties, a function's variables) follows after the root, in the order of the shells. Later mentions are references
 * by that order. So cycles need no special case, and a long chain needs no deep recursion.
 */
export const Tag = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  /** A count. */
  natural: 4,
  double: 5,
  /** A string of hexadecimal digits, perhaps after a minus sign. */
  bigint: 6,
  string: 7,
  /** Id, description. */
  symbol: 8,
  reference: 9,
  /** A plain object. Body: properties. */
  object: 10,
  /** A plain array. Body: items, properties. */
  array: 11,
  /** Prototype, index in `builtIns`, its parts, whether it has private members. Body: items, fields, properties. */
  instance: 12,
  /** Its function. The function's body holds the properties. */
  prototype: 13,
  /** A path, as JSON. */
  native: 14,
  /** Kind, and a name as a value of its own. */
  named: 15,
  /** Class id or '', time taken, code, surroundings. Body: name, variables, statics, prototype. */
  function: 16,
  /** In rows: class id, time taken, and the class as a value of its own, which a thread that knows it skips. */
  class: 17,
  /** Target, this, arguments. Body: properties. */
  bound: 18,
  /** Target, handler. */
  proxy: 19,
  /** The function that was given to `util.promisify`. */
  promisified: 20,
  /** A built-in module as `import * as` gives it. */
  namespace: 21,
} as const;

/** A property is flags, a key, and a value or a getter and a setter. */
export const Flag = { hidden: 1, fixed: 2, readOnly: 4, accessor: 8 } as const;

/** In place of flags: there are no more properties, and whether more can be added. */
export const End = { open: 16, closed: 17, frozen: 18 } as const;
