/** Rules for values that every format shares. */

export type Row = Record<string, unknown>;

/** A number where that is exact, and a bigint past 2^53. */
export function exactInteger(value: string | bigint): number | bigint {
  const rounded = Number(value);
  return Number.isSafeInteger(rounded) ? rounded : BigInt(value);
}

/** A large double gets an exponent, so that it is not read back as an exact integer. */
export function spellNumber(value: number): string {
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

export function isPlainObject(value: unknown): value is Row {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Assigning to `__proto__` would change the object's prototype instead. */
export function setField(row: Row, name: string, value: unknown): void {
  if (name !== '__proto__') row[name] = value;
  else Object.defineProperty(row, name, { value, enumerable: true, writable: true, configurable: true });
}

/** A row that lacks `constructor` does not have Object's. */
export function getField(row: object, name: string): unknown {
  return Object.hasOwn(row, name) ? (row as Row)[name] : undefined;
}

/** Builds rows from their values. A literal is several times faster than adding the fields one by one. */
export function rowBuilder(names: readonly string[]): (values: readonly unknown[]) => Row {
  const key = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const fields = names.map((name, i) => `${key(name)}: values[${i}]`);
  return new Function('values', `return { ${fields.join(', ')} };`) as (values: readonly unknown[]) => Row;
}
