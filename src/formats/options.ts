/** Checks the options of readers and writers where the user gives them, so that none is misspelt or ignored. */
import { inspect } from 'node:util';
import { closest, distance } from 'fastest-levenshtein';
import { TshellError } from '../errors/error.ts';
import { isPlainObject } from './values.ts';

interface Rule {
  readonly expected: string;
  accepts(value: unknown): boolean;
}

const rule = (expected: string, accepts: Rule['accepts']): Rule => ({ expected, accepts });
const oneOf = (...choices: unknown[]): Rule =>
  rule(`one of ${choices.map((choice) => inspect(choice)).join(', ')}`, (value) => choices.includes(value));
const between = (least: number, most: number): Rule =>
  rule(
    `a whole number from ${least} to ${most}`,
    (n) => Number.isInteger(n) && Number(n) >= least && Number(n) <= most,
  );
const matching = (pattern: RegExp, expected: string): Rule =>
  rule(expected, (value) => typeof value === 'string' && pattern.test(value));
const isStrings = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

const flag = oneOf(true, false);
const names = rule('a list of different names', (v) => isStrings(v) && v.length > 0 && new Set(v).size === v.length);
const columnType = oneOf('string', 'number', 'bigint', 'boolean', 'date');
const encoding = matching(/\S/, "a name such as 'utf-8'");
const separator = matching(/^(?![\r\n"'\\A-Za-z\d.+-])[\x01-\x7f]$/, "one ASCII character such as ',', ';' or '\\t'");

const split = { partitions: between(1, 1_000_000) };
const records = { ...split, encoding, onError: oneOf('fail', 'skip'), maxRecordBytes: between(16, 500 * 2 ** 20) };
const save = { overwrite: flag };
const saveText = { ...save, compression: oneOf('none', 'gzip') };
const saveTable = { separator, header: flag, columns: names };

const RULES = {
  textFile: { ...records, onError: oneOf('fail', 'skip', 'replace') },
  wholeTextFiles: { ...split, encoding, onError: oneOf('fail', 'replace') },
  binaryFiles: split,
  objectFile: split,
  csv: {
    ...records,
    separator,
    quote: oneOf('"', "'", ''),
    escape: oneOf('\\', ''),
    trim: flag,
    header: flag,
    columns: names,
    skipLines: between(0, 1000),
    keepEmptyRows: flag,
    types: rule(
      `'string', or an object that gives columns ${columnType.expected}`,
      (value) => value === 'string' || (isPlainObject(value) && Object.values(value).every(columnType.accepts)),
    ),
    nulls: rule('a list of strings', isStrings),
    decimal: oneOf('.', ','),
    dateOrder: oneOf('dmy', 'mdy'),
  },
  json: { ...records, lines: flag },
  parquet: { ...split, columns: names, decimals: oneOf('number', 'string'), timestamps: oneOf('date', 'bigint') },
  saveAsTextFile: saveText,
  saveAsJson: saveText,
  saveAsCsv: { ...saveText, ...saveTable, escapeFormulas: flag },
  saveAsParquet: { ...save, columns: names, compression: oneOf('none', 'snappy', 'gzip') },
  saveAsObjectFile: save,
  exportCsv: { ...save, ...saveTable },
  'fs.ls': { recursive: flag },
  'fs.cat': { encoding, bytes: between(0, 2 ** 26) },
  'fs.put': save,
  'fs.get': save,
  'fs.rm': { recursive: flag, force: flag },
} satisfies Record<string, Record<string, Rule>>;

/** Spark's names that mean exactly one of ours. */
const ALIASES = new Map([
  ['sep', 'separator'],
  ['delimiter', 'separator'],
  ['minPartitions', 'partitions'],
]);

export function badOption(message: string, remedy?: string): TshellError {
  return new TshellError('BAD_OPTION', message, { remedy });
}

/** Gives the options without those that are `undefined`. A bare number stands for `partitions`, as in Spark. */
export function checkOptions<T extends object>(method: keyof typeof RULES, given: T | number | undefined): T {
  const rules: Record<string, Rule> = RULES[method];
  const options = typeof given === 'number' && rules.partitions ? { partitions: given } : (given ?? {});
  if (!isPlainObject(options)) throw badOption(`${method} takes its options as an object, not ${inspect(given)}.`);
  const checked: Record<string, unknown> = {};
  for (const [written, value] of Object.entries(options)) {
    const name = ALIASES.get(written) ?? written;
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules);
      const nearest = closest(name, known);
      const guess = distance(name, nearest) <= 3 ? `Did you mean ${nearest}? ` : '';
      throw badOption(`${method} has no option "${written}".`, `${guess}Its options are ${known.join(', ')}.`);
    }
    if (value === undefined) continue;
    const { accepts, expected } = rules[name];
    if (!accepts(value)) throw badOption(`${method}'s ${written} cannot be ${inspect(value)}: expected ${expected}.`);
    checked[name] = value;
  }
  return checked as T;
}
