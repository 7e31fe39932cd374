import { type Settings, setting } from './settings.ts';

const ORDER = ['all', 'trace', 'debug', 'info', 'warn', 'error', 'fatal', 'off'];

/** Whether `log.level` lets a message of tshell's own through. */
export function isLogged(settings: Settings, level: 'debug' | 'info' | 'warn'): boolean {
  return ORDER.indexOf(level) >= ORDER.indexOf(setting(settings, 'log.level'));
}
