/** The properties file, which lies under every other layer of settings. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { TshellError } from '../errors/error.ts';
import { settingsDir } from './layout.ts';
import { type Layer, resolveSettings, type Settings } from './settings.ts';
import { readTextFile } from './text-file.ts';

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };

/** The syntax of `java.util.Properties`, with values trimmed as Spark trims them. */
export function parseProperties(text: string, file: string): Record<string, string> {
  const lines = text.split('\n').map((line) => line.trimStart());
  const entries: [string, string][] = [];
  for (let index = 0; index < lines.length; index++) {
    let line = lines[index];
    if (!line || /^[#!]/.test(line)) continue;
    const place = `line ${index + 1} of ${file}`;
    const unescaped = (part: string): string =>
      part.replace(/\\(u[\da-fA-F]{4}|.)/g, (_, code: string) => {
        if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
        if (code !== 'u') return ESCAPES[code] ?? code;
        throw new TshellError('BAD_PROPERTIES', `On ${place}, \\u is not followed by four hexadecimal digits.`, {
          fault: 'usage',
          remedy: 'Write a backslash as \\\\.',
        });
      });
    while (/(?<!\\)(?:\\\\)*\\$/.test(line)) line = line.slice(0, -1) + (lines[++index] ?? '');
    const [, name = '', value = ''] = /^((?:\\.|[^\s=:\\])*)\s*[=:]?(.*)$/s.exec(line) ?? [];
    entries.push([unescaped(name), unescaped(value).trim()]);
  }
  return Object.fromEntries(entries);
}

export interface LoadOptions {
  /** Read instead of tshell-defaults.conf, and must exist. */
  readonly propertiesFile?: string;
  readonly env?: NodeJS.ProcessEnv;
}

let adopted: Settings | undefined;

/** Under `tshell submit`: the command's settings, which already hold the file's, take its place in this process. */
export function adoptSettings(settings: Settings): void {
  adopted = settings;
}

export const adoptedSettings = (): Settings | undefined => adopted;

export function loadSettings(
  layers: readonly Layer[],
  { propertiesFile, env }: LoadOptions = {},
): { settings: Settings; warnings: string[] } {
  if (adopted) return resolveSettings(layers, adopted);
  const file = resolve(propertiesFile ?? join(settingsDir(env), 'tshell-defaults.conf'));
  if (propertiesFile === undefined && !existsSync(file)) return resolveSettings(layers);
  return resolveSettings([{ source: file, values: parseProperties(readTextFile(file), file) }, ...layers]);
}
