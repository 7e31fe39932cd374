/**
 * Aggregated logs as a TFile: blocks of key-value records, then an index of the blocks, then an index of such indexes.
 * A key is a container's id, and its value is that container's files, one after another.
 */
import { ByteStream, bytesAt, type LogChunk, type LogFilter, type RandomAccess, unpacked } from './bytes.ts';

export const TFILE_MAGIC = Buffer.from('d111d36891b5d7b639df414092bae150', 'hex');

/** The offset of the meta index, a version, and the magic again. */
const TAIL_BYTES = 28;

/** TFile's own varint, whose first byte, signed, gives the width and the high bits. */
async function varint(stream: ByteStream): Promise<number> {
  const first = (await stream.take(1)).readInt8();
  if (first >= -32) return first;
  const [high, width] =
    first >= -72
      ? [first + 52, 1]
      : first >= -104
        ? [first + 88, 2]
        : first >= -120
          ? [first + 112, 3]
          : [undefined, first + 129];
  const bytes = await stream.take(width);
  return bytes.reduce((value, byte) => value * 256 + byte, high ?? (bytes[0] < 128 ? 0 : -1));
}

const text = async (stream: ByteStream): Promise<string> => (await stream.take(await varint(stream))).toString();
const javaText = async (stream: ByteStream): Promise<string> =>
  (await stream.take((await stream.take(2)).readUInt16BE())).toString();

/** Reads a region's description, and gives a way to open it. */
async function region(file: RandomAccess, index: ByteStream, codec: string): Promise<() => ByteStream> {
  const [offset, storedSize] = [await varint(index), await varint(index), await varint(index)];
  return () => new ByteStream(unpacked(file.read(offset, offset + storedSize), codec));
}

async function dataBlocks(file: RandomAccess): Promise<(() => ByteStream)[]> {
  const tail = await bytesAt(file, file.size - TAIL_BYTES, TAIL_BYTES);
  if (!tail.subarray(-TFILE_MAGIC.length).equals(TFILE_MAGIC)) throw new Error('it is cut short');
  const meta = new ByteStream(file.read(Number(tail.readBigInt64BE()), file.size));
  const blocks: (() => ByteStream)[] = [];
  for (let left = await varint(meta); left > 0; left--) {
    const name = await text(meta);
    const open = await region(file, meta, await text(meta));
    if (name !== 'data:BCFile.index') continue;
    const index = open();
    const codec = await text(index);
    for (let count = await varint(index); count > 0; count--) blocks.push(await region(file, index, codec));
    await index.close();
  }
  await meta.close();
  return blocks;
}

/** A value comes in chunks. A negative length says that another follows. */
async function* valueChunks(block: ByteStream): AsyncGenerator<Buffer> {
  for (let length = -1; length < 0; ) {
    length = await varint(block);
    yield* block.pass(Math.abs(length));
  }
}

export async function* readTFile(file: RandomAccess, wanted: LogFilter): AsyncGenerator<LogChunk> {
  for (const open of await dataBlocks(file)) {
    const block = open();
    try {
      while (await block.hasMore()) {
        const containerId = (await block.take(await varint(block))).toString('utf8', 2);
        const value = new ByteStream(valueChunks(block));
        // The other keys hold the version, the owner and the ACLs.
        if (!containerId.startsWith('container_')) while (await value.hasMore()) await value.take(1);
        while (await value.hasMore()) {
          const name = await javaText(value);
          const isWanted = wanted(containerId, name);
          for await (const bytes of value.pass(Number(await javaText(value)))) {
            if (isWanted) yield { containerId, name, bytes };
          }
        }
      }
    } finally {
      await block.close();
    }
  }
}
