/** Splits TypeScript, finished or not, into spans to colour. It only tokenizes, so it is quick enough for every key. */
import jsTokens, { type Token } from 'js-tokens';
import { escapeText } from './escape.ts';
import type { Role, Theme } from './theme.ts';

export interface Span {
  readonly start: number;
  readonly text: string;
  readonly role: Role;
}

/** Longer text stays plain: tokenizing it would delay the echo of a key. */
const MAX_LENGTH = 20_000;

const KEYWORDS = new Set(
  `abstract as async await break case catch class const continue debugger declare default delete do else enum export
   extends finally for function if implements import in instanceof interface keyof let new of private protected public
   readonly return satisfies static super switch this throw try typeof var void while yield`.split(/\s+/),
);
/** Common as names too, so they count only before another word or a string. */
const SOFT_KEYWORDS = new Set(['type', 'from', 'namespace']);
const LITERALS = new Set(['true', 'false', 'null', 'undefined', 'NaN', 'Infinity']);

function roleOf(token: Token, before: string, after: string): Role {
  switch (token.type) {
    case 'IdentifierName':
      if (before === '.' || before === '?.') return 'plain';
      if (LITERALS.has(token.value)) return 'literal';
      if (after.startsWith(':') && token.value !== 'default') return 'plain';
      return KEYWORDS.has(token.value) || (SOFT_KEYWORDS.has(token.value) && /^ [\w'"]/.test(after))
        ? 'keyword'
        : 'plain';
    case 'NumericLiteral':
      return 'literal';
    case 'MultiLineComment':
    case 'SingleLineComment':
    case 'HashbangComment':
      return 'dim';
    default:
      return /String|Template|RegularExpression/.test(token.type) ? 'string' : 'plain';
  }
}

function spansOf(code: string): Span[] {
  if (code.length > MAX_LENGTH) return [{ start: 0, text: code, role: 'plain' }];
  // A command's argument is as often a path as code.
  const command = /^\s*:\w+/.exec(code)?.[0] ?? '';
  const spans: Span[] = command ? [{ start: 0, text: command, role: 'keyword' }] : [];
  let start = command.length;
  if (command && !/:(time|type|explain)$/.test(command))
    return [...spans, { start, text: code.slice(start), role: 'plain' }];
  let before = '';
  for (const token of jsTokens(code.slice(start))) {
    const end = start + token.value.length;
    spans.push({ start, text: token.value, role: roleOf(token, before, code.slice(end, end + 2)) });
    if (token.value.trim()) before = token.value;
    start = end;
  }
  return spans;
}

let last: { code: string; spans: readonly Span[] } | undefined;

/** The spans cover the code exactly. Each bracket outside strings and comments is a plain span of its own. */
export function highlight(code: string): readonly Span[] {
  // The editor asks several times for each key.
  if (last?.code !== code) last = { code, spans: spansOf(code) };
  return last.spans;
}

/** Styles each line by itself, so that lines can be prefixed or dropped afterwards. */
export function styleLines(text: string, style: (line: string) => string): string {
  return text.split('\n').map(style).join('\n');
}

export function paintCode(code: string, theme: Theme): string {
  return highlight(escapeText(code))
    .map((span) => styleLines(span.text, theme[span.role]))
    .join('');
}

const VALUE_PART =
  /(?<![\w'"`])(['"`])(?:\\.|(?!\1)[^\\\n])*\1|(?<![\w.:-])(?:-?\d+(?:\.\d+)?(?:e[+-]\d+)?n?|true|false|null|undefined|NaN|-?Infinity)(?![\w.:-])/g;

/** For what `util.inspect` writes, which is only nearly JavaScript: dates and class names must stay plain. */
export function paintValue(text: string, theme: Theme): string {
  const safe = escapeText(text);
  if (safe.length > MAX_LENGTH) return safe;
  return safe.replace(VALUE_PART, (part, quote) => (quote ? theme.string(part) : theme.literal(part)));
}
