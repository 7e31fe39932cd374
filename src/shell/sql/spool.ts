import { join } from 'node:path';
import { encodeObjects } from '../../formats/object-file.ts';
import { localFileSystem } from '../../storage/local.ts';
import { localFile } from '../../storage/location.ts';

/** An object file cannot be split, so this is also the size of a partition. */
const ROWS_PER_FILE = 100_000;

/** Writes rows as numbered object files, and counts them. */
export async function writeSpool(
  folder: string,
  batches: AsyncIterator<unknown[]>,
  signal: AbortSignal,
): Promise<number> {
  let count = 0;
  let next = await batches.next();
  async function* oneFile(): AsyncGenerator<unknown[]> {
    for (const end = count + ROWS_PER_FILE; !next.done && count < end; next = await batches.next()) {
      count += next.value.length;
      yield next.value;
    }
  }
  for (let part = 0; !next.done; part++) {
    const file = localFile(join(folder, `part-${String(part).padStart(8, '0')}`));
    await localFileSystem.write(file, encodeObjects(oneFile()), { signal });
  }
  return count;
}
