/**
 * Hadoop's patterns: `*`, `?`, `[a-c]`, `[^a]` or `[!a]`, `{a,b}` and `\` to escape. Nothing else is special, so
 * `report (1)+*.csv` means what it seems to, which it would not to a library made for shell patterns.
 */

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

/** Multiplies out the braces that `wanted` picks by their content. */
export function expandBraces(pattern: string, wanted: (inside: string) => boolean = () => true): string[] {
  let [depth, open] = [0, 0];
  for (const { 0: token, index } of pattern.matchAll(/\\.|[{}]/gs)) {
    if (token === '{' && depth++ === 0) open = index;
    if (token !== '}' || depth === 0 || --depth > 0) continue;
    const inside = pattern.slice(open + 1, index);
    if (!wanted(inside)) continue;
    const whole = (choice: string) => pattern.slice(0, open) + choice + pattern.slice(index + 1);
    return splitAtCommas(inside).flatMap((choice) => expandBraces(whole(choice), wanted));
  }
  return [pattern];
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
