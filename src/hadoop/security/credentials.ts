/**
 * Hadoop's credentials file: tokens and secrets by alias. YARN copies it to a container for its user's eyes only, and
 * unlike the environment and the command line never into a log.
 */
import { readFileSync } from 'node:fs';
import { messageOf, TshellError } from '../../errors/error.ts';
import { type Decoded, readerOf } from '../proto/codec.ts';
import { CredentialsRecord, type TokenRecord } from '../proto/ipc.ts';

export type Token = Decoded<typeof TokenRecord>;

export interface Credentials {
  readonly tokens: ReadonlyMap<string, Token>;
  readonly secrets: ReadonlyMap<string, Uint8Array>;
}

const MAGIC = 'HDTS';
const WRITABLE_FORMAT = 0;
const PROTOBUF_FORMAT = 1;

/** A length as WritableUtils writes it: itself up to 127, else a byte that counts the bytes that follow. */
function vint(value: number): Buffer {
  if (value <= 127) return Buffer.of(value);
  const width = Math.ceil(value.toString(16).length / 2);
  const encoded = Buffer.alloc(1 + width);
  encoded.writeInt8(-112 - width);
  encoded.writeUIntBE(value, 1, width);
  return encoded;
}

function sized(value: string | Uint8Array): Buffer[] {
  const data = Buffer.from(value);
  return [vint(data.length), data];
}

/** In the Writable format, which every release reads. */
export function encodeCredentials({ tokens, secrets }: Credentials): Buffer {
  return Buffer.concat([
    Buffer.from(MAGIC),
    Buffer.of(WRITABLE_FORMAT),
    vint(tokens.size),
    ...[...tokens].flatMap(([alias, t]) => [alias, t.identifier, t.password, t.kind, t.service].flatMap(sized)),
    vint(secrets.size),
    ...[...secrets].flat().flatMap(sized),
  ]);
}

function decodeWritable(data: Buffer): Credentials {
  let offset = 0;
  const take = (count: number): Buffer => {
    if (offset + count > data.length) throw new Error('it is cut short');
    offset += count;
    return data.subarray(offset - count, offset);
  };
  const length = (): number => {
    const first = take(1).readInt8();
    if (first >= 0) return first;
    const width = -112 - first;
    if (width < 1 || width > 4) throw new Error('it holds an impossible length');
    return take(width).readUIntBE(0, width);
  };
  const bytes = (): Buffer => take(length());
  const text = (): string => bytes().toString();
  const entries = <T>(value: () => T): Map<string, T> => {
    const map = new Map<string, T>();
    for (let left = length(); left > 0; left--) map.set(text(), value());
    return map;
  };
  const tokens = entries(() => ({ identifier: bytes(), password: bytes(), kind: text(), service: text() }));
  return { tokens, secrets: entries(bytes) };
}

function readRecord(body: Buffer): Decoded<typeof CredentialsRecord> {
  try {
    return CredentialsRecord.read(readerOf(body));
  } catch (cause) {
    throw new Error('it is cut short or damaged', { cause });
  }
}

export function decodeCredentials(data: Buffer): Credentials {
  if (data.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new Error(`it does not start with ${MAGIC}`);
  if (data.length === MAGIC.length) throw new Error('it is cut short');
  const format = data[MAGIC.length];
  const body = data.subarray(MAGIC.length + 1);
  if (format === WRITABLE_FORMAT) return decodeWritable(body);
  if (format !== PROTOBUF_FORMAT) throw new Error(`its format, ${format}, is unknown`);
  const { tokens, secrets } = readRecord(body);
  return {
    tokens: new Map(tokens.map(({ alias, token }) => [alias, token])),
    secrets: new Map(secrets.map(({ alias, secret }) => [alias, secret])),
  };
}

function readCredentialsFile(path: string): Credentials {
  try {
    return decodeCredentials(readFileSync(path));
  } catch (cause) {
    const message = `Cannot read the Hadoop credentials in ${path}: ${messageOf(cause)}.`;
    throw new TshellError('BAD_CREDENTIALS', message, { fault: 'cluster', cause });
  }
}

/** What the NodeManager left for this container. */
export function containerCredentials(env = process.env): Credentials {
  const paths = (env.HADOOP_TOKEN_FILE_LOCATION ?? '').split(',').filter(Boolean);
  const files = paths.map((path) => readCredentialsFile(path.trim()));
  return {
    tokens: new Map(files.flatMap(({ tokens }) => [...tokens])),
    secrets: new Map(files.flatMap(({ secrets }) => [...secrets])),
  };
}
