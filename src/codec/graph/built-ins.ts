/** The objects whose state is not in their properties, and how each is taken apart and made again. */
import { EventEmitter } from 'node:events';
import { types } from 'node:util';

export interface BuiltIn {
  /** Whether an object that inherits from `type` really is one. */
  readonly is?: (value: object) => boolean;
  readonly type: () => { readonly prototype: object };
  /** Primitives, ArrayBuffers, and Uint8Arrays, which stand for their bytes. */
  parts(value: never): unknown[];
  make(...parts: never[]): object;
}

const bytesOf = (view: ArrayBufferView) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
const isWhole = ({ buffer, byteLength }: ArrayBufferView) =>
  types.isArrayBuffer(buffer) && buffer.byteLength === byteLength;
const none = () => [];

function view(type: { prototype: object; new (buffer: ArrayBuffer): object }): BuiltIn {
  return {
    type: () => type,
    is: ArrayBuffer.isView,
    // Views of one whole buffer still share it afterwards. A view of a part takes only its own bytes along.
    parts: (value: ArrayBufferView) => [isWhole(value) ? value.buffer : bytesOf(value)],
    make: (part: Uint8Array | ArrayBuffer) => new type(part instanceof Uint8Array ? part.slice().buffer : part),
  };
}

function boxed(type: { prototype: { valueOf(): unknown } }): BuiltIn {
  return {
    type: () => type,
    is: types.isBoxedPrimitive,
    parts: (value: object) => [type.prototype.valueOf.call(value)],
    make: Object,
  };
}

function intl(name: 'Collator' | 'DateTimeFormat' | 'NumberFormat' | 'PluralRules' | 'Segmenter'): BuiltIn {
  return {
    type: () => Intl[name],
    parts: (value: Intl.Collator) => [JSON.stringify(value.resolvedOptions())],
    make: (json: string) => new (Intl[name] as typeof Intl.Collator)(JSON.parse(json).locale, JSON.parse(json)),
  };
}

function blankError(): Error {
  const error = new Error();
  delete error.stack;
  return error;
}

/** The index of an entry is stored, so new ones go at the end. */
export const builtIns: readonly BuiltIn[] = [
  { type: () => Object, parts: none, make: () => ({}) },
  { type: () => Array, is: Array.isArray, parts: none, make: () => [] },
  { type: () => Map, is: types.isMap, parts: none, make: () => new Map() },
  { type: () => Set, is: types.isSet, parts: none, make: () => new Set() },
  { type: () => Error, is: types.isNativeError, parts: none, make: blankError },
  {
    type: () => Date,
    is: types.isDate,
    parts: (value: Date) => [Date.prototype.getTime.call(value)],
    make: (time: number) => new Date(time),
  },
  {
    type: () => RegExp,
    is: types.isRegExp,
    parts: (value: RegExp) => [value.source, value.flags],
    make: (source: string, flags: string) => new RegExp(source, flags),
  },
  { ...view(Uint8Array), type: () => Buffer, make: (bytes: Uint8Array) => Buffer.from(bytes) },
  ...[Uint8Array, Uint8ClampedArray, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array].map(view),
  ...[Float32Array, Float64Array, BigUint64Array, BigInt64Array, DataView].map(view),
  {
    type: () => ArrayBuffer,
    parts: (value: ArrayBuffer) => [new Uint8Array(value)],
    make: (bytes: Uint8Array) => bytes.slice().buffer,
  },
  ...[Number, String, Boolean, BigInt].map(boxed),
  { type: () => URL, parts: (value: URL) => [value.href], make: (href: string) => new URL(href) },
  {
    type: () => URLSearchParams,
    parts: (value: URLSearchParams) => [value.toString()],
    make: (query: string) => new URLSearchParams(query),
  },
  { type: () => TextEncoder, parts: none, make: () => new TextEncoder() },
  {
    type: () => TextDecoder,
    parts: (value: InstanceType<typeof TextDecoder>) => [value.encoding, value.fatal, value.ignoreBOM],
    make: (encoding: string, fatal: boolean, ignoreBOM: boolean) => new TextDecoder(encoding, { fatal, ignoreBOM }),
  },
  ...(['Collator', 'DateTimeFormat', 'NumberFormat', 'PluralRules', 'Segmenter'] as const).map(intl),
  { type: () => EventEmitter, parts: none, make: () => new EventEmitter() },
];

let indexes: Map<object, number> | undefined;

/** The entry whose instances have exactly this prototype. */
export function builtInIndexOf(prototype: object): number | undefined {
  indexes ??= new Map(builtIns.map(({ type }, index) => [type().prototype, index]));
  return indexes.get(prototype);
}

/** Node keeps the state of these under symbols of its own, which the new object already has. */
export function hasInternalSymbols(value: object): boolean {
  return [URL, URLSearchParams, TextEncoder, TextDecoder, EventEmitter].some((type) => value instanceof type);
}
