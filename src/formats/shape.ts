/**
 * The shape of saved rows: which kinds of value were seen at each place in them. Tasks observe it and the driver merges
 * it. It gives Parquet its schema and CSV its columns, and it is stored with the output, so that a reader can give back
 * what the format alone cannot tell apart: a Date from its text, 5n from 5.
 */

import { types } from 'node:util';
import { real } from '../codec/code/realm.ts';
import { TshellError } from '../errors/error.ts';

/** Bits of `Shape.kinds`. They are stored, so none may change. */
export const Kind = {
  null: 1,
  boolean: 2,
  /** A number that is a safe integer. */
  integer: 4,
  float: 8,
  /** NaN and the infinities. */
  nonFinite: 16,
  /** A bigint that a number could hold too. */
  smallBigint: 32,
  bigint: 64,
  /** A bigint past 64 bits. */
  hugeBigint: 128,
  string: 256,
  date: 512,
  bytes: 1024,
  array: 2048,
  set: 4096,
  map: 8192,
  object: 16384,
} as const;

export const NUMBERS = Kind.integer | Kind.float | Kind.nonFinite;
export const BIGINTS = Kind.smallBigint | Kind.bigint | Kind.hugeBigint;
export const CONTAINERS = Kind.array | Kind.set | Kind.map | Kind.object;

/** Plain data. */
export interface Shape {
  readonly kinds: number;
  /** Of objects, in the order first seen. */
  readonly fields?: readonly (readonly [name: string, shape: Shape])[];
  /** Of arrays and sets, and the values of maps. */
  readonly items?: Shape;
  readonly keys?: Shape;
}

export const NOTHING: Shape = { kinds: 0 };

/** Whether there were values, and all but the nulls were of these kinds. */
export const isOnly = ({ kinds }: Shape, allowed: number): boolean =>
  (kinds & allowed) !== 0 && (kinds & ~allowed & ~Kind.null) === 0;

export function describeKinds({ kinds }: Shape): string {
  const groups = { boolean: Kind.boolean, number: NUMBERS, bigint: BIGINTS, string: Kind.string, Date: Kind.date };
  const all = { ...groups, Buffer: Kind.bytes, array: Kind.array, Set: Kind.set, Map: Kind.map, object: Kind.object };
  return Object.entries(all)
    .flatMap(([name, bits]) => (kinds & bits ? [name] : []))
    .join(' and ');
}

export function badRow(message: string, remedy = 'Convert it with map, or use saveAsObjectFile.'): TshellError {
  return new TshellError('BAD_ROW', message, { remedy });
}

/** UTF-8 has no spelling for half of a surrogate pair, and Node would write U+FFFD without a word. */
export function checkUnicode(text: string): string {
  // Node 20 has this method, but the ES2023 types do not.
  if ((text as unknown as { isWellFormed(): boolean }).isWellFormed()) return text;
  const at = text.search(/\p{Surrogate}/u);
  const around = JSON.stringify(text.slice(Math.max(0, at - 20), at + 1));
  throw badRow(
    `Cannot save text with half of a character, as at the end of ${around}.`,
    'A slice() may have cut an emoji in two. Mend the text with toWellFormed(), or use saveAsJson.',
  );
}

/** 0 for a value that only an object file can hold. */
export function kindOf(value: unknown): number {
  switch (typeof value) {
    case 'string':
      return Kind.string;
    case 'number':
      if (Number.isSafeInteger(value) && !Object.is(value, -0)) return Kind.integer;
      return Number.isFinite(value) ? Kind.float : Kind.nonFinite;
    case 'boolean':
      return Kind.boolean;
    case 'undefined':
      return Kind.null;
    case 'bigint':
      if (Number.isSafeInteger(Number(value))) return Kind.smallBigint;
      return BigInt.asIntN(64, value) === value ? Kind.bigint : Kind.hugeBigint;
    case 'object':
      if (value === null) return Kind.null;
      if (Array.isArray(value)) return Kind.array;
      return Object.getPrototypeOf(value) === Object.prototype ? Kind.object : kindOfInstance(value);
    default:
      return 0;
  }
}

function kindOfInstance(value: object): number {
  const behind = real(value);
  if (types.isDate(behind)) return Number.isNaN(behind.getTime()) ? 0 : Kind.date;
  if (types.isUint8Array(behind)) return Kind.bytes;
  if (types.isTypedArray(behind)) return Kind.array;
  if (types.isMap(behind)) return Kind.map;
  if (types.isSet(behind)) return Kind.set;
  // A RegExp, an Error or a Promise keeps what matters outside its fields.
  return Object.prototype.toString.call(behind) === '[object Object]' ? Kind.object : 0;
}

const MAX_DEPTH = 200;
/** Objects that are used as dictionaries have no end of fields. */
export const MAX_FIELDS = 20_000;

export class ShapeObserver {
  private kinds = 0;
  private readonly fields = new Map<string, ShapeObserver>();
  private items: ShapeObserver | undefined;
  private keys: ShapeObserver | undefined;

  /** `path` names this place in messages. `room` is shared by the whole tree. */
  constructor(
    private readonly path = 'row',
    private readonly room = { fields: MAX_FIELDS },
  ) {}

  /** Once true, further fields are checked but not recorded. */
  get isFull(): boolean {
    return this.room.fields < 0;
  }

  observe(value: unknown, depth = 0): void {
    const kind = kindOf(value);
    this.kinds |= kind;
    if (kind & CONTAINERS) this.observeParts(value as object, kind, depth + 1);
    else if (!kind) {
      const what = types.isDate(value)
        ? 'an invalid Date'
        : `a ${Object(value).constructor?.name ?? 'built-in object'}`;
      throw badRow(`Cannot save ${this.path}: it is ${what}.`);
    }
  }

  field(name: string): ShapeObserver {
    let observer = this.fields.get(name);
    if (observer) return observer;
    observer = new ShapeObserver(`${this.path}.${name}`, this.room);
    if (this.room.fields-- > 0) this.fields.set(name, observer);
    return observer;
  }

  merge({ kinds, fields = [], items, keys }: Shape): void {
    this.kinds |= kinds;
    for (const [name, shape] of fields) this.field(name).merge(shape);
    if (items) this.itemObserver().merge(items);
    if (keys) this.keyObserver().merge(keys);
  }

  shape(): Shape {
    const fields = [...this.fields].map(([name, observer]) => [name, observer.shape()] as const);
    return {
      kinds: this.kinds,
      ...(fields.length && { fields }),
      ...(this.items && { items: this.items.shape() }),
      ...(this.keys && { keys: this.keys.shape() }),
    };
  }

  private observeParts(value: object, kind: number, depth: number): void {
    if (depth > MAX_DEPTH) {
      throw badRow(`Cannot save ${this.path.slice(0, 60)}…: it contains itself, or is over ${MAX_DEPTH} levels deep.`);
    }
    if (kind === Kind.object) {
      for (const name of Object.keys(value)) this.field(name).observe((value as Record<string, unknown>)[name], depth);
    } else if (kind === Kind.map) {
      for (const [key, item] of value as Map<unknown, unknown>) {
        this.keyObserver().observe(key, depth);
        this.itemObserver().observe(item, depth);
      }
    } else {
      for (const item of value as Iterable<unknown>) this.itemObserver().observe(item, depth);
    }
  }

  private itemObserver(): ShapeObserver {
    this.items ??= new ShapeObserver(`${this.path}[]`, this.room);
    return this.items;
  }

  private keyObserver(): ShapeObserver {
    this.keys ??= new ShapeObserver(`${this.path}.keys()`, this.room);
    return this.keys;
  }
}
