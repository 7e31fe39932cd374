/**
 * Where a cell ends, judged from its tokens alone: the prompt asks on every Enter and cannot wait for a parser to load.
 * Code that no further line could mend counts as complete, so that running it shows the error.
 */
import jsTokens, { type Token } from 'js-tokens';

const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };
/** `>` may close type arguments and `!` may assert a value, so either can end a statement. */
const MAY_END = new Set([')', ']', '}', ';', '++', '--', '!', '>', '>>', '>>>']);
const NEEDS_MORE = new Set(
  'await case const delete do else export extends finally import in instanceof let new throw try typeof var'.split(' '),
);
/** Statements whose head is followed by a body. */
const HEADS = new Set(['if', 'for', 'while', 'switch', 'catch']);
const NEEDS_BRACES = new Set(['function', 'class', 'interface', 'enum']);

const isBlank = ({ type }: Token): boolean => /^(WhiteSpace|LineTerminatorSequence|\w+Comment)$/.test(type);

/** Fed a cell's tokens in order, knows at each point whether the cell could end there. */
class Completeness {
  private readonly open: string[] = [];
  /** The tokens outside all brackets, and the outermost brackets themselves. A property's name is left empty. */
  private readonly outer: string[] = [];
  private isBroken = false;
  private isInsideToken = false;
  private endsInOperator = false;
  private awaitsBraces = false;
  private openDos = 0;
  private openConditionals = 0;

  add(token: Token): void {
    if ('closed' in token && !token.closed) {
      const spansLines = token.type !== 'StringLiteral' && token.type !== 'RegularExpressionLiteral';
      if (spansLines) this.isInsideToken = true;
      else this.isBroken = true;
    }
    if (isBlank(token)) return;
    const { type, value } = token;
    const wasOuter = this.open.length === 0;
    if (type === 'TemplateHead') this.open.push('`');
    else if (type === 'TemplateTail') this.close('`');
    else if (type === 'Punctuator' && Object.hasOwn(CLOSERS, value)) this.open.push(CLOSERS[value]);
    else if (type === 'Punctuator' && ')]}'.includes(value)) this.close(value);
    this.endsInOperator = type === 'Punctuator' && !MAY_END.has(value);
    if (wasOuter || this.open.length === 0) this.addOuter(/^\??\.$/.test(this.outer.at(-1) ?? '') ? '' : value);
  }

  get isComplete(): boolean {
    if (this.isBroken) return true;
    if (this.isInsideToken || this.open.length || this.endsInOperator) return false;
    if (this.awaitsBraces || this.openConditionals > 0) return false;
    const [first, word, , last] = [-4, -3, -2, -1].map((index) => this.outer.at(index) ?? '');
    const before = this.outer.at(-2);
    if (NEEDS_MORE.has(last)) return last === 'const' && before === 'as';
    if (last === '}') return word !== 'try' && word !== 'do';
    if (last !== ')') return true;
    return !HEADS.has(word === 'await' ? first : word);
  }

  private close(closer: string): void {
    if (this.open.pop() !== closer) this.isBroken = true;
  }

  private addOuter(value: string): void {
    const previous = this.outer.at(-1);
    const endsDo = value === 'while' && this.openDos > 0 && (previous === '}' || previous === ';');
    if (endsDo) this.openDos--;
    if (value === 'do') this.openDos++;
    if (value === '?') this.openConditionals++;
    if (value === ':' && this.openConditionals) this.openConditionals--;
    if (NEEDS_BRACES.has(value) && previous !== 'declare') this.awaitsBraces = true;
    if (value === '{' || value === ';') this.awaitsBraces = false;
    this.outer.push(endsDo ? '' : value);
  }
}

/** The commands whose argument is code, and may go on for as many lines as code does. */
const TAKES_CODE = /^\s*:(?:time|type|explain)\s(?!\s*:)/;

export function isCommand(code: string): boolean {
  return /^\s*:[a-z?]/i.test(code);
}

const QUERY = /^\s*:sql\s/;

/** A query needs no semicolon, so only an open bracket or a last comma shows that more is to come. */
function isUnfinishedQuery(code: string): boolean {
  const bare = code.replace(/'[^']*'|"[^"]*"|--.*/g, (part) => (part.startsWith('--') ? '' : '_'));
  return /,\s*$/.test(bare) || bare.split('(').length > bare.split(')').length;
}

/** A cell as it must stand in a file, where a query goes on only through indented lines. */
export const asInScript = (cell: string): string =>
  QUERY.test(cell) ? cell.replace(/\n\s*\n/g, '\n').replace(/\n(?=\S)/g, '\n  ') : cell;

/** Whether Enter should run `code`, rather than start another line of it. */
export function isComplete(code: string): boolean {
  if (QUERY.test(code)) return !isUnfinishedQuery(code);
  if (isCommand(code) && !TAKES_CODE.test(code)) return true;
  const state = new Completeness();
  for (const token of jsTokens(code.replace(TAKES_CODE, ''))) state.add(token);
  return state.isComplete;
}

/** What cells can use without importing it. The values are in globals.ts, which only the cells thread loads. */
export const GLOBAL_NAMES = ['sc', 'sql', 'plot', 'Java', 'Files', 'TaskContext'] as const;

/** The global that holds the last value shown or declared. */
export const LAST_VALUE = '$_';

/** A cell that starts with `.name` goes on from the last value. */
export function continuingLastValue(code: string): string {
  return code.replace(/^\s*(?=\??\.(?![\d.]))/, (space) => space + LAST_VALUE);
}

/** What a line starts with when it can only be the rest of the statement before it. */
const CONTINUES =
  /^(?:\.(?![\d.])|\?|&|\||\*|=|,|%|[+\-/:<>]\s|[<>!]=|(?:else|catch|finally|instanceof|extends)(?![\w$]))/;

/**
 * The length of the first cell in a stream of them, up to and including its line end. It is `certain` once a later line
 * is seen not to continue it, as `.map(…)` or `else` would. `undefined` means that the cell is still open.
 */
export function firstCell(text: string): { length: number; certain: boolean } | undefined {
  if (isCommand(text) && !TAKES_CODE.test(text)) {
    // A query goes on through the indented lines after it.
    const isQuery = QUERY.test(text);
    const line = (isQuery ? /^\s*.*\r?\n(?:[ \t]+\S.*\r?\n)*/ : /^\s*.*\r?\n/).exec(text);
    return line ? { length: line[0].length, certain: !isQuery || text.includes('\n', line[0].length) } : undefined;
  }
  const state = new Completeness();
  let position = TAKES_CODE.exec(text)?.[0].trimEnd().length ?? 0;
  let hasCode = position > 0;
  let end: number | undefined;
  for (const token of jsTokens(text.slice(position))) {
    if (end !== undefined && !isBlank(token)) {
      const lineEnd = text.indexOf('\n', position);
      if (lineEnd < 0) break;
      if (!CONTINUES.test(text.slice(position, lineEnd + 1))) return { length: end, certain: true };
      end = undefined;
    }
    position += token.value.length;
    state.add(token);
    hasCode ||= !isBlank(token);
    if (token.type !== 'LineTerminatorSequence' || end !== undefined || !state.isComplete) continue;
    // Comments are a cell of their own, so that a command after them starts its cell.
    if (!hasCode) return { length: position, certain: true };
    end = position;
  }
  return end === undefined ? undefined : { length: end, certain: false };
}

const FUNCTION = /^\s*(?:export\s+)?(?:async\s+)?function\b[\s*]*([\w$]+)[\s\S]*\}\s*$/;

function isOneFunction(code: string): boolean {
  const state = new Completeness();
  const ends = [...jsTokens(code)].filter((token) => {
    state.add(token);
    return token.value === '}' && state.isComplete;
  });
  return ends.length === 1;
}

/** A file's cells in the order to run them. As in any script, a function can be called above its declaration. */
export function scriptCells(text: string): { code: string; firstLine: number }[] {
  const seen = new Set<string>();
  let line = 1;
  const cells = splitCells(text).map((code) => {
    const firstLine = line;
    line += code.split('\n').length - 1;
    const name = FUNCTION.exec(code)?.[1];
    const isHoisted = name !== undefined && !seen.has(name) && isOneFunction(code);
    if (name) seen.add(name);
    return { code, firstLine, isHoisted };
  });
  const hoisted = cells.filter(({ isHoisted }) => isHoisted);
  return [...hoisted, ...cells.filter(({ code }) => code.trim())].map(({ code, firstLine }) => ({ code, firstLine }));
}

/** Cuts finished text into the cells that piping it in would give. Joined, they are the text again. */
export function splitCells(text: string): string[] {
  const cells: string[] = [];
  for (let rest = `${text}\n`; rest; ) {
    const length = firstCell(rest)?.length ?? rest.length;
    cells.push(rest.slice(0, length === rest.length ? -1 : length));
    rest = rest.slice(length);
  }
  return cells.filter(Boolean);
}
