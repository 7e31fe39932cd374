/** A file's content hash, remembered for as long as the file is the same: hashing Node would cost each launch 0.3 s. */
import { createHash, type Hash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheDir } from '../../config/layout.ts';

export interface Fingerprint {
  readonly file: string;
  readonly size: number;
  readonly hash: string;
}

const HASH_DIGITS = 32;

export const newHash = (): Hash => createHash('sha256');
export const finishHash = (hash: Hash): string => hash.digest('hex').slice(0, HASH_DIGITS);
export const chunksOfFile = (file: string): AsyncIterable<Buffer> => createReadStream(file, { highWaterMark: 2 ** 20 });

export async function fingerprint(file: string, folder = join(cacheDir(), 'hashes-v1')): Promise<Fingerprint> {
  const { size, ino, mtimeNs, ctimeNs } = await stat(file, { bigint: true });
  // No program can set the change time, so a rewrite shows even if it restores the modification time.
  const stamp = `${size} ${ino} ${mtimeNs} ${ctimeNs} `;
  const note = join(folder, finishHash(newHash().update(file)));
  const noted = await readFile(note, 'utf8').catch(() => '');
  if (noted.startsWith(stamp) && noted.length === stamp.length + HASH_DIGITS) {
    return { file, size: Number(size), hash: noted.slice(stamp.length) };
  }
  const hasher = newHash();
  for await (const chunk of chunksOfFile(file)) hasher.update(chunk);
  const hash = finishHash(hasher);
  // A cache folder that cannot be written costs time only.
  await mkdir(folder, { recursive: true })
    .then(() => writeFile(note, stamp + hash))
    .catch(() => {});
  return { file, size: Number(size), hash };
}
