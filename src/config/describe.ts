import { listSettings, type SettingRow, type Settings } from './settings.ts';

const SECRET_NAME = /secret|password|passwd|token|credential|access[._]?key/i;
const URL_PASSWORD = /(\/\/[^/:@\s]*:)[^/\s]*@/g;
/** Within a value, such as `-Ddb.password=…` among Java's options, or a URL's `?token=…`. */
const ASSIGNED_SECRET = new RegExp(`((?:${SECRET_NAME.source})[\\w.-]*=)(?:"[^"]*"|'[^']*'|[^\\s&]+)`, 'gi');

const withoutSecrets = (value: string): string =>
  value.replace(URL_PASSWORD, '$1(hidden)@').replace(ASSIGNED_SECRET, '$1(hidden)');

/** For what another program printed: takes `user:password@`, or a token in that place, out of every URL. */
export const withoutLogins = (text: string): string => text.replace(/\/\/[^/\s]+@/g, '//');

/** The settings as they may be shown: with no secret in them. */
export function describeSettings(settings: Settings): SettingRow[] {
  return listSettings(settings).map((row) => ({
    ...row,
    value: row.value && (SECRET_NAME.test(row.name) ? '(hidden)' : withoutSecrets(row.value)),
  }));
}
