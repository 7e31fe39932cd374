/** Turns a folder into a tar stream that depends only on names, content and what is executable. */
import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Header, Pax } from 'tar';
import { codeOf, TshellError } from '../errors/error.ts';

const BLOCK = 512;

function* header(path: string, type: 'File' | 'Directory', mode: number, size: number): Iterable<Uint8Array> {
  const block = Buffer.alloc(BLOCK);
  const needsPax = new Header({ path, type, mode, size, mtime: new Date(0) }).encode(block);
  if (needsPax) yield new Pax({ path, size }).encode();
  yield block;
}

async function* packFile(file: string, size: number): AsyncIterable<Uint8Array> {
  let read = 0;
  for await (const chunk of createReadStream(file)) {
    read += chunk.length;
    yield chunk;
  }
  if (read !== size)
    throw new TshellError('FILE_CHANGED', `${file} changed while it was read.`, { remedy: 'Try again.' });
  yield Buffer.alloc(-size & (BLOCK - 1));
}

/** Links are followed; one that dangles, or leads back to a folder above it, is left out. */
async function* packEntries(folder: string, prefix: string, above: readonly string[]): AsyncIterable<Uint8Array> {
  const real = await realpath(folder);
  if (above.includes(real)) return;
  yield* header(prefix || './', 'Directory', 0o755, 0);
  for (const name of (await readdir(folder)).sort()) {
    const path = join(folder, name);
    const status = await stat(path).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
    });
    if (status?.isDirectory()) yield* packEntries(path, `${prefix}${name}/`, [...above, real]);
    if (!status?.isFile()) continue;
    yield* header(prefix + name, 'File', status.mode & 0o111 ? 0o755 : 0o644, status.size);
    yield* packFile(path, status.size);
  }
}

export async function* packFolder(folder: string): AsyncIterable<Uint8Array> {
  yield* packEntries(folder, '', []);
  yield Buffer.alloc(2 * BLOCK);
}
