/**
 * The object file, version 1: `\x89TSHOBJ` and the version as one byte, then frames. A frame is its payload's length
 * and CRC-32, each four bytes little-endian, then the payload: rows as codec/rows.ts encodes them. A frame of length 0
 * ends the file, so that one cut between two frames is not taken for whole.
 */
import { crc32 } from 'node:zlib';
import { decodeRows, encodeRows } from '../codec/rows.ts';
import { grouped } from '../display/numbers.ts';
import { type Input, Lookahead } from './source/input.ts';
import { badInput } from './source/problems.ts';
import type { InputFormat, SplitOptions } from './source/source.ts';

const MAGIC = '\x89TSHOBJ';
const VERSION = 1;
const FRAME_HEADER = 8;
const FRAME_ROWS = 4096;

export async function* encodeObjects(batches: AsyncIterable<unknown[]>): AsyncIterable<Uint8Array> {
  yield Buffer.from(MAGIC + String.fromCharCode(VERSION), 'latin1');
  for await (const rows of batches) {
    for (let at = 0; at < rows.length; at += FRAME_ROWS) {
      const payload = encodeRows(rows.slice(at, at + FRAME_ROWS));
      const header = Buffer.alloc(FRAME_HEADER);
      header.writeUInt32LE(payload.length, 0);
      header.writeUInt32LE(crc32(payload), 4);
      yield header;
      yield payload;
    }
  }
  yield Buffer.alloc(FRAME_HEADER);
}

async function* readObjects(input: Input): AsyncIterable<unknown[]> {
  const stream = new Lookahead(input.read(0));
  try {
    const start = await stream.take(MAGIC.length + 1);
    if (start.length <= MAGIC.length || !start.toString('latin1').startsWith(MAGIC)) {
      throw badInput(
        input.name,
        'it is not a tshell object file',
        "sc.objectFile reads what tshell's saveAsObjectFile wrote.",
      );
    }
    const version = start[MAGIC.length];
    if (version !== VERSION) {
      throw badInput(input.name, `it is an object file of version ${version}, not ${VERSION}`, 'Upgrade tshell.');
    }
    for (let offset = start.length; ; ) {
      const damaged = (how: string) => badInput(`${input.name}, byte ${grouped(offset)}`, `the file is ${how}`);
      const header = await stream.take(FRAME_HEADER);
      if (header.length < FRAME_HEADER) throw damaged('truncated');
      const length = header.readUInt32LE(0);
      const payload = await stream.take(length);
      if (payload.length < length) throw damaged('truncated');
      if (crc32(payload) !== header.readUInt32LE(4)) throw damaged('corrupt: a checksum does not match');
      if (!length) {
        if ((await stream.peek(1)).length) throw damaged('corrupt: data follows its end');
        return;
      }
      yield decodeRows(payload);
      offset += FRAME_HEADER + length;
    }
  } finally {
    await stream.close();
  }
}

export const objectFile: InputFormat<SplitOptions, null> = {
  prepare: async () => null,
  cuts: async () => [],
  read: readObjects,
};
