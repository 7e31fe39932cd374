/**
 * Regular rows are stored as a tree of columns: pairs as two columns, objects of one shape as a column for each
 * property, and so on down to numbers and strings, which are copied in bulk. A column starts with its type; its parent
 * knows its length. Object files hold these numbers, so they never change their meaning.
 */
export const Column = {
  /** Index in `NUMBER_TYPES`, then the bytes. */
  numbers: 0,
  /** A column of lengths, then all of them as one string. */
  strings: 1,
  booleans: 2,
  /** Primitives of several types, as an array in the graph format. */
  mixed: 3,
  /** A column of `Presence`, then a column of the values that are present. */
  optional: 4,
  /** Short arrays of one length: that length, then as many columns. */
  tuples: 5,
  /** A column of lengths, then a column of all items. */
  lists: 6,
  /** Property names as JSON, whether there is a prototype of the user's, that prototype, and a column for each name. */
  records: 7,
  /** A column of times. */
  dates: 8,
  /** Typed arrays of one type: its index in `builtIns`, a column of sizes, then the bytes. */
  views: 9,
  /** Strings that repeat: how many distinct ones there are, a column of those, then a column of indexes into it. */
  dictionary: 10,
} as const;

export const NUMBER_TYPES = [Uint8Array, Int16Array, Int32Array, Float64Array] as const;

export const Presence = { present: 0, null: 1, undefined: 2 } as const;
