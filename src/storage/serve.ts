/** The driver's side of storage: its disk for executors, and `sc.fs` for the user's thread. */
import { appendFile } from 'node:fs/promises';
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { TshellError } from '../errors/error.ts';
import type { Handlers } from '../net/rpc.ts';
import type { DriverHost } from '../plan/hosts.ts';
import { driverDiskService, identify } from './driver-disk.ts';
import type { FileStatus, Location } from './file-system.ts';
import { fsService } from './fs-api.ts';
import { fsHandlers } from './fs-handlers.ts';
import { localFileSystem as disk } from './local.ts';
import { localFile } from './location.ts';
import { type Storage, storageOf } from './storage.ts';

type DriverDisk = NonNullable<(typeof driverDiskService)['api']>;

/** Code on the cluster gets at the inputs and outputs that jobs named, and at nothing else on the user's machine. */
function diskHandlers(storage: Storage): Handlers<DriverDisk> {
  const allowed = (path: string, use: 'read' | 'write'): Location => {
    const location = localFile(posix.resolve('/', path));
    if (storage.isShared(location, use)) return location;
    throw new TshellError('PERMISSION_DENIED', `Tasks may not ${use} ${path} on the driver's machine.`);
  };
  return {
    stat: (path) => disk.stat(allowed(path, 'read')),
    async list(path, signal) {
      const entries: FileStatus[] = [];
      for await (const page of disk.list(allowed(path, 'read'), { signal })) entries.push(...page);
      return entries;
    },
    identify: (path) => identify(allowed(path, 'read').path),
    read: ({ path, start, end }, signal) => buffer(disk.read(allowed(path, 'read'), { start, end, signal })),
    write({ path, isFirst, bytes }) {
      const location = allowed(path, 'write');
      return isFirst ? disk.write(location, [bytes]) : appendFile(location.path, bytes);
    },
    mkdirs: (path) => disk.mkdirs(allowed(path, 'write')),
    rename: ({ from, to }) => disk.rename(allowed(from, 'write'), allowed(to, 'write')),
    remove: ({ path, recursive }) => disk.remove(allowed(path, 'write'), { recursive }),
  };
}

export function serveStorage(host: DriverHost): void {
  const storage = storageOf(host);
  const handlers = diskHandlers(storage);
  host.client.serve(
    fsService,
    fsHandlers(storage, (event) => host.emit(event)),
  );
  host.onExecutor(({ rpc }) => rpc.serve(driverDiskService, handlers));
}
