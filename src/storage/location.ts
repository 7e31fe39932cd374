import { posix } from 'node:path';
import { isInside } from '../config/paths.ts';
import type { Location } from './file-system.ts';

/** An address that can be shown, and typed again if it needs no secret: passwords and signed queries are left out. */
export function formatLocation({ scheme, authority, path, url }: Location): string {
  if (url === undefined) return `${scheme}://${authority.replace(/:.*@/s, '@')}${path}`;
  const { origin, pathname, search } = new URL(url);
  return (
    origin + pathname + search.replace(/([?&][^=&]*(?:sig|token|secret|key|pass|credential)[^=&]*=)[^&]*/gi, '$1…')
  );
}

export function child({ scheme, authority, path }: Location, ...names: string[]): Location {
  return { scheme, authority, path: posix.join(path, ...names) };
}

export const parent = (location: Location): Location => child(location, '..');

export const baseName = ({ path }: Location): string => posix.basename(path);

/** True for the folder itself too. */
export function isWithin(location: Location, folder: Location): boolean {
  const isSameSystem = location.scheme === folder.scheme && location.authority === folder.authority;
  return isSameSystem && isInside(folder.path, location.path);
}

export const localFile = (path: string): Location => ({ scheme: 'file', authority: '', path });

/** Text that is not valid percent-encoding is taken as it stands. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
