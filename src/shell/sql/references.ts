/** Finds what a statement reads from outside the database: interpolated values, files, and names that may be variables. */
import { is, type Token } from './tokens.ts';

export type Format = 'csv' | 'json' | 'parquet';

/** Each stands for the tokens from `from` up to `to`. */
export type Reference = { readonly from: number; readonly to: number } & (
  | { readonly kind: 'parameter'; readonly index: number }
  /** Rows: as a table, or as a subquery where a table cannot stand. */
  | { readonly kind: 'rows'; readonly index: number; readonly asSubquery: boolean }
  /** Files that tshell reads. Without a format, their names or first bytes decide. */
  | { readonly kind: 'files'; readonly paths: string[]; readonly format?: Format; readonly options: CsvOptions }
  /** Paths that the statement hands to one of DuckDB's own readers. */
  | { readonly kind: 'paths'; readonly paths: string[]; readonly isCsv: boolean; readonly asList: boolean }
  | { readonly kind: 'name'; readonly name: string }
);

export type CsvOptions = { header?: boolean; separator?: string; encoding?: string };

const FORMAT_ENDINGS: [Format, RegExp][] = [
  ['csv', /\.(csv|tsv)(\.(gz|bz2))?$/i],
  ['json', /\.(json|jsonl|ndjson)(\.(gz|bz2))?$/i],
  ['parquet', /\.parquet$/i],
];

export const formatByName = (path: string): Format | undefined =>
  FORMAT_ENDINGS.find(([, ending]) => ending.test(path))?.[0];

const READERS: [Format | undefined, RegExp][] = [
  ['csv', /^read_csv(_auto)?$/],
  ['json', /^read_(nd)?json(_auto)?$/],
  ['parquet', /^(read_parquet|parquet_scan)$/],
  [undefined, /^(read_(text|blob|(nd)?json_objects(_auto)?)|parquet_(\w*metadata|schema)|sniff_csv)$/],
];

/** Functions whose syntax has a FROM that starts no table. */
const WORDY_FUNCTIONS = ['extract', 'trim', 'substring', 'overlay'];
const TABLE_STATEMENTS = ['describe', 'summarize', 'pivot', 'unpivot', 'table'];
const AFTER_TABLES =
  'select where group order having limit qualify window union intersect except set returning values'.split(' ');

/** The indexes of the tokens at which a table starts. */
function tablePlaces(tokens: readonly Token[]): Set<number> {
  const places = new Set<number>();
  const levels = [{ isWordy: false, inTables: false }];
  for (const [at, token] of tokens.entries()) {
    const [level, before] = [levels[levels.length - 1], tokens[at - 1]];
    if (is(token, '(', '[', '{')) {
      levels.push({ isWordy: is(before, ...WORDY_FUNCTIONS), inTables: places.has(at) });
      if (places.has(at) && !is(tokens[at + 1], 'select', 'from', 'values', 'with')) places.add(at + 1);
    } else if (is(token, ')', ']', '}') && levels.length > 1) levels.pop();
    else if (is(before, '.') || (is(before, 'as') && !is(token, 'from', 'select'))) continue;
    else if (is(token, ...AFTER_TABLES)) level.inTables = false;
    else if (is(token, 'from') && !level.isWordy && !(is(before, 'distinct') && is(tokens[at - 2], 'is', 'not'))) {
      level.inTables = true;
      places.add(at + 1);
    } else if (is(token, 'join') || (is(token, ',') && level.inTables)) places.add(at + 1);
    else if (is(token, ...TABLE_STATEMENTS) && (!before || is(before, '('))) places.add(at + 1);
  }
  return places;
}

class Scanner {
  private readonly places: Set<number>;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly values: readonly unknown[],
    private readonly isRdd: (value: unknown) => boolean,
  ) {
    this.places = tablePlaces(tokens);
  }

  referenceAt(from: number): Reference | undefined {
    const { tokens, values } = this;
    const [token, next] = [tokens[from], tokens[from + 1]];
    // `in (${list})` is what habit types, and means `in ${list}`.
    if (is(tokens[from - 1], 'in') && is(token, '(') && next?.kind === 'value' && is(tokens[from + 2], ')')) {
      const value = values[next.index];
      if (Array.isArray(value) || value instanceof Set || this.isRdd(value)) return this.operand(next, from, from + 3);
    }
    if (this.places.has(from)) return this.table(from);
    return token.kind === 'value' ? this.operand(token, from, from + 1) : undefined;
  }

  private operand({ index }: Token, from: number, to: number): Reference {
    if (this.isRdd(this.values[index])) return { kind: 'rows', from, to, index, asSubquery: true };
    return { kind: 'parameter', from, to, index };
  }

  private table(from: number): Reference | undefined {
    const { tokens } = this;
    const token = tokens[from];
    const path = this.constant(token);
    if (typeof path === 'string') {
      const isCopy = is(tokens[0], 'copy') && !is(tokens[1], '(');
      const place = { from, to: from + 1, paths: [path] };
      if (!isCopy) return { ...place, kind: 'files', options: {} };
      return { ...place, kind: 'paths', isCsv: (formatByName(path) ?? 'csv') === 'csv', asList: false };
    }
    if (token.kind === 'value') return { kind: 'rows', from, to: from + 1, index: token.index, asSubquery: false };
    if (token.kind === 'sign') return undefined;
    if (is(tokens[from + 1], '(')) return this.readerCall(from);
    let to = from + 1;
    while (is(tokens[to], '.') && tokens[to + 1]) to += 2;
    const name = tokens
      .slice(from, to)
      .map(({ kind, text, meaning }) => (kind === 'name' ? meaning : text))
      .join('');
    if (formatByName(name)) return { kind: 'files', from, to, paths: [name], options: {} };
    return to === from + 1 ? { kind: 'name', from, to, name } : undefined;
  }

  private readerCall(from: number): Reference | undefined {
    const reader = READERS.find(([, name]) => name.test(this.tokens[from].meaning));
    if (!reader) return undefined;
    const [format] = reader;
    const isCsv = format === 'csv';
    const argument = this.pathsAt(from + 2);
    if (!argument) return isCsv ? { kind: 'paths', from, to: from, paths: [], isCsv, asList: true } : undefined;
    const rest = this.optionsAt(argument.to, isCsv);
    if (format && rest)
      return { kind: 'files', from, to: rest.to, paths: argument.paths, format, options: rest.options };
    return { kind: 'paths', from: from + 2, ...argument, isCsv, asList: this.tokens[from].meaning !== 'sniff_csv' };
  }

  /** A whole argument that is one path, or a list of them. */
  private pathsAt(from: number): { paths: string[]; to: number } | undefined {
    const { tokens } = this;
    const isList = is(tokens[from], '[');
    const to = isList ? tokens.findIndex((token, at) => at > from && is(token, ']')) + 1 : from + 1;
    const items = isList ? tokens.slice(from + 1, to - 1).filter((token) => !is(token, ',')) : [tokens[from]];
    const paths = items.flatMap((token) => this.constant(token));
    return is(tokens[to], ',', ')') && paths.every((path) => typeof path === 'string') ? { paths, to } : undefined;
  }

  /** The rest of a call, if it has only options that tshell's reader has too. */
  private optionsAt(from: number, isCsv: boolean): { options: CsvOptions; to: number } | undefined {
    const { tokens } = this;
    const options: CsvOptions = {};
    let at = from;
    for (; isCsv && is(tokens[at], ','); at += 4) {
      const name = tokens[at + 1];
      if (is(tokens[at + 2], ':')) at++;
      const value = is(tokens[at + 2], '=') ? this.constant(tokens[at + 3]) : undefined;
      if (is(name, 'header') && typeof value === 'boolean') options.header = value;
      else if (is(name, 'delim', 'sep') && typeof value === 'string') options.separator = value.replace('\\t', '\t');
      else if (is(name, 'encoding') && typeof value === 'string')
        options.encoding = value.replace(/^latin-1$/i, 'latin1');
      else return undefined;
    }
    return is(tokens[at], ')') ? { options, to: at + 1 } : undefined;
  }

  private constant(token: Token | undefined): unknown {
    if (token?.kind === 'value') return this.values[token.index];
    if (token?.kind === 'string') return token.meaning;
    return is(token, 'true', 'false') ? is(token, 'true') : undefined;
  }
}

/** In order, and never overlapping. */
export function findReferences(
  tokens: readonly Token[],
  values: readonly unknown[],
  isRdd: (value: unknown) => boolean,
): Reference[] {
  const scanner = new Scanner(tokens, values, isRdd);
  const references: Reference[] = [];
  for (let at = 0; at < tokens.length; ) {
    const reference = scanner.referenceAt(at);
    if (reference) references.push(reference);
    at = Math.max(at + 1, reference?.to ?? 0);
  }
  return references;
}

/** Whether the statement gives this name to a query of its own: `with name as (…)` or `name(a, b) as (…)`. */
export function definesName(tokens: readonly Token[], name: string): boolean {
  return tokens.some((token, at) => {
    if (token.meaning.toLowerCase() !== name.toLowerCase() || !is(tokens[at - 1], 'with', 'recursive', ','))
      return false;
    const after = is(tokens[at + 1], '(')
      ? tokens.findIndex((later, index) => index > at && is(later, ')')) + 1
      : at + 1;
    return is(tokens[after], 'as') && is(tokens[after + 1], '(', 'materialized', 'not');
  });
}
