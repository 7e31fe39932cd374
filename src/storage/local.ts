/** This machine's disk. */
import type { Stats } from 'node:fs';
import { lstat, mkdir, open, readdir, realpath, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { codeOf, TshellError } from '../errors/error.ts';
import type { Bytes, Cancellable, FileStatus, FileSystem, Location, ReadOptions } from './file-system.ts';
import { child, formatLocation, isWithin, localFile } from './location.ts';

const PAGE_ENTRIES = 1000;
const CHUNK_BYTES = 2 ** 19;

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

async function statsOf(location: Location, look: (path: string) => Promise<Stats> = stat): Promise<Stats | undefined> {
  try {
    return await look(location.path);
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw explained(error, 'look at', location);
  }
}

async function statusOf(location: Location): Promise<FileStatus | undefined> {
  const stats = await statsOf(location);
  if (!stats) return undefined;
  const [isDirectory, seekable] = [stats.isDirectory(), stats.isFile()];
  return {
    location,
    isDirectory,
    seekable,
    modifiedMs: stats.mtimeMs,
    size: seekable ? stats.size : isDirectory ? 0 : null,
  };
}

/** Leaves out pipes and sockets, which a reader would wait on for ever, dangling links, and links to a folder above. */
async function entryOf(folder: Location, name: string, isLink: boolean): Promise<FileStatus[]> {
  const status = await statusOf(child(folder, name));
  if (!status && name.includes('\uFFFD')) {
    const message = `Cannot list ${formatLocation(folder)}: the name of "${name}" is not UTF-8.`;
    throw new TshellError('BAD_PATH', message, { remedy: 'Rename the file.' });
  }
  if (!status || status.size === null) return [];
  if (!(isLink && status.isDirectory)) return [status];
  const [here, target] = await Promise.all([realpath(folder.path), realpath(status.location.path)]);
  return isWithin(localFile(here), localFile(target)) ? [] : [status];
}

export const localFileSystem: FileSystem = {
  stat: statusOf,

  async *list(location: Location, { signal }: Cancellable = {}) {
    const entries = await readdir(location.path, { withFileTypes: true }).catch((error: unknown) => {
      throw explained(error, 'list', location);
    });
    for (let at = 0; at < entries.length; at += PAGE_ENTRIES) {
      signal?.throwIfAborted();
      const page = entries.slice(at, at + PAGE_ENTRIES);
      yield (await Promise.all(page.map((entry) => entryOf(location, entry.name, entry.isSymbolicLink())))).flat();
    }
  },

  blocks: async () => [],

  async *read(location: Location, { start = 0, end = Number.POSITIVE_INFINITY, signal }: ReadOptions = {}) {
    const fail = (error: unknown): never => {
      throw explained(error, 'read', location);
    };
    const file = await open(location.path).catch(fail);
    try {
      // Most files are small, and a buffer the size of a chunk for each would cost more than reading them.
      for (let at = start, size = 2 ** 16; at < end; ) {
        signal?.throwIfAborted();
        const buffer = Buffer.allocUnsafeSlow(Math.min(size, end - at));
        // A pipe has no positions, and can still be read from its start.
        const { bytesRead } = await file.read(buffer, 0, buffer.length, start === 0 ? null : at).catch(fail);
        if (bytesRead === 0) return;
        at += bytesRead;
        size = bytesRead === buffer.length ? CHUNK_BYTES : 2 ** 12;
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
    if (await statsOf(to, lstat)) {
      throw new TshellError('ALREADY_EXISTS', `Cannot rename ${formatLocation(from)}: ${to.path} already exists.`);
    }
    await rename(from.path, to.path).catch((error: unknown) => {
      throw explained(error, `rename ${formatLocation(from)} to`, to);
    });
  },

  async remove(location: Location, { recursive = false } = {}) {
    const stats = await statsOf(location, lstat);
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
