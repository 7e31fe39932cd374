/** Where tshell's own files are: the built bundles, and the user's settings, cache and state folders. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder that holds package.json. There is none in a container. */
export function packageRoot(): string {
  const start = dirname(fileURLToPath(import.meta.url));
  for (let folder = start; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) return folder;
  }
  throw new Error(`No package.json in or above ${start}`);
}

export function distFile(name: string): string {
  return join(packageRoot(), 'dist', name);
}

export function settingsDir(env = process.env): string {
  return env.TSHELL_CONF_DIR || join(env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'tshell');
}

/** For what can be fetched or computed again. */
export function cacheDir(env = process.env): string {
  return env.TSHELL_CACHE_DIR || join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tshell');
}

/** For what should outlive a run, such as history. */
export function stateDir(env = process.env): string {
  return env.TSHELL_STATE_DIR || join(env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'tshell');
}
