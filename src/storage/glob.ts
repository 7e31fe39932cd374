/**
 * Hadoop's patterns: `*`, `?`, `[a-c]`, `[^a]` or `[!a]`, `{a,b}` and `\` to escape. Nothing else is special, so
 * `report (1)+*.csv` means what it seems to, which it would not to a library made for shell patterns.
 */
import { TshellError } from '../errors/error.ts';

/** Braces multiply, and each alternative is a regular expression or a listing. */
const MAX_ALTERNATIVES = 10_000;

export const isPattern = (text: string): boolean => /[*?[{\\]/.test(text);

/** Cuts at the commas that are outside braces. */
export function splitAtCommas(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/\\.|./gs)) {
    if (token === '{') depth++;
    if (token === '}' && depth > 0) depth--;
    if (token === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

/** The choices of the first braces that are wanted, each in its place. */
function choicesOf(pattern: string, wanted: (inside: string) => boolean): string[] | undefined {
  let [depth, open] = [0, 0];
  for (const { 0: token, index } of pattern.matchAll(/\\.|[{}]/gs)) {
    if (token === '{' && depth++ === 0) open = index;
    if (token !== '}' || depth === 0 || --depth > 0) continue;
    const inside = pattern.slice(open + 1, index);
    if (!wanted(inside)) continue;
    return splitAtCommas(inside).map((choice) => pattern.slice(0, open) + choice + pattern.slice(index + 1));
  }
  return undefined;
}

/** Multiplies out the braces that `wanted` picks by their content. */
export function expandBraces(pattern: string, wanted: (inside: string) => boolean = () => true): string[] {
  const [done, waiting] = [[] as string[], [pattern]];
  for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
    const choices = choicesOf(next, wanted);
    if (!choices) done.push(next);
    for (const choice of choices?.reverse() ?? []) waiting.push(choice);
    if (done.length + waiting.length <= MAX_ALTERNATIVES) continue;
    throw new TshellError(
      'BAD_PATH',
      `The braces in ${pattern.slice(0, 200)} make more than ${MAX_ALTERNATIVES} alternatives.`,
      {
        remedy: 'Use *, ? or [a-z] for some of them, or pass the paths in an array.',
      },
    );
  }
  return done;
}

const literal = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;

function characterClass(inside: string): string {
  const isNegated = /^[!^]/.test(inside);
  const members = inside.slice(isNegated ? 1 : 0).matchAll(/\\?(.)(?:-\\?(.))?/gsu);
  // A range that runs backwards holds nothing.
  const ranges = [...members].map(([, low, high = low]) => (low <= high ? `${literal(low)}-${literal(high)}` : ''));
  return `[${isNegated ? '^' : ''}${ranges.join('')}]`;
}

function toRegExp(pattern: string): RegExp {
  const source = pattern.replace(/\*+|\?|\[((?:\\.|[^\]])+)\]|\\?(.)/gsu, (token, inside, character) => {
    if (inside) return characterClass(inside);
    return character ? literal(character) : token === '?' ? '.' : '.*';
  });
  return new RegExp(`^${source}$`, 'su');
}

/** Hadoop's markers and unfinished files. A `_key=value` folder is data, as in Spark. */
export function isHidden(name: string, isDirectory: boolean): boolean {
  return (
    name.startsWith('.') ||
    (name.startsWith('_') && !(isDirectory && name.includes('='))) ||
    name.endsWith('._COPYING_')
  );
}

/** For one level of a path. A hidden name matches only a pattern that spells out its `_` or `.`. */
export function nameMatcher(pattern: string): (name: string, isDirectory: boolean) => boolean {
  const choices = expandBraces(pattern).map((choice) => ({
    test: toRegExp(choice),
    seesHidden: isHidden(choice, false),
  }));
  return (name, isDirectory) =>
    choices.some(({ test, seesHidden }) => (seesHidden || !isHidden(name, isDirectory)) && test.test(name));
}
