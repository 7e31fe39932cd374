/** `${…}` in a value, expanded step for step as Hadoop's Configuration does it. */

const MAX_SUBSTITUTIONS = 20;
const VARIABLE = /\$\{([^}$ ]+)\}/;

/** `X`, `X:-default` (when unset or empty) or `X-default` (when unset). */
function fromEnvironment(expression: string, env: NodeJS.ProcessEnv): string | undefined {
  const [, name, operator, fallback] = /^(.*?)(?:(:?-)(.*))?$/s.exec(expression) as RegExpExecArray;
  return operator === ':-' ? env[name] || fallback : (env[name] ?? fallback);
}

/**
 * An unbound variable stays, and ends the expansion. A circle gives the value as written: Hadoop fails on one only
 * when that key is read, and here every key is.
 */
export function expand(value: string, lookUp: (name: string) => string | undefined, env: NodeJS.ProcessEnv): string {
  let text = value;
  for (let step = 0; step < MAX_SUBSTITUTIONS; step++) {
    const match = VARIABLE.exec(text);
    if (!match) return text;
    const [reference, name] = match;
    const found = (name.startsWith('env.') ? fromEnvironment(name.slice(4), env) : undefined) ?? lookUp(name);
    if (found === undefined) return text;
    if (found.includes(reference)) break;
    text = text.slice(0, match.index) + found + text.slice(match.index + reference.length);
  }
  return value;
}
