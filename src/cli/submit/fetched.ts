/** spark-submit takes a program by its address too, as in `hdfs:///apps/job.jar`. */
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { messageOf, TshellError } from '../../errors/error.ts';
import type { Environment } from '../../plan/hosts.ts';
import { baseName } from '../../storage/location.ts';
import { storageOf } from '../../storage/storage.ts';

/** Gives the file's path on this machine, which is in `folder` if it had to be fetched. */
export async function fetched(address: string, environment: Environment, folder: string): Promise<string> {
  const storage = storageOf({ environment });
  const location = storage.locate(address, { local: true });
  if (location.scheme === 'file') return location.path;
  const file = join(folder, baseName(location));
  await pipeline(storage.read(location), createWriteStream(file)).catch((error: unknown) => {
    throw new TshellError('BAD_PROGRAM', `Cannot fetch the program. ${messageOf(error)}`, { fault: 'usage' });
  });
  return file;
}
