/** What kind of thing is being typed at the cursor. Judged from tokens alone. */
import jsTokens from 'js-tokens';
import type { CommandInfo } from '../services.ts';

/** What is typed of the thing starts at `from`. */
export type Place = { readonly from: number } & (
  | { readonly kind: 'none' | 'command' | 'setting' }
  | { readonly kind: 'words'; readonly words: readonly string[] }
  | { readonly kind: 'path'; readonly local: boolean }
  /** A string that may be a path, unless its type allows only certain values. */
  | { readonly kind: 'string'; readonly start: number }
  /** The code starts at `start`, after a command's name if there is one. */
  | { readonly kind: 'code' | 'topic'; readonly start: number }
);

/** What comes before a string that names a file on this machine, whatever the default file system. */
const TAKES_LOCAL_PATH =
  /\b(?:(?:add(?:Jar|File|Archive)|exportCsv|put|\w+Sync|readFile|require|import)\s*\(|from|import)\s*$/;
const TAKES_SETTING = /\bconf\s*(?:\.\w+\s*\(|\[)\s*$/;
const NAME_AT_END = /[\p{ID_Continue}$]*$/u;

function placeInCode(text: string, start: number): Place {
  const last = [...jsTokens(text.slice(start))].at(-1);
  if (last?.type === 'SingleLineComment' || (last?.type === 'MultiLineComment' && !last.closed)) {
    return { kind: 'none', from: text.length };
  }
  if ((last?.type !== 'StringLiteral' && last?.type !== 'NoSubstitutionTemplate') || last.closed) {
    const name = last?.type === 'IdentifierName' ? (NAME_AT_END.exec(last.value)?.[0] ?? '') : '';
    return { kind: 'code', start, from: text.length - name.length };
  }
  const from = text.length - last.value.length + 1;
  const before = text.slice(Math.max(0, from - 80), from - 1);
  if (TAKES_SETTING.test(before) || /^.(?:spark|tshell)\./.test(last.value)) return { kind: 'setting', from };
  if (TAKES_LOCAL_PATH.test(before)) return { kind: 'path', local: true, from };
  return last.value.includes('/') ? { kind: 'path', local: false, from } : { kind: 'string', start, from };
}

/** `text` ends at the cursor. */
export function placeAtEnd(text: string, commands: readonly CommandInfo[]): Place {
  if (/^\s*(?::help\s+)?:[\w?]*$/.test(text)) return { kind: 'command', from: text.lastIndexOf(':') };
  const [head, name] = /^\s*:(\S+)\s+/.exec(text) ?? [];
  if (!head) return placeInCode(text, 0);
  const completes = commands.find((command) => command.name === name)?.completes;
  const word = /(?:(?<=\s["'])[^"']*|\S*)$/.exec(text)?.index ?? text.length;
  const from = word + Number(/^["']/.test(text.slice(word)));
  if (completes === undefined) return { kind: 'none', from };
  if (typeof completes !== 'string') return { kind: 'words', words: completes, from };
  if (completes === 'setting') return { kind: 'setting', from };
  // One path needs no quotes around its spaces.
  if (completes === 'path')
    return { kind: 'path', local: true, from: /^["']/.test(text.slice(head.length)) ? from : head.length };
  if (completes === 'paths') return { kind: 'path', local: true, from };
  const place = placeInCode(text, head.length);
  return name === 'help' && place.from === head.length
    ? { kind: 'topic', start: head.length, from: place.from }
    : place;
}

/** `a.b.`, unless it goes on from a call or an index. */
const MEMBER_OF = /(?<![\w$.)\]])((?:[a-z_$][\w$]*\??\.)+)$/i;
/** `rows.map(row =>`, and any other method of a variable that is given a function of one parameter. */
const CALLBACK = /(?<![\w$.)\]])([a-z_$][\w$]*)\s*\.\w+\(\s*(?:async\s*)?\(?([\w$]+)\)?\s*=>/gi;
/** How far back these patterns look. */
const REACH = 2000;

/** For text that ends in a dot, the way from a variable to the value before it. A callback's parameter is row `0`. */
export function livePath(text: string): string[] | undefined {
  const near = text.slice(-REACH);
  const [name, ...rest] = MEMBER_OF.exec(near)?.[1].split(/\??\./).slice(0, -1) ?? [];
  const rows = [...near.matchAll(CALLBACK)].findLast(([, , parameter]) => parameter === name)?.[1];
  return name === undefined ? undefined : [...(rows ? [rows, '0'] : [name]), ...rest];
}
