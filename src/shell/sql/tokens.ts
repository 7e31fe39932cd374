/** Just enough of SQL's spelling to find statements, interpolated values and table names. DuckDB does the parsing. */
import { TshellError } from '../../errors/error.ts';

export interface Token {
  /** `name` is a quoted identifier, and `value` the place of an interpolated value. */
  readonly kind: 'word' | 'name' | 'string' | 'value' | 'sign';
  readonly text: string;
  /** The white space and comments before it. */
  readonly lead: string;
  /** A word in lower case, a string's or a name's content, or a sign itself. */
  readonly meaning: string;
  /** For a `value`: which one. */
  readonly index: number;
}

/** Stands for an interpolated value. SQL text cannot hold it. */
const HOLE = '\0';

const LEAD = /(?:\s+|--[^\n]*|\/\*[\s\S]*?\*\/)*/y;
const SPELLINGS: [Token['kind'], RegExp][] = [
  ['string', /[eE]'(?:\\[\s\S]|''|[^'\\])*'|'[^']*(?:''[^']*)*'|\$([a-zA-Z_]\w*|)\$[\s\S]*?\$\1\$/y],
  ['name', /"[^"]*(?:""[^"]*)*"/y],
  ['word', /[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*/uy],
  ['value', /\0/y],
  ['sign', /[\s\S]/uy],
];

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? '';
}

function meaningOf(kind: Token['kind'], text: string): string {
  if (kind !== 'string' && kind !== 'name') return text.toLowerCase();
  if (text.startsWith('$')) return text.replace(/^\$\w*\$|\$\w*\$$/g, '');
  const quote = text[text.length - 1];
  return text.slice(text.indexOf(quote) + 1, -1).replaceAll(quote + quote, quote);
}

/** `parts` is the text around the values. Gives the tokens of each statement. */
export function tokenize(parts: readonly string[]): Token[][] {
  if (parts.some((part) => part.includes(HOLE)))
    throw new TshellError('BAD_SQL', 'SQL text cannot hold a NUL character.');
  const source = parts.join(HOLE);
  const statements: Token[][] = [[]];
  for (let at = 0, index = 0; ; ) {
    const lead = matchAt(LEAD, source, at);
    at += lead.length;
    index += lead.split(HOLE).length - 1;
    const [kind, pattern] = SPELLINGS.find(([, spelling]) => matchAt(spelling, source, at)) ?? [];
    if (!kind || !pattern) return statements.filter((tokens) => tokens.length > 0);
    const text = matchAt(pattern, source, at);
    at += text.length;
    if (kind !== 'value' && text.includes(HOLE)) {
      throw new TshellError('BAD_SQL', `A value cannot go inside quotes, as in ${text.replaceAll(HOLE, `\${…}`)}.`, {
        remedy: `Values are parameters, never text. Leave out the quotes, and build the whole value: like \${'%' + word + '%'}.`,
      });
    }
    const token = { kind, text, lead: lead.replaceAll(HOLE, ''), meaning: meaningOf(kind, text), index };
    if (text === ';') statements.push([]);
    else statements[statements.length - 1].push(token);
    if (kind === 'value') index++;
  }
}

/** True for a word or a sign, and never for a string that reads the same. */
export function is(token: Token | undefined, ...meanings: string[]): boolean {
  return (token?.kind === 'word' || token?.kind === 'sign') && meanings.includes(token.meaning);
}

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', '${': '${' };

/** A template's text. Escapes that JavaScript would only drop the backslash of stay whole, so `'\d+'` is a pattern. */
export function templateText(raw: string): string {
  return raw.replace(/\\([\\`nrt]|\$\{|u[\da-fA-F]{4})/g, (_, code: string) =>
    code.length === 5 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}
