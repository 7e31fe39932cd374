/** Aggregated logs as an IndexedFile: an id, each log compressed by itself, an index, the index's length, and the id. */
import { bytesAt, type LogChunk, type LogFilter, type RandomAccess, unpacked } from './bytes.ts';
import { type JavaObject, readJavaObject } from './java-objects.ts';

const ID_BYTES = 32;

interface Entry {
  readonly containerId: string;
  readonly fileName: string;
  readonly fileSize: number;
  readonly startIndex: number;
  readonly fileCompressedSize: number;
}

const itemsOf = (collection: unknown): JavaObject[] => (collection as JavaObject).items as JavaObject[];

export async function* readIndexedFile(file: RandomAccess, wanted: LogFilter): AsyncGenerator<LogChunk> {
  const indexEnd = file.size - ID_BYTES - 4;
  const [id, tail] = await Promise.all([bytesAt(file, 0, ID_BYTES), bytesAt(file, indexEnd, 4 + ID_BYTES)]);
  if (!tail.subarray(4).equals(id)) throw new Error('it is cut short, or still being written');
  const length = tail.readUInt32BE();
  const index = readJavaObject(await bytesAt(file, indexEnd - length, length)) as JavaObject;
  // One entry for each upload, each a map from a container's id to a list of its files.
  const lists = itemsOf(index.logMetas).flatMap((upload) => itemsOf(upload.logMetas).filter((_, at) => at % 2 === 1));
  for (const entry of lists.flatMap(itemsOf) as unknown as Entry[]) {
    const { containerId, fileName: name, startIndex, fileCompressedSize } = entry;
    if (!wanted(containerId, name) || entry.fileSize === 0) continue;
    const stored = file.read(startIndex, startIndex + fileCompressedSize);
    for await (const bytes of unpacked(stored, String(index.compressName))) yield { containerId, name, bytes };
  }
}
