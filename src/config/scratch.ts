import { mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { messageOf, TshellError } from '../errors/error.ts';
import { type Settings, setting } from './settings.ts';

/** The folders on the user's machine under which scratch folders are made. */
export function scratchRoots(settings: Settings, cwd: string): string[] {
  const folders = setting(settings, 'local.dir');
  return folders?.length ? folders.map((folder) => resolve(cwd, folder)) : [tmpdir()];
}

/** A new folder that only this user can read. */
export function makeScratch(root: string, prefix: string): string {
  try {
    mkdirSync(root, { recursive: true });
    return mkdtempSync(join(root, prefix));
  } catch (cause) {
    throw new TshellError('NO_SCRATCH', `Cannot make a scratch folder in ${root}: ${messageOf(cause)}.`, {
      fault: 'usage',
      remedy: 'Set local.dir to a folder that you can write to.',
    });
  }
}
