/** `viewfs:` hands each call to the file system mounted there, and gives its answers their `viewfs:` names back. */
import { TshellError } from '../errors/error.ts';
import type { MountTable } from '../hadoop/conf/mount-table.ts';
import { splitFsUri } from '../hadoop/conf/name-nodes.ts';
import type { FileStatus, FileSystem, Location } from './file-system.ts';
import { baseName, child, formatLocation } from './location.ts';

export function viewFileSystem(table: MountTable, targets: FileSystem): FileSystem {
  function mounted({ path }: Location): Location | undefined {
    const target = table.resolve(path);
    return target === undefined ? undefined : child(splitFsUri(target));
  }

  function real(location: Location): Location {
    const target = mounted(location);
    if (target) return target;
    throw new TshellError('BAD_PATH', `${formatLocation(location)} is under no mount point.`, {
      remedy: `The mount table "${table.name}" has: ${table.mountPoints.join(', ') || 'nothing'}.`,
    });
  }

  /** Removing or renaming a mount point would do it to the whole folder behind it. */
  function movable(location: Location): Location {
    if (!table.mountPoints.includes(location.path) && table.namesIn(location.path).length === 0) return real(location);
    throw new TshellError('PERMISSION_DENIED', `${formatLocation(location)} is part of the mount table.`);
  }

  async function stat(location: Location, options?: { signal?: AbortSignal }): Promise<FileStatus | undefined> {
    if (table.namesIn(location.path).length)
      return { location, isDirectory: true, size: 0, modifiedMs: 0, seekable: false };
    const target = mounted(location);
    const status = target && (await targets.stat(target, options));
    return status && { ...status, location };
  }

  return {
    stat,
    async *list(location, options) {
      const own = table.namesIn(location.path);
      if (own.length) {
        const statuses = await Promise.all(own.map((name) => stat(child(location, name), options)));
        yield statuses.filter((status) => status !== undefined);
        const behind = mounted(location);
        if (!behind || !(await targets.stat(behind, options))) return;
      }
      for await (const page of targets.list(real(location), options)) {
        const visible = page.filter((entry) => !own.includes(baseName(entry.location)));
        yield visible.map((entry) => ({ ...entry, location: child(location, baseName(entry.location)) }));
      }
    },
    blocks: async (file, options) => targets.blocks({ ...file, location: real(file.location) }, options),
    read: (location, options) => targets.read(real(location), options),
    write: async (location, data, options) => targets.write(real(location), data, options),
    mkdirs: async (location) => (table.namesIn(location.path).length ? undefined : targets.mkdirs(real(location))),
    rename: async (from, to) => targets.rename(movable(from), movable(to)),
    remove: async (location, options) => targets.remove(movable(location), options),
  };
}
