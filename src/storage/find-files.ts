/**
 * What a path means as an input. It is tried as written, then as a pattern, then percent-decoded (if it has a
 * scheme), and last as a list with commas. Folders are read to any depth. Hidden files count only where they are named.
 */

import { TshellError } from '../errors/error.ts';
import { nearest } from '../errors/nearest.ts';
import { mapConcurrently } from './concurrently.ts';
import type { Cancellable, Location } from './file-system.ts';
import { isHidden, isPattern, splitAtCommas } from './glob.ts';
import { type LocateOptions, schemeOf } from './locate.ts';
import { baseName, child, formatLocation, parent, percentDecoded } from './location.ts';
import { type Emit, Progress } from './progress.ts';
import { type InputFile, type Match, Search } from './search.ts';
import type { Storage } from './storage.ts';

export interface FindOptions extends Cancellable, LocateOptions {
  readonly emit?: Emit;
}

async function localHint(storage: Storage, text: string): Promise<string | undefined> {
  const local = storage.locate(text, { local: true });
  if ((await new Search(storage).match(local)).length === 0) return undefined;
  return `It exists on this machine, but on YARN a path without a scheme means fs.defaultFS. Write '${formatLocation(local)}'.`;
}

async function neighbourHint(storage: Storage, location: Location): Promise<string | undefined> {
  const name = baseName(location);
  const folder = parent(location);
  if (isPattern(folder.path)) return undefined;
  if (!(await storage.stat(folder))) return `There is no folder ${formatLocation(folder)}.`;
  for await (const page of storage.list(folder)) {
    const names = page.map((entry) => baseName(entry.location));
    if (isPattern(name)) {
      const hasHidden = names.some((entry) => isHidden(entry, false));
      return hasHidden ? 'A name that starts with _ or . matches only a pattern that starts that way too.' : undefined;
    }
    const guess = nearest(name, names, Math.min(2, name.length / 4));
    return guess && `Did you mean ${formatLocation(child(folder, guess))}?`;
  }
  return undefined;
}

export async function noMatch(storage: Storage, text: string, location: Location): Promise<TshellError> {
  const isOnWeb = location.url !== undefined;
  const mayBeLocal = !schemeOf(text) && location.scheme !== 'file';
  // A hint is a courtesy, and failing to get one must not hide the error.
  const remedy =
    (mayBeLocal ? await localHint(storage, text).catch(() => undefined) : undefined) ??
    (isOnWeb ? undefined : await neighbourHint(storage, location).catch(() => undefined));
  const place = formatLocation(location);
  let message = isPattern(location.path) ? `No file matches ${place}.` : `${place} does not exist.`;
  if (isOnWeb) message = `${place} does not exist: the server answered 404.`;
  return new TshellError('NOT_FOUND', message, { remedy });
}

/** The files and folders that a path names: one group, or one for each part of a list with commas. None is empty. */
export async function matchPath(
  storage: Storage,
  search: Search,
  text: string,
  options?: LocateOptions,
): Promise<Match[][]> {
  const location = storage.locate(text, options);
  let matches = await search.match(location);
  const decoded = { ...location, path: percentDecoded(location.path) };
  if (matches.length === 0 && schemeOf(text) && !location.url && decoded.path !== location.path) {
    matches = await search.match(decoded);
  }
  if (matches.length > 0) return [matches];
  const parts = splitAtCommas(text).map((part) => part.trim());
  if (parts.length > 1 && parts.every(Boolean) && (await search.match(storage.locate(parts[0], options))).length > 0) {
    return (await mapConcurrently(parts, (part) => matchPath(storage, search, part, options))).flat();
  }
  throw await noMatch(storage, text, location);
}

/** In the order named, and by path within each. A folder that holds no visible file adds none. */
export async function findFiles(
  storage: Storage,
  paths: string | readonly string[],
  options: FindOptions = {},
): Promise<InputFile[]> {
  const texts: readonly string[] = Array.isArray(paths) ? paths : [paths];
  if (texts.length === 0) throw new TshellError('BAD_PATH', 'The list of paths is empty.');
  const label = `listing ${formatLocation(storage.locate(texts[0], options))}${texts.length > 1 ? ' and others' : ''}`;
  const progress = new Progress(options.emit, label, 'items');
  const search = new Search(storage, progress, options.signal);
  try {
    const groups = await mapConcurrently(texts, (text) => matchPath(storage, search, text, options));
    const found = await mapConcurrently(groups.flat(), (matches) => search.walk(matches));
    return found.flat().filter(({ isDirectory }) => !isDirectory);
  } finally {
    progress.end();
  }
}
