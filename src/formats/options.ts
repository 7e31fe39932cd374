/** Checks the options of readers and writers where the user gives them, so that none is misspelt or ignored. */
import { inspect } from 'node:util';
import { TshellError } from '../errors/error.ts';
import { nearest } from '../errors/nearest.ts';
import { isPlainObject } from './values.ts';

interface Rule {
  readonly expected: string;
  accepts(value: unknown): boolean;
}

export const rule = (expected: string, accepts: Rule['accepts']): Rule => ({ expected, accepts });
export const oneOf = (...choices: unknown[]): Rule =>
  rule(`one of ${choices.map((choice) => inspect(choice)).join(', ')}`, (value) => choices.includes(value));
export const between = (least: number, most: number): Rule =>
  rule(
    `a whole number from ${least} to ${most}`,
    (n) => Number.isInteger(n) && Number(n) >= least && Number(n) <= most,
  );
const matching = (pattern: RegExp, expected: string): Rule =>
  rule(expected, (value) => typeof value === 'string' && pattern.test(value));
export const isStrings = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

export const flag = oneOf(true, false);
export const names = rule(
  'a list of different names',
  (v) => isStrings(v) && v.length > 0 && new Set(v).size === v.length,
);
export const encoding = matching(/\S/, "a name such as 'utf-8'");
export const separator = matching(
  /^(?![\r\n"'\\A-Za-z\d.+-])[\x01-\x7f]$/,
  "one ASCII character such as ',', ';' or '\\t'",
);

const save = { overwrite: flag };
const saveText = { ...save, compression: oneOf('none', 'gzip') };
const saveTable = { separator, header: flag, columns: names };

/** Those of the sources stand beside their methods, in rdd/sources.ts. */
const RULES = {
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

export function checkOptions<T extends object>(method: keyof typeof RULES, given: T | undefined): T {
  return checkAgainst(RULES[method], method, given);
}

/** Gives the options without those that are `undefined`. A bare number stands for `partitions`, as in Spark. */
export function checkAgainst<T extends object>(
  rules: Record<string, Rule>,
  method: string,
  given: T | number | undefined,
): T {
  const options = typeof given === 'number' && rules.partitions ? { partitions: given } : (given ?? {});
  if (!isPlainObject(options)) throw badOption(`${method} takes its options as an object, not ${inspect(given)}.`);
  const checked: Record<string, unknown> = {};
  for (const [written, value] of Object.entries(options)) {
    const name = ALIASES.get(written) ?? written;
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules);
      const meant = nearest(name, known, 3);
      const guess = meant ? `Did you mean ${meant}? ` : '';
      throw badOption(`${method} has no option "${written}".`, `${guess}Its options are ${known.join(', ')}.`);
    }
    if (value === undefined) continue;
    const { accepts, expected } = rules[name];
    if (!accepts(value)) throw badOption(`${method}'s ${written} cannot be ${inspect(value)}: expected ${expected}.`);
    checked[name] = value;
  }
  return checked as T;
}
