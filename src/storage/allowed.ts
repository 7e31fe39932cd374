/** Under `--sandbox`, the only places that can be read or written are those that the settings name. */
import { lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { notInSandbox } from '../config/sandbox.ts';
import { setting } from '../config/settings.ts';
import type { Environment } from '../plan/hosts.ts';
import type { Location } from './file-system.ts';
import { locate } from './locate.ts';
import { child, formatLocation, isWithin, localFile } from './location.ts';

/** Undefined for a link that leads nowhere yet, since writing to it would create its target. */
function withoutLinks(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    try {
      lstatSync(path);
      return undefined;
    } catch {
      const folder = withoutLinks(dirname(path));
      return folder && join(folder, basename(path));
    }
  }
}

/** `isOwnDisk`: a `file:` path is on this machine, so its links can be followed. */
export function checkAllowed(location: Location, environment: Environment, isOwnDisk = true): void {
  const { settings } = environment;
  if (!setting(settings, 'sandbox')) return;
  const resolved = (place: Location) => {
    if (place.scheme !== 'file' || !isOwnDisk) return child(place);
    const path = withoutLinks(place.path);
    return path ? localFile(path) : undefined;
  };
  const own = ['checkpoint.dir', 'eventLog.dir'].flatMap((name) => settings[name]?.text ?? []);
  const folders = [...(setting(settings, 'sandbox.allow') ?? []), ...own].flatMap(
    (text) => resolved(locate(text, environment)) ?? [],
  );
  const wanted = resolved(location);
  if (wanted && folders.some((folder) => isWithin(wanted, folder))) return;
  throw notInSandbox(formatLocation(location), 'Add it, or a folder that holds it, to the setting sandbox.allow.');
}
