/**
 * Keeps V8's compiled form of tshell's own bundles in the user's cache folder, since parsing them is much of a thread's
 * start. A file is the source's checksum, the data's (V8 hardly checks it), the time it was taken at, and the data.
 * Whatever goes wrong here costs only time.
 */
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { threadId } from 'node:worker_threads';
import { crc32 } from 'node:zlib';
import { cacheDir } from './layout.ts';

const HEADER_BYTES = 12;
/** V8 compiles a function when it is first called. So the data is taken soon, lest the thread end, and again when fuller. */
const SAVE_AT_MS = [50, 1000];

const fileOf = (name: string): string =>
  join(cacheDir(), 'code', `${process.version}-${process.arch}`, name.replace(/\W/g, '-'));

function read(name: string, checksum: number): { data: Buffer; takenAtMs: number } | undefined {
  try {
    const file = readFileSync(fileOf(name));
    const data = file.subarray(HEADER_BYTES);
    const isSound = file.readUInt32LE(0) === checksum && file.readUInt32LE(4) === crc32(data);
    return isSound ? { data, takenAtMs: file.readUInt32LE(8) } : undefined;
  } catch {
    return undefined;
  }
}

function save(name: string, checksum: number, script: Script, takenAtMs: number): void {
  try {
    const file = fileOf(name);
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    const data = script.createCachedData();
    const header = Buffer.alloc(HEADER_BYTES);
    for (const [i, number] of [checksum, crc32(data), takenAtMs].entries()) header.writeUInt32LE(number, 4 * i);
    const temporary = `${file}.${process.pid}.${threadId}`;
    writeFileSync(temporary, Buffer.concat([header, data]), { mode: 0o600 });
    renameSync(temporary, file);
  } catch {
    // A folder that is read-only, or full.
  }
}

/** The value of a script. A YARN container has no folder that outlives it, and does without. */
export function runCached(name: string, source: Buffer): unknown {
  if (process.env.CONTAINER_ID) return new Script(source.toString(), { filename: name }).runInThisContext();
  const checksum = crc32(source);
  const cached = read(name, checksum);
  const script = new Script(source.toString(), { filename: name, cachedData: cached?.data });
  const takenAtMs = cached && !script.cachedDataRejected ? cached.takenAtMs : 0;
  for (const ms of SAVE_AT_MS) if (ms > takenAtMs) setTimeout(() => save(name, checksum, script, ms), ms).unref();
  return script.runInThisContext();
}
