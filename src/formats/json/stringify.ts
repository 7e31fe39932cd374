import { Kind, kindOf } from '../shape.ts';
import { asBuffer } from '../source/input.ts';
import { type Row, spellNumber } from '../values.ts';

/** Whether `JSON.stringify`, which is faster, writes the same. It looks one level down, which covers flat rows. */
function isOrdinary(row: Row): boolean {
  if (Object.getPrototypeOf(row) !== Object.prototype) return false;
  for (const name in row) {
    const item = row[name];
    if (typeof item === 'number') {
      if (!(Math.abs(item) <= Number.MAX_SAFE_INTEGER) || Object.is(item, -0)) return false;
    } else if (typeof item !== 'string' && typeof item !== 'boolean' && item !== null) return false;
  }
  return true;
}

/**
 * JSON that drops nothing: a bigint is written in full, bytes as base64, NaN and the infinities as strings, a Set as an
 * array, and a Map as an object or, if a key is not a string, as an array of pairs. The value must have no cycle.
 */
export function stringify(value: unknown): string {
  switch (kindOf(value)) {
    case Kind.null:
      return 'null';
    case Kind.string:
    case Kind.date:
      return JSON.stringify(value);
    case Kind.float:
      return spellNumber(value as number);
    case Kind.nonFinite:
      return `"${value}"`;
    case Kind.bytes:
      return `"${asBuffer(value as Uint8Array).toString('base64')}"`;
    case Kind.array:
    case Kind.set:
      return `[${Array.from(value as Iterable<unknown>, (item) => stringify(item)).join(',')}]`;
    case Kind.map: {
      const entries = [...(value as Map<unknown, unknown>)];
      // An object would put keys such as "1" first.
      if (!entries.every(([key]) => typeof key === 'string' && !/^\d+$/.test(key))) return stringify(entries);
      return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${stringify(item)}`).join(',')}}`;
    }
    case Kind.object: {
      if (isOrdinary(value as Row)) return JSON.stringify(value);
      const { toJSON } = value as Row;
      if (typeof toJSON === 'function') return stringify(toJSON.call(value));
      let members = '';
      for (const name of Object.keys(value as Row)) {
        const item = (value as Row)[name];
        if (item !== undefined) members += `${members && ','}${JSON.stringify(name)}:${stringify(item)}`;
      }
      return `{${members}}`;
    }
    case 0:
      return JSON.stringify(String(value));
    default:
      return String(value);
  }
}
