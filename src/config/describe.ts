import { listSettings, type SettingRow, type Settings } from './settings.ts';

const SECRET_NAME = /secret|password|passwd|token|credential|access[._]?key/i;
const URL_PASSWORD = /(\/\/[^/:@\s]*:)[^/\s]*@/g;

/** The settings as they may be shown: with no secret in them. */
export function describeSettings(settings: Settings): SettingRow[] {
  return listSettings(settings).map((row) => ({
    ...row,
    value: row.value && (SECRET_NAME.test(row.name) ? '(hidden)' : row.value.replace(URL_PASSWORD, '$1(hidden)@')),
  }));
}
