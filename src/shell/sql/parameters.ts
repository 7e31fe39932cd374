/** Interpolated values as parameters. Only a placeholder and the name of a type ever enter the query's text. */
import { types } from 'node:util';
import { TshellError } from '../../errors/error.ts';
import { stringify } from '../../formats/json/stringify.ts';
import { ShapeObserver } from '../../formats/shape.ts';
import type { Parameter } from './api.ts';
import { typeOf } from './columns.ts';

export interface Bound {
  readonly text: string;
  readonly parameter?: Parameter;
}

/** `name` is the placeholder's, without its `$`. */
export function bind(value: unknown, name: string): Bound {
  const refuse = (why: string, remedy?: string): never => {
    throw new TshellError('BAD_SQL', `SQL cannot take ${name}: ${why}.`, { remedy });
  };
  const cast = (parameter: Parameter, type: string): Bound => ({ text: `CAST($${name} AS ${type})`, parameter });
  if (value === undefined) refuse('it is undefined', 'Pass null for a missing value.');
  if (typeof value === 'function' || typeof value === 'symbol') refuse(`it is a ${typeof value}`);
  // The client library would bind these as integers of a size that they do not fit.
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return cast(String(value), 'DOUBLE');
  if (typeof value === 'bigint' && BigInt.asIntN(128, value) !== value) return cast(String(value), 'BIGNUM');
  if (typeof value !== 'object' || value === null) return { text: `$${name}`, parameter: value as Parameter };
  if (types.isUint8Array(value))
    return { text: `from_base64($${name})`, parameter: Buffer.from(value).toString('base64') };
  if ((Array.isArray(value) && value.length === 0) || (types.isSet(value) && value.size === 0)) return { text: '[]' };
  const observer = new ShapeObserver(name);
  observer.observe(value);
  const type = typeOf(observer.shape(), name, (path, why) => refuse(`no one type fits ${path}, as ${why}`));
  return { text: `CAST(CAST($${name} AS JSON) AS ${type})`, parameter: stringify(value) };
}
