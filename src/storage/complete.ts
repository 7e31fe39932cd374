/** Completes a path that is being typed. */
import type { Cancellable } from './file-system.ts';
import { isHidden } from './glob.ts';
import { type LocateOptions, schemeOf } from './locate.ts';
import { baseName } from './location.ts';
import type { Storage } from './storage.ts';

export interface PathCompletion {
  /** The whole path, spelled as it was begun. A folder's ends in a slash. */
  readonly text: string;
  readonly isDirectory: boolean;
}

const MAX_COMPLETIONS = 500;
const MAX_PAGES = 20;

/** Gives nothing where the folder cannot be listed, and asks no server whose name is still being typed. */
export async function completePath(
  storage: Storage,
  typed: string,
  options: Cancellable & LocateOptions = {},
): Promise<PathCompletion[]> {
  const scheme = schemeOf(typed);
  if (scheme && /^[^:]*:\/\/[^/]*$/.test(typed)) return [];
  const cut = Math.max(typed.lastIndexOf('/'), scheme?.length ?? -1) + 1;
  const [folder, begun] = [typed.slice(0, cut), typed.slice(cut)];
  const found: PathCompletion[] = [];
  let pages = 0;
  try {
    for await (const page of storage.list(
      storage.locate(folder.endsWith('/') ? folder : `${folder}.`, options),
      options,
    )) {
      for (const { location, isDirectory } of page) {
        const name = baseName(location);
        if (!name.startsWith(begun) || (begun === '' && isHidden(name, isDirectory))) continue;
        found.push({ text: `${folder}${name}${isDirectory ? '/' : ''}`, isDirectory });
      }
      if (found.length >= MAX_COMPLETIONS || ++pages === MAX_PAGES) break;
    }
  } catch {
    return [];
  }
  return found.sort((a, b) => (a.text < b.text ? -1 : 1)).slice(0, MAX_COMPLETIONS);
}
