/** `key=value` folders, as Hive and Spark write them, become columns. */
import { unescape as percentDecode } from 'node:querystring';
import { exactInteger, isPlainObject, setField } from '../values.ts';

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

function pairsOf(folders: readonly string[]): Map<string, string | null> {
  const pairs = new Map<string, string | null>();
  for (const folder of folders) {
    const at = folder.indexOf('=');
    const value = folder.slice(at + 1);
    if (at > 0) pairs.set(percentDecode(folder.slice(0, at)), value === HIVE_NULL ? null : percentDecode(value));
  }
  return pairs;
}

/** The value that prints as exactly this text, so `007` and `1.10` stay text. */
function typed(text: string): unknown {
  if (/^(0|-?[1-9]\d*)$/.test(text)) return exactInteger(text);
  if (text === 'true' || text === 'false') return text === 'true';
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

/** Each column's value for each file. A column is text unless all of its values have one other type. */
export function folderTable(files: readonly { readonly folders: readonly string[] }[]): Map<string, unknown[]> {
  const pairs = files.map(({ folders }) => pairsOf(folders));
  const table = new Map<string, unknown[]>();
  for (const name of new Set(pairs.flatMap((found) => [...found.keys()]))) {
    const texts = pairs.map((found) => found.get(name) ?? null);
    const values = texts.map((text) => (text === null ? null : typed(text)));
    const types = new Set(values.filter((v) => v !== null).map((v) => (typeof v === 'bigint' ? 'number' : typeof v)));
    table.set(name, types.size === 1 ? values : texts);
  }
  return table;
}

/** A value that the row has already is kept. */
export function addFolderColumns(rows: readonly unknown[], names: readonly string[], values: readonly unknown[]): void {
  for (const row of rows) {
    if (!isPlainObject(row)) continue;
    for (let i = 0; i < names.length; i++) {
      if (!Object.hasOwn(row, names[i]) || row[names[i]] === null) setField(row, names[i], values[i]);
    }
  }
}
