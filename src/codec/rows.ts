import { deserialize, serialize } from 'node:v8';

export function encodeRows(rows: ArrayLike<unknown>): Uint8Array {
  return new Uint8Array(serialize(Array.from(rows)));
}

export function decodeRows(bytes: Uint8Array): unknown[] {
  return deserialize(bytes);
}
