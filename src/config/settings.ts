/**
 * The settings table. Each setting is declared once, under keys/, and its type, default and help come from there.
 * `Settings` is plain data that has been checked, so it crosses threads and sockets as it is.
 */

import { messageOf, TshellError } from '../errors/error.ts';
import { nearest } from '../errors/nearest.ts';
import type { Key, ValueOf } from './key.ts';
import { depsKeys } from './keys/deps.ts';
import { engineKeys } from './keys/engine.ts';
import { formatsKeys } from './keys/formats.ts';
import { shellKeys } from './keys/shell.ts';
import { storageKeys } from './keys/storage.ts';
import { webKeys } from './keys/web.ts';
import { yarnKeys } from './keys/yarn.ts';

const table = { ...engineKeys, ...yarnKeys, ...depsKeys, ...storageKeys, ...formatsKeys, ...shellKeys, ...webKeys };

export type SettingName = keyof typeof table;

/** A name with a `*` declares a family, such as `executorEnv.*`. */
export const keys: Readonly<Record<string, Key<unknown>>> = table;

/** What was set, by name without a prefix. Defaults are left out. */
export type Settings = Readonly<Record<string, { readonly text: string; readonly source: string }>>;

/** Settings from one place. Names may start with `spark.` or `tshell.`, or with neither. */
export interface Layer {
  /** Completes "came from …": `--conf`, `code`, or a file's path. */
  readonly source: string;
  readonly values: Readonly<Record<string, string>>;
}

/** What `*` stands for, if the name is of this family. */
function memberOf(family: string, name: string): string | undefined {
  const [before, after] = family.split('*');
  const fits = after !== undefined && name.startsWith(before) && name.slice(before.length).endsWith(after);
  return fits ? name.slice(before.length, name.length - after.length) : undefined;
}

function lookUp(name: string): { name: string; key: Key<unknown> } | undefined {
  for (const [declared, key] of Object.entries(keys)) {
    if (declared === name || key.aliases?.includes(name)) return { name: declared, key };
    for (const family of [declared, ...(key.aliases ?? [])]) {
      const member = memberOf(family, name);
      if (member !== undefined) return { name: declared.replace('*', () => member), key };
    }
  }
  return undefined;
}

function unknownSetting(written: string, name: string, source: string): TshellError {
  const guess = nearest(name, Object.keys(keys), Math.max(3, name.length / 2));
  return new TshellError('UNKNOWN_SETTING', `There is no setting "${written}" (from ${source}).`, {
    fault: 'usage',
    remedy: guess ? `Did you mean tshell.${guess}?` : 'Type :conf at the prompt to list the settings.',
  });
}

/** Checks and merges layers over `base`; a later layer wins. Unknown `spark.` keys give one warning between them. */
export function resolveSettings(
  layers: readonly Layer[],
  base: Settings = {},
): { settings: Settings; warnings: string[] } {
  const settings = { ...base };
  const ignored = new Set<string>();
  for (const { source, values } of layers) {
    for (const [written, text] of Object.entries(values)) {
      const bare = written.replace(/^(spark|tshell)\./, '');
      const found = lookUp(bare);
      if (!found) {
        if (!written.startsWith('spark.')) throw unknownSetting(written, bare, source);
        ignored.add(written);
        continue;
      }
      try {
        found.key.parse(text);
      } catch (cause) {
        throw new TshellError('BAD_SETTING', `${found.name} cannot be "${text}": ${messageOf(cause)}.`, {
          fault: 'usage',
          remedy: `Correct the value in ${source}.`,
        });
      }
      settings[found.name] = { text, source };
    }
  }
  const warnings = ignored.size ? [`These Spark settings have no effect in tshell: ${[...ignored].join(', ')}`] : [];
  return { settings, warnings };
}

export function setting<N extends SettingName>(settings: Settings, name: N): ValueOf<(typeof table)[N]> {
  const text = settings[name]?.text ?? keys[name].default;
  return (text === undefined ? undefined : keys[name].parse(text)) as ValueOf<(typeof table)[N]>;
}

export const isOnYarn = (settings: Settings): boolean => setting(settings, 'master').kind === 'yarn';

/** The members of a family that are set, by the part of their name that `*` stands for. */
export function settingFamily(settings: Settings, family: `${string}.*${string}`): Record<string, string> {
  const members = Object.entries(settings).map(([name, { text }]) => [memberOf(family, name), text]);
  return Object.fromEntries(members.filter(([member]) => member !== undefined));
}

export interface SettingRow {
  readonly name: string;
  readonly value: string | undefined;
  /** `default` where nothing set it. */
  readonly source: string;
}

/** Every setting with its value and where that came from, sorted by name. */
export function listSettings(settings: Settings): SettingRow[] {
  const names = new Set([...Object.keys(keys).filter((name) => !name.includes('*')), ...Object.keys(settings)]);
  return [...names].sort().map((name) => ({
    name,
    value: settings[name]?.text ?? keys[name].default,
    source: settings[name]?.source ?? 'default',
  }));
}
