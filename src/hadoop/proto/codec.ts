/**
 * Protobuf schemas as typed values, so that one declaration gives the codec, the TypeScript types, and something a
 * test can compare with Hadoop's own descriptors. Only what is set is written, as Hadoop tells unset from zero.
 * On reading, an absent field takes its type's zero, or `undefined` if it is declared `optional`.
 */
import protobuf, { type Reader, type Writer } from 'protobufjs/minimal.js';

const VARINT = 0;
const FIXED64 = 1;
const DELIMITED = 2;
const FIXED32 = 5;

/** `Out` is what reading gives, `In` what writing takes. */
export interface FieldType<Out = unknown, In = Out> {
  /** As in Hadoop's descriptors. */
  readonly name: string;
  readonly wireType: number;
  readonly repeated?: boolean;
  readonly fields?: Fields;
  readonly values?: Readonly<Record<string, number>>;
  zero(): Out;
  read(reader: Reader): Out;
  write(writer: Writer, value: In): void;
}

export type AnyType = FieldType<unknown, never>;
type Fields = Readonly<Record<string, readonly [number, AnyType]>>;

export type Decoded<T extends AnyType> = ReturnType<T['read']>;
export type Encodable<T extends AnyType> = Parameters<T['write']>[1];
export type MessageType<F extends Fields> = FieldType<
  { [K in keyof F]: Decoded<F[K][1]> },
  { readonly [K in keyof F]?: Encodable<F[K][1]> }
>;

function scalar<T>(
  name: string,
  wireType: number,
  zero: T,
  read: FieldType<T>['read'],
  write: FieldType<T>['write'],
): FieldType<T> {
  return { name, wireType, zero: () => zero, read, write };
}

type NumberType = 'int32' | 'uint32' | 'sint32' | 'int64' | 'uint64' | 'sfixed32' | 'sfixed64' | 'float';

function numeric(name: NumberType, wireType = VARINT): FieldType<number> {
  const read = (reader: Reader): number => Number(reader[name]().toString());
  return scalar(name, wireType, 0, read, (writer, value) => writer[name](value));
}

export const int32 = numeric('int32');
export const uint32 = numeric('uint32');
export const sint32 = numeric('sint32');
export const int64 = numeric('int64');
export const uint64 = numeric('uint64');
export const sfixed32 = numeric('sfixed32', FIXED32);
export const sfixed64 = numeric('sfixed64', FIXED64);
export const float = numeric('float', FIXED32);

/** For an int64 that may pass 2^53. */
export const bigInt64 = scalar<bigint>(
  'int64',
  VARINT,
  0n,
  (reader) => BigInt(reader.int64().toString()),
  (writer, value) => writer.int64(value.toString()),
);
export const bool = scalar<boolean>(
  'bool',
  VARINT,
  false,
  (reader) => reader.bool(),
  (writer, value) => writer.bool(value),
);
export const string = scalar<string>(
  'string',
  DELIMITED,
  '',
  (reader) => reader.string(),
  (writer, value) => writer.string(value),
);
export const bytes = scalar<Uint8Array>(
  'bytes',
  DELIMITED,
  new Uint8Array(),
  (reader) => reader.bytes(),
  (writer, value) => writer.bytes(value),
);

/** A value that is absent, or newer than this schema, reads as `undefined`. */
export function enumeration<const N extends string>(
  name: string,
  values: Readonly<Record<N, number>>,
): FieldType<N | undefined, N> {
  const names = new Map((Object.keys(values) as N[]).map((key) => [values[key], key]));
  return {
    name,
    wireType: VARINT,
    values,
    zero: () => undefined,
    read: (reader) => names.get(reader.int32()),
    write: (writer, value) => writer.int32(values[value]),
  };
}

export function optional<Out, In>(type: FieldType<Out, In>): FieldType<Out | undefined, In> {
  return { ...type, zero: () => undefined };
}

/** Hadoop's schemas are proto2, where repeated fields are not packed: `read` and `write` carry one element. */
export function repeated<Out, In>(type: FieldType<Out, In>): FieldType<Out[], readonly In[]> {
  return {
    ...type,
    repeated: true,
    zero: () => [],
    read: (reader) => [type.read(reader)],
    write: (writer, [element]) => type.write(writer, element),
  };
}

/** Read and written with its length in front, both as a field and in an IPC frame. */
export function message<const F extends Fields>(name: string, fields: F): MessageType<F> {
  const entries = Object.entries(fields) as [string, readonly [number, FieldType]][];
  const byTag = new Map(entries.map(([key, [number, type]]) => [(number << 3) | type.wireType, { key, type }]));
  const zero = (): Record<string, unknown> => Object.fromEntries(entries.map(([key, [, type]]) => [key, type.zero()]));
  const codec: FieldType<Record<string, unknown>> = {
    name,
    wireType: DELIMITED,
    fields,
    zero,
    read(outer) {
      const reader = protobuf.Reader.create(outer.bytes());
      const value = zero();
      while (reader.pos < reader.len) {
        const tag = reader.uint32();
        const field = byTag.get(tag);
        if (!field) reader.skipType(tag & 7);
        else if (field.type.repeated) (value[field.key] as unknown[]).push(...(field.type.read(reader) as unknown[]));
        else value[field.key] = field.type.read(reader);
      }
      return value;
    },
    write(writer, value) {
      writer.fork();
      for (const [key, [number, type]] of entries) {
        if (value[key] === undefined) continue;
        const parts = type.repeated ? (value[key] as unknown[]).map((element) => [element]) : [value[key]];
        for (const part of parts) type.write(writer.uint32((number << 3) | type.wireType), part);
      }
      writer.ldelim();
    },
  };
  return codec as unknown as MessageType<F>;
}

export function encodeDelimited<In>(type: FieldType<unknown, In>, value: NoInfer<In>): Uint8Array {
  const writer = protobuf.Writer.create();
  type.write(writer, value);
  return writer.finish();
}

/** Pass the result to a message type's `read`, once for each message in `data`. */
export function readerOf(data: Uint8Array): Reader {
  return protobuf.Reader.create(data);
}

export interface Protocol {
  /** The Java interface, as the server knows it. */
  readonly name: string;
  /** The service in Hadoop's descriptors. */
  readonly service: string;
  readonly methods: Readonly<Record<string, { readonly request: AnyType; readonly response: AnyType }>>;
}
