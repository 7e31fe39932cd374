/** The completion menu. The selected item stands in the text at once, so that typing on accepts it. */
import { matching } from '../../shell/completion/matching.ts';
import type { Completion } from '../../shell/protocol.ts';
import type { Key } from '../terminal/keys.ts';
import { insert, left, replace, type TextBuffer } from './buffer.ts';
import { change, type Editor, type Menu, moveTo } from './state.ts';

function commonPrefix(items: readonly Completion[]): string {
  return items.reduce((prefix, { text }) => {
    let end = prefix.length;
    while (!text.startsWith(prefix.slice(0, end))) end = left({ text: prefix, cursor: end });
    return prefix.slice(0, end);
  }, items[0].text);
}

/**
 * Takes in the answer to a Tab pressed at `asked`. Typing never waits for it, so it may be late: it still counts if only
 * more of the same word has been typed since, but then it leaves the text alone.
 */
export function offer(editor: Editor, asked: TextBuffer, { from, items }: Menu): Editor {
  const since = editor.text.slice(asked.cursor, editor.cursor);
  const isCurrent = editor.cursor >= asked.cursor && insert(asked, since).text === editor.text;
  if (!isCurrent || editor.streak?.type === 'search') return editor;
  const typed = editor.text.slice(from, editor.cursor);
  const fitting = since ? matching(items, typed).filter(({ text }) => text !== typed) : items;
  if (fitting.length === 0) return editor;
  const streak = { type: 'menu', menu: { from, items: fitting } } as const;
  if (since) return { ...editor, streak };
  const prefix = commonPrefix(fitting);
  const text = fitting.length === 1 || prefix.length > typed.length ? prefix : typed;
  const result = change(editor, replace(editor, from, editor.cursor, text));
  return fitting.length === 1 ? result : { ...result, streak };
}

function select(editor: Editor, menu: Menu, step: -1 | 1): Editor {
  const { from, items } = menu;
  const selected = ((menu.selected ?? (step > 0 ? -1 : 0)) + step + items.length) % items.length;
  const base = menu.selected === undefined ? moveTo(editor, editor.cursor) : editor;
  const buffer = replace(editor, from, editor.cursor, items[selected].text);
  return change(base, buffer, { type: 'menu', menu: { ...menu, selected } });
}

/** `undefined` for a key that closes the menu and then does what it always does. */
export function menuKey(editor: Editor, menu: Menu, key: Key): Editor | undefined {
  const closed = moveTo(editor, editor.cursor);
  if (key.type === 'paste') return undefined;
  if (key.type === 'text') {
    const items = matching(menu.items, editor.text.slice(menu.from, editor.cursor) + key.text);
    if (items.length === 0) return undefined;
    return change(closed, insert(editor, key.text), { type: 'menu', menu: { from: menu.from, items } });
  }
  if (['tab', 'down', 'ctrl-n'].includes(key.name)) return select(editor, menu, 1);
  if (['shift-tab', 'up', 'ctrl-p'].includes(key.name)) return select(editor, menu, -1);
  return key.name === 'enter' && menu.selected !== undefined ? closed : undefined;
}
