/** On the driver: what the files that a query names are, and copies of them where DuckDB must read them itself. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { TshellError } from '../../errors/error.ts';
import type { Handlers } from '../../net/rpc.ts';
import type { DriverHost } from '../../plan/hosts.ts';
import { mapConcurrently } from '../../storage/concurrently.ts';
import { baseName, formatLocation, localFile } from '../../storage/location.ts';
import { type Emit, Progress } from '../../storage/progress.ts';
import type { InputFile } from '../../storage/search.ts';
import { storageOf } from '../../storage/storage.ts';
import type { sqlFilesService } from './api.ts';
import { type Format, formatByName } from './references.ts';

/** Web and FTP servers give times in whole seconds, if at all, which would hide a change. */
function fingerprintOf(files: readonly InputFile[]): string | undefined {
  if (files.some(({ location, size }) => size === null || /^(https?|ftp)$/.test(location.scheme))) return undefined;
  const facts = files.map(({ location, size, modifiedMs, folders }) => [location, size, modifiedMs, folders]);
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex');
}

export function fileHandlers(host: DriverHost): Handlers<NonNullable<(typeof sqlFilesService)['api']>> {
  const storage = storageOf(host);
  const emit: Emit = (event) => host.emit(event);

  async function find(paths: string[], signal: AbortSignal): Promise<InputFile[]> {
    const files = await storage.findFiles(paths, { signal, emit });
    if (files.length > 0) return files;
    throw new TshellError('NOT_FOUND', `There is no data file in ${paths.join(', ')}.`);
  }

  async function formatOf(files: readonly InputFile[], signal: AbortSignal): Promise<Format> {
    const named = new Set(files.flatMap(({ location }) => formatByName(location.path) ?? []));
    if (named.size > 1) {
      const message = `The files beside ${formatLocation(files[0].location)} are of several formats: ${[...named].join(', ')}.`;
      throw new TshellError('BAD_SQL', message, { remedy: 'Pick one with a pattern, such as *.csv.' });
    }
    if (named.size === 1) return [...named][0];
    const { location } = files.find(({ size }) => size !== 0) ?? files[0];
    const start = (await buffer(storage.read(location, { end: 256, signal }))).toString();
    if (start.startsWith('PAR1')) return 'parquet';
    return /^\s*(\{\s*["}]|\[\s*[[{])/.test(start) ? 'json' : 'csv';
  }

  return {
    scratch: () => join(host.workDir, 'sql'),

    async survey({ paths, format }, signal) {
      const files = await find(paths, signal);
      return { format: format ?? (await formatOf(files, signal)), fingerprint: fingerprintOf(files) };
    },

    async fetch({ paths, folder }, signal) {
      const files = await find(paths, signal);
      const progress = new Progress(emit, `fetching ${formatLocation(storage.locate(paths[0]))} for SQL`, 'bytes');
      progress.total = files.reduce(
        (sum, { location, size }) => sum + (location.scheme === 'file' ? 0 : (size ?? 0)),
        0,
      );
      return mapConcurrently([...files.entries()], async ([index, { location, folders }]) => {
        if (location.scheme === 'file') return { path: location.path, folders };
        const path = join(folder, String(index), ...folders, baseName(location).replace(/^\.*$/, 'file'));
        await storage.write(localFile(path), progress.counting(storage.read(location, { signal })), { signal });
        return { path, folders };
      }).finally(() => progress.end());
    },
  };
}
