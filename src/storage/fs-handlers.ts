/** `sc.fs`, on the driver. Unlike an input, a folder here includes its hidden files. */
import { lstatSync } from 'node:fs';
import { homedir } from 'node:os';
import { formatBytes } from '../display/numbers.ts';
import { TshellError } from '../errors/error.ts';
import { homeFolder } from '../hadoop/webhdfs/open.ts';
import type { Handlers } from '../net/rpc.ts';
import type { Activity } from '../plan/events.ts';
import { mapConcurrently } from './concurrently.ts';
import { Copier } from './copy.ts';
import type { FileStatus, Location } from './file-system.ts';
import { matchPath, noMatch } from './find-files.ts';
import type { FileEntry, FsApi } from './fs-api.ts';
import { hadoopAccess } from './locate.ts';
import { baseName, child, formatLocation, isWithin } from './location.ts';
import { type Emit, Progress } from './progress.ts';
import { byPath, Search } from './search.ts';
import type { Storage } from './storage.ts';

const MAX_CAT_BYTES = 2 ** 26;

function entryOf({ location, isDirectory, size, modifiedMs }: FileStatus): FileEntry {
  const modified = modifiedMs ? new Date(modifiedMs) : null;
  return { name: baseName(location), isDirectory, size, modified, path: formatLocation(location) };
}

function decode(decoder: InstanceType<typeof TextDecoder>, file: Location, chunk?: Uint8Array): string {
  try {
    return decoder.decode(chunk, { stream: chunk !== undefined });
  } catch {
    throw new TshellError('BAD_ENCODING', `${formatLocation(file)} is not ${decoder.encoding} text.`, {
      remedy: "Pass { encoding: 'latin1' } or the like, or use sc.textFile, which detects encodings and unpacks gzip.",
    });
  }
}

export function fsHandlers(storage: Storage, emit: Emit): Handlers<FsApi> {
  async function showing<T>(
    verb: string,
    at: Location,
    unit: Activity['unit'],
    work: (progress: Progress) => Promise<T>,
  ) {
    const progress = new Progress(emit, `${verb} ${formatLocation(at)}`, unit);
    return work(progress).finally(() => progress.end());
  }

  /** Lists `path`, and whatever else `work` asks the search for, under one progress line. */
  function searching<T>(
    path: string,
    signal: AbortSignal,
    work: (found: FileStatus[], search: Search) => Promise<T>,
    local = false,
  ) {
    return showing('listing', storage.locate(path, { local }), 'items', async (progress) => {
      const search = new Search(storage, progress, signal);
      const matches = (await matchPath(storage, search, path, { local })).flatMap((group) =>
        group.map(({ status }) => status).sort(byPath),
      );
      return work(matches, search);
    });
  }

  const everythingIn = (status: FileStatus, search: Search) =>
    search.walk([{ location: status.location, status }], { hidden: true });

  /** One slip of a variable should not take a whole home folder. */
  function checkRemovable(location: Location): void {
    const { environment } = storage;
    const { scheme, authority } = location;
    const kept =
      scheme === 'file' ? [environment.cwd, homedir()] : [homeFolder(hadoopAccess(environment), scheme, authority)];
    if (!kept.some((path) => isWithin({ scheme, authority, path }, location))) return;
    const message = `Will not remove ${formatLocation(location)}: it is, or holds, the root, home or working folder.`;
    throw new TshellError('BAD_PATH', message, { remedy: 'Name what is inside it.' });
  }

  return {
    ls: ({ path, recursive }, signal) =>
      searching(path, signal, async (matches, search) => {
        const [first] = matches;
        const isNamed = matches.length === 1 && first.isDirectory && first.location.path === storage.locate(path).path;
        const entries = isNamed ? (await search.list(first.location)).sort(byPath) : matches;
        if (!recursive) return entries.map(entryOf);
        return (await mapConcurrently(entries, (entry) => everythingIn(entry, search))).flat().map(entryOf);
      }),

    du: (path, signal) =>
      searching(path, signal, async (matches, search) => {
        const sizes = await mapConcurrently(matches, async (match) => {
          const system = await storage.fileSystem(match.location);
          if (match.isDirectory && system.usage) return system.usage(match.location, { signal });
          let bytes = 0;
          for (const { location, size } of await everythingIn(match, search)) {
            if (size !== null) bytes += size;
            else for await (const chunk of storage.read(location, { signal })) bytes += chunk.length;
          }
          return bytes;
        });
        return sizes.reduce((sum, bytes) => sum + bytes, 0);
      }),

    exists: async (path, signal) =>
      (await new Search(storage, undefined, signal).match(storage.locate(path))).length > 0,

    async cat({ path, encoding = 'utf-8', bytes }, signal) {
      const files = await storage.findFiles(path, { signal, emit });
      const tooLarge = () =>
        new TshellError('RESULT_TOO_LARGE', `${path} is more than the ${formatBytes(MAX_CAT_BYTES)} that cat gives.`, {
          remedy: 'Pass { bytes: 10_000 } for its start, or use sc.textFile or sc.fs.get.',
        });
      const total = files.reduce((sum, { size }) => sum + (size ?? 0), 0);
      if (Math.min(total, bytes ?? total) > MAX_CAT_BYTES) throw tooLarge();
      return showing('reading', storage.locate(path), 'bytes', async (progress) => {
        progress.total = Math.min(total, bytes ?? total) || undefined;
        let [text, taken] = ['', 0];
        for (const { location } of files) {
          const decoder = new TextDecoder(encoding, { fatal: true });
          const end = bytes === undefined ? undefined : bytes - taken;
          for await (const chunk of progress.counting(storage.read(location, { end, signal }))) {
            taken += chunk.length;
            if (taken > MAX_CAT_BYTES) throw tooLarge();
            text += decode(decoder, location, chunk);
          }
          // The limit may fall inside a character, which is then left out.
          if (taken === bytes) break;
          text += decode(decoder, location);
        }
        return text;
      });
    },

    async copy({ from, to, localSide, overwrite = false }, signal) {
      const destination = storage.locate(to, { local: localSide === 'to' });
      const plan = async (roots: FileStatus[], search: Search) => {
        const isFolder =
          roots.length > 1 || to.endsWith('/') || (await storage.stat(destination, { signal }))?.isDirectory;
        return mapConcurrently(roots, async (root) => {
          const name = baseName(root.location);
          if (isFolder && !name) {
            throw new TshellError('BAD_PATH', `${formatLocation(root.location)} has no name.`, {
              remedy: 'Name the copy.',
            });
          }
          return {
            root,
            entries: await everythingIn(root, search),
            target: isFolder ? child(destination, name) : destination,
          };
        });
      };
      const trees = await searching(from, signal, plan, localSide === 'from');
      await showing('copying to', destination, 'bytes', (progress) =>
        new Copier(storage, progress, signal).copy(trees, overwrite),
      );
      return formatLocation(trees.length === 1 ? trees[0].target : destination);
    },

    mkdir: (path) => storage.mkdirs(storage.locate(path)),

    /** Takes a name or a pattern, and tries no other reading of the text. */
    async rm({ path, recursive = false, force = false }, signal) {
      const location = storage.locate(path);
      const matches = await showing('listing', location, 'items', (progress) =>
        new Search(storage, progress, signal).match(location),
      );
      // A link to nothing has no status, and can still be removed.
      if (matches.length === 0 && location.scheme === 'file' && (await storage.remove(location))) return 1;
      if (matches.length === 0 && !force) throw await noMatch(storage, path, location);
      for (const match of matches) checkRemovable(match.location);
      return showing('removing', location, 'items', async (progress) => {
        progress.total = matches.length;
        for (const { location, status } of matches) {
          if (!recursive && status.isDirectory && (await hasEntries(storage, location))) {
            const remedy = 'Pass { recursive: true } to remove it with everything in it.';
            throw new TshellError('NOT_EMPTY', `${formatLocation(location)} is a folder that is not empty.`, {
              remedy,
            });
          }
        }
        await mapConcurrently(matches, async (match) => {
          signal.throwIfAborted();
          await storage.remove(match.location, { recursive });
          progress.add(1);
        });
        return matches.length;
      });
    },
  };
}

/** A link to a folder has none: removing it leaves the folder alone. */
async function hasEntries(storage: Storage, folder: Location): Promise<boolean> {
  if (folder.scheme === 'file' && lstatSync(folder.path).isSymbolicLink()) return false;
  for await (const page of storage.list(folder)) if (page.length > 0) return true;
  return false;
}
