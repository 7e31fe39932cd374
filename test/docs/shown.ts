// Compares what a page shows with what was printed.

/** What differs from run to run, or from site to site. */
const VARYING = [
  [/application_\d+_\d+/g, 'APPLICATION'],
  [/\/\/[\w.-]+:\d+/g, '//HOST'],
  [/executor \d+( \(\S+\))?/g, 'EXECUTOR'],
  [/\b(task|stage) \d+/g, '$1'],
  [/<cell\d+>/g, '<cell>'],
  [/\b[\d.]+ m?s\b/g, 'TIME'],
  [/[ \t]+/g, ' '],
];

const linesOf = (text) =>
  VARYING.reduce((result, [pattern, mask]) => result.replace(pattern, mask), text)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

const patternOf = (line) => new RegExp(`^${line.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '.*')}$`);

/** The first shown line that was not printed in its turn. A page may leave lines out, and `…` stands for any text. */
export function missingLine(shown, printed) {
  const rest = linesOf(printed);
  return linesOf(shown).find((line) => {
    const index = rest.findIndex((each) => patternOf(line).test(each));
    rest.splice(0, index + 1);
    return index < 0;
  });
}

/** The values that comments promise, as in `rdd.count() // 3`, without white space. */
export function promisedValues(code) {
  return [...code.matchAll(/\S +\/\/ (true|false|null|-?[\d.]+n?|'.*'|\[.*\]|\{.*\})$/gm)].map(([, value]) =>
    value.replace(/\s/g, ''),
  );
}
