/**
 * Writes rows by column where that loses nothing. Every method gives false as soon as it meets something that columns
 * cannot hold (a function, a hole, an object met twice), and the caller then writes the batch as a graph.
 */
import { types } from 'node:util';
import type { ByteWriter } from '../bytes.ts';
import { rootPathOf } from '../code/natives.ts';
import { builtIns } from '../graph/built-ins.ts';
import { encodeValue } from '../graph/encoder.ts';
import { hasHoles, keysBeyondItems } from '../graph/items.ts';
import { kindOf } from '../graph/kinds.ts';
import { homeRuleOf, travelNameOf } from '../travel.ts';
import { Column, Presence } from './format.ts';
import { writeDictionary, writeNumbers, writeStrings } from './primitives.ts';
import { recordShape, tupleShape } from './shapes.ts';

type Values = ArrayLike<unknown>;

/** Also what ends a cycle. */
const MAX_DEPTH = 8;
const MAX_TUPLE = 8;
const MAX_PROPERTIES = 256;
/** Most arguments to pass in one call. */
const SPREAD = 4096;

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const isPrimitive = (value: unknown) => !isObject(value) && typeof value !== 'function';
const hasSymbols = (value: object) => Object.getOwnPropertySymbols(value).length > 0;

function allHave(prototype: object | null, values: Values): values is ArrayLike<object> {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!isObject(value) || Object.getPrototypeOf(value) !== prototype || !Object.isExtensible(value)) return false;
  }
  return true;
}

function isDenseAndBare(array: unknown[]): boolean {
  return !hasHoles(array) && Object.values(array).length === array.length;
}

/** Vectors of numbers go straight into a typed array, where they need no boxes. */
function flatten(rows: readonly unknown[][]): Values {
  const total = rows.reduce((sum, row) => sum + row.length, 0);
  if (typeof rows[0][0] === 'number') {
    const numbers = new Float64Array(total);
    let at = 0;
    for (const row of rows) {
      for (let i = 0; i < row.length && typeof row[i] === 'number'; i++) numbers[at++] = row[i] as number;
    }
    if (at === total) return numbers;
  }
  const items = new Array(total);
  let at = 0;
  for (const row of rows) for (let i = 0; i < row.length; i++) items[at++] = row[i];
  return items;
}

function haveNames(rows: ArrayLike<object>, names: readonly string[]): boolean {
  for (let i = 0; i < rows.length; i++) {
    const own = Object.getOwnPropertyNames(rows[i]);
    if (own.length !== names.length || travelNameOf(rows[i])) return false;
    for (let k = 0; k < own.length; k++) if (own[k] !== names[k]) return false;
  }
  return true;
}

/** Merging all rows and asking once is several times quicker than asking each. */
function haveSymbols(rows: ArrayLike<object>): boolean {
  const merged = Object.defineProperty({}, '__proto__', { writable: true });
  for (let at = 0; at < rows.length; at += SPREAD)
    Object.assign(merged, ...Array.prototype.slice.call(rows, at, at + SPREAD));
  return Object.getOwnPropertySymbols(merged).length > 0;
}

/** Each property is plain data, and can be set without meeting anything that is inherited. */
function isPlainRecord(row: object): boolean {
  const prototype = Object.getPrototypeOf(row);
  return Reflect.ownKeys(row).every((key) => {
    const { enumerable, writable, configurable } = Object.getOwnPropertyDescriptor(row, key) as PropertyDescriptor;
    const isInherited = prototype !== Object.prototype && prototype !== null && key in prototype;
    return typeof key === 'string' && enumerable && writable && configurable && !isInherited;
  });
}

export class ColumnWriter {
  readonly #out: ByteWriter;
  readonly #compact: boolean;
  readonly #seen = new Set<object>();

  constructor(out: ByteWriter, compact: boolean) {
    this.#out = out;
    this.#compact = compact;
  }

  /** `alone`: a row has no other object beside or above this one that could be the same, so none need be looked for. */
  write(values: Values, depth = 0, alone = true): boolean {
    const first = values[0];
    if ((typeof first === 'number' || values.length === 0) && writeNumbers(this.#out, values)) return true;
    if (typeof first === 'string' && this.#strings(values)) return true;
    const list = Array.isArray(values) ? values : Array.from(values);
    if (list.includes(null) || list.includes(undefined)) return this.#optional(list, depth, alone);
    if (!isObject(first)) return this.#primitives(list);
    if (depth >= MAX_DEPTH || !allHave(Object.getPrototypeOf(first), list)) return false;
    if (!alone && !this.#areNew(list)) return false;
    if (travelNameOf(first) || rootPathOf(first) || homeRuleOf(first) || types.isProxy(first)) return false;
    const kind = kindOf(first);
    if ('advice' in kind || kind.levels.length > 0) return false;
    if (kind.index === 0) return this.#records(list, depth, alone);
    const builtIn = builtIns[kind.index];
    if (Object.getPrototypeOf(first) !== builtIn.type().prototype) return false;
    if (!builtIn.is || !list.every(builtIn.is) || list.some(hasSymbols)) return false;
    if (Array.isArray(first)) return this.#arrays(list, depth, alone);
    if (first instanceof Date) return this.#dates(list);
    return types.isTypedArray(first) && (!alone || this.#areNew(list)) && this.#views(list, kind.index);
  }

  #strings(values: Values): boolean {
    return (this.#compact && writeDictionary(this.#out, values)) || writeStrings(this.#out, values);
  }

  #areNew(values: readonly object[]): boolean {
    const expected = this.#seen.size + values.length;
    for (const value of values) this.#seen.add(value);
    return this.#seen.size === expected;
  }

  #optional(values: readonly unknown[], depth: number, alone: boolean): boolean {
    const presence = new Uint8Array(values.length);
    const present = [];
    for (let i = 0; i < values.length; i++) {
      if (values[i] === null) presence[i] = Presence.null;
      else if (values[i] === undefined) presence[i] = Presence.undefined;
      else present.push(values[i]);
    }
    this.#out.byte(Column.optional);
    return writeNumbers(this.#out, presence) && this.write(present, depth, alone);
  }

  #primitives(values: readonly unknown[]): boolean {
    if (values.every((value) => typeof value === 'boolean')) {
      this.#out.byte(Column.booleans);
      return writeNumbers(this.#out, values.map(Number));
    }
    if (!values.every(isPrimitive)) return false;
    this.#out.byte(Column.mixed);
    encodeValue(this.#out, [...values], { rootName: 'rows' });
    return true;
  }

  #columns(columns: readonly unknown[][], depth: number, alone: boolean): boolean {
    const ofObjects = columns.filter((column) => isObject(column.find((value) => value != null))).length;
    return columns.every((column) => this.write(column, depth + 1, alone && ofObjects <= 1));
  }

  #arrays(rows: readonly unknown[][], depth: number, alone: boolean): boolean {
    if (!rows.every(isDenseAndBare)) return false;
    const { length } = rows[0];
    if (length <= MAX_TUPLE && rows.every((row) => row.length === length)) {
      this.#out.byte(Column.tuples);
      this.#out.byte(length);
      const numbers = rows[0].every(Number.isInteger) ? 'integers' : 'floats';
      const holds = rows[0].every((item) => typeof item === 'number') ? numbers : 'anything';
      return this.#columns(tupleShape(length, holds).split(rows), depth, alone);
    }
    // Many rows may hold one long array, which should be stored once.
    if (alone && !this.#areNew(rows)) return false;
    const items = flatten(rows);
    this.#out.byte(Column.lists);
    return (
      writeNumbers(
        this.#out,
        rows.map((row) => row.length),
      ) && this.write(items, depth + 1, false)
    );
  }

  #records(rows: readonly object[], depth: number, alone: boolean): boolean {
    const names = Object.getOwnPropertyNames(rows[0]);
    if (names.length > MAX_PROPERTIES || !isPlainRecord(rows[0]) || !haveNames(rows, names) || haveSymbols(rows))
      return false;
    const prototype = Object.getPrototypeOf(rows[0]);
    this.#out.byte(Column.records);
    this.#out.string(JSON.stringify(names));
    this.#out.byte(Number(prototype !== Object.prototype));
    if (prototype !== Object.prototype) {
      encodeValue(this.#out, prototype, { rootName: 'the prototype of a row', classesApart: true });
    }
    return this.#columns(recordShape(names).split(rows), depth, alone);
  }

  #dates(rows: readonly Date[]): boolean {
    if (rows.some((row) => Object.keys(row).length > 0)) return false;
    this.#out.byte(Column.dates);
    return writeNumbers(
      this.#out,
      rows.map((row) => row.getTime()),
    );
  }

  #views(rows: readonly NodeJS.TypedArray[], index: number): boolean {
    if (rows.some((row) => keysBeyondItems(row).length > 0)) return false;
    this.#out.byte(Column.views);
    this.#out.byte(index);
    writeNumbers(
      this.#out,
      rows.map((row) => row.byteLength),
    );
    for (const row of rows) this.#out.raw(row);
    return true;
  }
}
