/**
 * Turns what a terminal sends into keys. A read is not a key: it may hold many, or half of an escape sequence or of a
 * paste. What is unfinished waits for the next read, or for `flush` once `patienceMs` has passed.
 */

export type Key =
  /**
   * `name` is such as `enter`, `ctrl-a` or `alt-left`. `following` is on an Enter that more text came with in the same
   * read, faster than anyone types, and holds the line after it.
   */
  | { readonly type: 'key'; readonly name: string; readonly following?: string }
  | { readonly type: 'text'; readonly text: string }
  | { readonly type: 'paste'; readonly text: string };

/** The terminal's answer to the question of what it is (secondary device attributes). */
export type Identity = { readonly type: 'identity'; readonly model: number; readonly version: number };

const ESCAPE_WAIT_MS = 50;
/** A paste whose end never comes must not swallow the keyboard. */
const PASTE_WAIT_MS = 3000;
const PASTE_START = '\x1b[200~';
const PASTE_END = '\x1b[201~';

const TEXT = /^[^\x00-\x1f\x7f]+/;
/** CSI or SS3. rxvt and macOS put a second Escape in front for Alt. */
const SEQUENCE = /^(\x1b?)\x1b(?:\[([0-?]*)[ -/]*([@-~])|O(\d*)([@-~]))/;
const UNFINISHED = /^\x1b\x1b?(?:\[[0-?]*[ -/]*|O\d*)?$/;

const CONTROLS: Readonly<Record<string, string>> = {
  '\r': 'enter',
  // Keys typed before raw mode began have had their Enter turned into a line feed.
  '\n': 'enter',
  '\t': 'tab',
  '\b': 'backspace',
  '\x7f': 'backspace',
  '\x1b': 'escape',
};
/** By a sequence's last character, or by its number if that is a tilde. */
const NAMES: Readonly<Record<string, string>> = {
  ...{ A: 'up', B: 'down', C: 'right', D: 'left', H: 'home', F: 'end', M: 'enter', Z: 'shift-tab' },
  ...{ 1: 'home', 3: 'delete', 4: 'end', 5: 'pageup', 6: 'pagedown', 7: 'home', 8: 'end' },
};

function nameOf(character: string): string {
  const code = character.charCodeAt(0);
  return CONTROLS[character] ?? (code < 0x20 ? `ctrl-${String.fromCharCode(code + 0x40)}` : character).toLowerCase();
}

function decode(parameters: string, final: string, hasAlt: boolean): Key | Identity | undefined {
  const [first, second, third] = parameters.replace('>', '').split(';').map(Number);
  if (final === 'c' && parameters.startsWith('>')) return { type: 'identity', model: first, version: second };
  // Terminals that can tell Shift-Enter from Enter send the key's code, in one of two forms.
  const code = final === 'u' ? first : final === '~' && first === 27 ? third : undefined;
  const name = code ? nameOf(String.fromCharCode(code)) : NAMES[final === '~' ? first : final];
  const bits = (second || 1) - 1;
  const modifiers = (bits & 4 ? 'ctrl-' : '') + (bits & 10 || hasAlt ? 'alt-' : '') + (bits & 1 ? 'shift-' : '');
  return name ? { type: 'key', name: modifiers + name } : undefined;
}

export class KeyParser {
  private rest = '';

  /** How long to wait for more before calling `flush`; `undefined` if nothing is unfinished. */
  get patienceMs(): number | undefined {
    if (!this.rest) return undefined;
    // Escape by itself is a key. The longer a sequence has got, the surer it is that the rest is on its way.
    return this.rest.length > 2 ? PASTE_WAIT_MS : ESCAPE_WAIT_MS;
  }

  feed(chunk: string): (Key | Identity)[] {
    this.rest += chunk;
    const keys: (Key | Identity)[] = [];
    while (this.rest && !UNFINISHED.test(this.rest)) {
      if (this.rest.startsWith(PASTE_START) && !this.rest.includes(PASTE_END)) break;
      const key = this.next();
      if (key) keys.push(key);
    }
    return keys;
  }

  flush(): Key[] {
    const rest = this.take(this.rest.length);
    if (rest.startsWith(PASTE_START)) return [{ type: 'paste', text: rest.slice(PASTE_START.length) }];
    return /^\x1b+$/.test(rest) ? [{ type: 'key', name: 'escape' }] : [];
  }

  private take(length: number): string {
    const taken = this.rest.slice(0, length);
    this.rest = this.rest.slice(length);
    return taken;
  }

  private next(): Key | Identity | undefined {
    const text = TEXT.exec(this.rest);
    if (text) return { type: 'text', text: this.take(text[0].length) };
    if (this.rest.startsWith(`\x1b${PASTE_START}`)) return { type: 'key', name: nameOf(this.take(1)) };
    if (this.rest.startsWith(PASTE_START)) {
      const marked = this.take(this.rest.indexOf(PASTE_END) + PASTE_END.length);
      return { type: 'paste', text: marked.slice(PASTE_START.length, -PASTE_END.length) };
    }
    const sequence = SEQUENCE.exec(this.rest);
    if (sequence) {
      this.take(sequence[0].length);
      return decode(sequence[2] ?? `1;${sequence[4]}`, sequence[3] ?? sequence[5], sequence[1] !== '');
    }
    if (/^\x1b[\b\r\n -\x7f]/.test(this.rest)) return { type: 'key', name: `alt-${nameOf(this.take(2)[1])}` };
    const name = nameOf(this.take(this.rest.startsWith('\r\n') ? 2 : 1)[0]);
    const following = name === 'enter' ? /^[^\x00-\x08\n-\x1f\x7f]+/.exec(this.rest)?.[0] : undefined;
    return following ? { type: 'key', name, following } : { type: 'key', name };
  }
}
