/** This machine's disk. */
import { type Dirent, lstatSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { mkdir, open, readdir, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { getSystemErrorMap } from 'node:util';
import { codeOf, TshellError } from '../errors/error.ts';
import type { Bytes, Cancellable, FileStatus, FileSystem, Location, ReadOptions } from './file-system.ts';
import { child, formatLocation, isWithin, localFile } from './location.ts';

const PAGE_ENTRIES = 1000;
const CHUNK_BYTES = 2 ** 19;
const SMALL_BYTES = 2 ** 16;

const CODES: Record<string, string> = {
  ENOENT: 'NOT_FOUND',
  EACCES: 'PERMISSION_DENIED',
  EPERM: 'PERMISSION_DENIED',
  EEXIST: 'ALREADY_EXISTS',
  ENOTEMPTY: 'NOT_EMPTY',
};

/** Leaves alone what is not the system's error, such as one from the data being written. */
function explained(error: unknown, verb: string, location: Location, signal?: AbortSignal): unknown {
  if (signal?.aborted) return signal.reason;
  const [name, reason] = getSystemErrorMap().get((error as { errno?: number })?.errno ?? 0) ?? [];
  if (!name) return error;
  return new TshellError(CODES[name] ?? 'IO_FAILED', `Cannot ${verb} ${formatLocation(location)}: ${reason}.`);
}

const isAbsent = (error: unknown): boolean => ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(codeOf(error) ?? '');

/** Blocking, because 50,000 of these take a tenth of the time that they do through the thread pool. */
function statsOf(location: Location, look: (path: string) => Stats = statSync): Stats | undefined {
  try {
    return look(location.path);
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw explained(error, 'look at', location);
  }
}

function statusOf(location: Location): FileStatus | undefined {
  const stats = statsOf(location);
  if (!stats) return undefined;
  const [isDirectory, seekable] = [stats.isDirectory(), stats.isFile()];
  const size = seekable ? stats.size : isDirectory ? 0 : null;
  return { location, isDirectory, size, seekable, modifiedMs: stats.mtimeMs };
}

/** Leaves out pipes and sockets, which a reader would wait on for ever, dangling links, and links to a folder above. */
function entryOf(folder: Location, entry: Dirent): FileStatus[] {
  const status = statusOf(child(folder, entry.name));
  if (!status && entry.name.includes('\uFFFD')) {
    const message = `Cannot list ${formatLocation(folder)}: the name of "${entry.name}" is not UTF-8.`;
    throw new TshellError('BAD_PATH', message, { remedy: 'Rename the file.' });
  }
  if (!status || status.size === null) return [];
  const real = ({ path }: Location) => localFile(realpathSync(path));
  return entry.isSymbolicLink() && isWithin(real(folder), real(status.location)) ? [] : [status];
}

/** Read at once: for a small file, four trips through the thread pool cost far more than the reading. */
function smallFile(location: Location, fail: (error: unknown) => never): Buffer | undefined {
  const stats = statsOf(location);
  try {
    return stats?.isFile() && stats.size <= SMALL_BYTES ? readFileSync(location.path) : undefined;
  } catch (error) {
    return fail(error);
  }
}

export const localFileSystem: FileSystem = {
  stat: async (location) => statusOf(location),

  async *list(location: Location, { signal }: Cancellable = {}) {
    const entries = await readdir(location.path, { withFileTypes: true }).catch((error: unknown) => {
      throw explained(error, 'list', location);
    });
    for (let at = 0; at < entries.length; at += PAGE_ENTRIES) {
      if (at > 0) await nextTurn();
      signal?.throwIfAborted();
      yield entries.slice(at, at + PAGE_ENTRIES).flatMap((entry) => entryOf(location, entry));
    }
  },

  blocks: async () => [],

  async *read(location: Location, { start = 0, end = Number.POSITIVE_INFINITY, signal }: ReadOptions = {}) {
    const fail = (error: unknown): never => {
      throw explained(error, 'read', location);
    };
    signal?.throwIfAborted();
    const whole = smallFile(location, fail);
    if (whole) {
      if (start < Math.min(end, whole.length)) yield whole.subarray(start, end);
      return;
    }
    const file = await open(location.path).catch(fail);
    try {
      for (let at = start; at < end; ) {
        signal?.throwIfAborted();
        const buffer = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, end - at));
        // A pipe has no positions, and can still be read from its start.
        const { bytesRead } = await file.read(buffer, 0, buffer.length, start === 0 ? null : at).catch(fail);
        if (bytesRead === 0) return;
        at += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  },

  async write(location: Location, data: Bytes, { signal }: Cancellable = {}) {
    try {
      await mkdir(dirname(location.path), { recursive: true });
      await writeFile(location.path, data, { signal });
    } catch (error) {
      throw explained(error, 'write', location, signal);
    }
  },

  async mkdirs(location: Location) {
    await mkdir(location.path, { recursive: true }).catch((error: unknown) => {
      throw explained(error, 'create', location);
    });
  },

  async rename(from: Location, to: Location) {
    if (statsOf(to, lstatSync)) {
      throw new TshellError('ALREADY_EXISTS', `Cannot rename ${formatLocation(from)}: ${to.path} already exists.`);
    }
    await rename(from.path, to.path).catch((error: unknown) => {
      throw explained(error, `rename ${formatLocation(from)} to`, to);
    });
  },

  async remove(location: Location, { recursive = false } = {}) {
    const stats = statsOf(location, lstatSync);
    if (!stats) return false;
    try {
      if (stats.isDirectory() && !recursive) await rmdir(location.path);
      else await rm(location.path, { recursive, force: true });
      return true;
    } catch (error) {
      throw explained(error, 'remove', location);
    }
  },
};
