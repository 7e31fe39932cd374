/** `ftp:`, in passive mode. Paths start at the server's root, as in Hadoop; without a login it is anonymous. */
import { PassThrough, Readable } from 'node:stream';
import { type Client, FTPError } from 'basic-ftp';
import { isTshellError, TshellError } from '../errors/error.ts';
import { reasonOf } from '../hadoop/webhdfs/name-nodes.ts';
import type { FileStatus, FileSystem, Location } from './file-system.ts';
import { FtpSessions } from './ftp-sessions.ts';
import { child, formatLocation, parent } from './location.ts';
import { slice } from './slice.ts';

const NOT_LOGGED_IN = 530;

/** `undefined` where the server says no; a broken connection is still an error. */
function unlessRefused<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: unknown) => {
    if (error instanceof FTPError && error.code >= 450 && error.code !== NOT_LOGGED_IN) return undefined;
    throw error;
  });
}

const canRestart = async (client: Client): Promise<boolean> => (await client.features()).has('REST');

/** FTP has no one question for this. Some servers give a size for a folder, so that is asked last. */
async function statusOf(client: Client, location: Location): Promise<FileStatus | undefined> {
  const isDirectory = (await unlessRefused(client.cd(location.path))) !== undefined;
  const size = isDirectory ? 0 : await unlessRefused(client.size(location.path));
  if (size === undefined) return undefined;
  const modified = isDirectory ? undefined : await unlessRefused(client.lastMod(location.path));
  return { location, isDirectory, size, modifiedMs: modified?.getTime() ?? 0, seekable: await canRestart(client) };
}

async function entriesOf(client: Client, folder: Location): Promise<FileStatus[]> {
  const seekable = await canRestart(client);
  // A name given to LIST would be taken for a pattern.
  await client.cd(folder.path);
  const entries: FileStatus[] = [];
  for (const { name, isDirectory, isSymbolicLink, size, modifiedAt } of await client.list()) {
    if (name === '.' || name === '..' || name.includes('/')) continue;
    const location = child(folder, name);
    const listed = { location, isDirectory, size, modifiedMs: modifiedAt?.getTime() ?? 0, seekable };
    const status = isSymbolicLink ? await statusOf(client, location) : listed;
    if (status) entries.push(status);
  }
  return entries;
}

export function ftpFileSystem(authority: string, timeoutMs: number): FileSystem {
  const sessions = new FtpSessions(authority, timeoutMs);

  async function run<T>(verb: string, at: Location, work: (client: Client) => Promise<T>, signal?: AbortSignal) {
    try {
      return await sessions.use(work, signal);
    } catch (error) {
      signal?.throwIfAborted();
      if (isTshellError(error)) throw error;
      const needsLogin = error instanceof FTPError && error.code === NOT_LOGGED_IN;
      const message = `Cannot ${verb} ${formatLocation(at)}: ${reasonOf(error).replace(/\.?$/, '.')}`;
      throw new TshellError(needsLogin ? 'PERMISSION_DENIED' : 'IO_FAILED', message, {
        remedy: needsLogin ? 'Put the login in the address: ftp://USER:PASSWORD@HOST/path.' : undefined,
      });
    }
  }

  return {
    stat: (location, options) => run('look at', location, (client) => statusOf(client, location), options?.signal),
    async *list(location, options) {
      yield await run('list', location, (client) => entriesOf(client, location), options?.signal);
    },
    blocks: async () => [],

    async *read(location, { start = 0, end = Number.POSITIVE_INFINITY, signal } = {}) {
      if (start >= end) return;
      // A transfer cannot be given an end; hanging up is the way to stop one.
      const hangUp = new AbortController();
      const pipe = new PassThrough().on('error', () => {});
      const plan = await run(
        'read',
        location,
        async (client) => ({
          size: await client.size(location.path),
          from: (await canRestart(client)) ? start : 0,
        }),
        signal,
      );
      if (start >= plan.size) return;
      const stop = signal ? AbortSignal.any([signal, hangUp.signal]) : hangUp.signal;
      const download = async (client: Client) => {
        await client.downloadTo(pipe, location.path, plan.from);
        // Some servers keep the offset for every later transfer of the session.
        if (plan.from > 0) client.close();
      };
      const transfer = run('read', location, download, stop);
      transfer.catch((error: Error) => pipe.destroy(error));
      let at = start;
      try {
        for await (const chunk of slice(pipe, start - plan.from, end - plan.from)) {
          at += chunk.length;
          yield chunk;
        }
        if (at < end) await transfer;
      } finally {
        hangUp.abort();
      }
      if (at >= Math.min(end, plan.size)) return;
      const message = `Cannot read ${formatLocation(location)}: it broke off after ${at} of ${plan.size} bytes.`;
      throw new TshellError('SHORT_READ', message);
    },

    async write(location, data, options) {
      let dataFailure: unknown;
      const source = Readable.from(data, { objectMode: false }).on('error', (error) => {
        dataFailure = error;
      });
      const upload = async (client: Client) => {
        await client.ensureDir(parent(location).path);
        await client.uploadFrom(source, location.path);
      };
      await run('write', location, upload, options?.signal).catch((error: unknown) => {
        throw dataFailure ?? error;
      });
    },
    mkdirs: (location) => run('create', location, (client) => client.ensureDir(location.path)),
    rename: (from, to) =>
      run('rename', from, async (client) => {
        if (await statusOf(client, to)) {
          throw new TshellError('ALREADY_EXISTS', `Cannot rename ${formatLocation(from)}: ${to.path} already exists.`);
        }
        await client.rename(from.path, to.path);
      }),
    remove: (location, options) =>
      run('remove', location, async (client) => {
        const status = await statusOf(client, location);
        if (!status) return false;
        await client.cd('/');
        if (!status.isDirectory) await client.remove(location.path);
        else if (options?.recursive) await client.removeDir(location.path);
        else await client.removeEmptyDir(location.path);
        return true;
      }),
  };
}
