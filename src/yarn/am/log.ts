/** The AM's own log: the container's stderr. */
import { isLogged } from '../../config/log-level.ts';
import type { Settings } from '../../config/settings.ts';

let settings: Settings = {};

export function configureLog(given: Settings): void {
  settings = given;
}

export function log(text: string, level: 'info' | 'warn' = 'info'): void {
  if (isLogged(settings, level)) process.stderr.write(`${new Date().toISOString()} ${text}\n`);
}
