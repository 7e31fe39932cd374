/** Gives values that were read back the kinds that they were saved with, wherever their shape leaves no doubt. */
import { describeKinds, Kind, NUMBERS, type Shape } from './shape.ts';
import { isPlainObject, setField } from './values.ts';

type Restore = (value: unknown) => unknown;

/** The kinds that JSON writes as strings, and as arrays or objects. */
const AS_STRING = Kind.string | Kind.date | Kind.bytes | Kind.nonFinite;
const AS_ARRAY = Kind.array | Kind.set | Kind.map;
const AS_OBJECT = Kind.object | Kind.map;

const FROM_STRING = new Map<number, (text: string) => unknown>([
  [Kind.date, (text) => (Number.isNaN(Date.parse(text)) ? text : new Date(text))],
  [Kind.bytes, (text) => Buffer.from(text, 'base64')],
  [Kind.nonFinite, (text) => (/^(NaN|-?Infinity)$/.test(text) ? Number(text) : text)],
]);

const same: Restore = (value) => value;

/** `undefined` where nothing needs restoring, which is the usual case. */
export function restorer(shape: Shape): Restore | undefined {
  const { kinds } = shape;
  const fromString = FROM_STRING.get(kinds & AS_STRING);
  const isBigint = kinds & Kind.smallBigint && !(kinds & NUMBERS);
  const isSet = (kinds & AS_ARRAY) === Kind.set;
  const isMap = (kinds & (AS_ARRAY | AS_OBJECT)) === Kind.map;
  const [item, key] = [shape.items, shape.keys].map((part) => part && restorer(part));
  const fields = (shape.fields ?? []).flatMap(([name, field]) => {
    const restore = restorer(field);
    return restore ? [{ name, restore }] : [];
  });
  if (!(fromString || isBigint || isSet || isMap || item || fields.length)) return undefined;

  return (value) => {
    if (typeof value === 'string') return fromString ? fromString(value) : value;
    if (typeof value === 'number') return isBigint && Number.isInteger(value) ? BigInt(value) : value;
    if (typeof value !== 'object' || value === null) return value;
    if (isMap) {
      const isKeyed = isPlainObject(value);
      const entries = isKeyed ? Object.entries(value) : [...(value as Iterable<[unknown, unknown]>)];
      return new Map(entries.map(([k, v]) => [key && !isKeyed ? key(k) : k, (item ?? same)(v)]));
    }
    if (Array.isArray(value)) {
      const items = item && !(kinds & Kind.map) ? value.map((one) => item(one)) : value;
      return isSet ? new Set(items) : items;
    }
    if (isPlainObject(value)) {
      for (const { name, restore } of fields)
        if (Object.hasOwn(value, name)) setField(value, name, restore(value[name]));
    }
    return value;
  };
}

const areSeveral = (bits: number): boolean => (bits & (bits - 1)) !== 0;

/** The first place where kinds are mixed that JSON spells alike, in words. */
export function firstDoubt(shape: Shape, path = 'row'): string | undefined {
  const { kinds, fields = [], items, keys } = shape;
  const isMixed = [AS_STRING, AS_ARRAY, AS_OBJECT].some((group) => areSeveral(kinds & group));
  if (isMixed || (kinds & Kind.smallBigint && kinds & NUMBERS)) return `${path} mixes ${describeKinds(shape)}`;
  for (const [name, field] of fields) {
    const doubt = firstDoubt(field, `${path}.${name}`);
    if (doubt) return doubt;
  }
  return (items && firstDoubt(items, `${path}[]`)) ?? (keys && firstDoubt(keys, `${path}.keys()`));
}
