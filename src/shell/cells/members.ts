/** Completion from live values, for where types say nothing. It reads descriptors only, so no getter or proxy runs. */

import { types } from 'node:util';
import type { CsvDetails } from '../../formats/csv/layout.ts';
import { lineageOf } from '../../rdd/action-base.ts';
import { RDD } from '../../rdd/rdd.ts';
import type { Completion } from '../protocol.ts';
import type { Variables } from './variables.ts';

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** A value and its prototypes, as far as they can be read harmlessly. */
function chainOf(value: unknown): object[] {
  const chain: object[] = [];
  let link: object | null = value === null || value === undefined ? null : Object(value);
  for (; link && link !== Object.prototype && !types.isProxy(link); link = Object.getPrototypeOf(link))
    chain.push(link);
  return chain;
}

/** No job is run to see a row, but the columns of a CSV file are known from its header. */
function emptyRowOf(rdd: RDD<unknown>): object {
  const { op } = lineageOf(rdd).recipe;
  const { details } = (op.type === 'files' ? op.shared : {}) as { details?: Partial<CsvDetails> };
  return Object.fromEntries((details?.form === 'object' ? (details.names ?? []) : []).map((name) => [name, null]));
}

function dataOf(value: unknown, name: string): unknown {
  if (name === '0' && chainOf(value).includes(RDD.prototype)) return emptyRowOf(value as RDD<unknown>);
  const owner = chainOf(value).find((link) => Object.hasOwn(link, name));
  return owner && Object.getOwnPropertyDescriptor(owner, name)?.value;
}

export function valueAt(variables: Variables, path: readonly string[]): unknown {
  return path.reduce(dataOf, variables.holderOf(path[0]));
}

/** The names that can follow a dot. */
export function membersOf(value: unknown): string[] {
  // The own names of a long array or string are millions of indexes.
  const isIndexed = typeof value === 'string' || Array.isArray(value) || ArrayBuffer.isView(value);
  const names = chainOf(value)
    .slice(isIndexed ? 1 : 0)
    .flatMap((link) => Object.getOwnPropertyNames(link));
  return [...new Set(names)].filter((name) => IDENTIFIER.test(name) && name !== 'constructor');
}

export function membersAt(variables: Variables, path: readonly string[]): Completion[] {
  const value = valueAt(variables, path);
  return membersOf(value).map((text) => ({
    text,
    kind: typeof dataOf(value, text) === 'function' ? 'method' : 'property',
  }));
}
