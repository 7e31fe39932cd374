/** The three ways back into history: Up and Down, Ctrl-R, and the suggestion after the cursor. */
import type { Key } from '../terminal/keys.ts';
import { atEnd, left } from './buffer.ts';
import { change, type Editor, moveTo, type Search } from './state.ts';

/** The first entry from `start` on, going by `step`, that passes the test; -1 if none does. */
function find(history: readonly string[], start: number, step: -1 | 1, test: (entry: string) => boolean): number {
  for (let index = start; index >= 0 && index < history.length; index += step) {
    if (test(history[index])) return index;
  }
  return -1;
}

/** Goes to an older or newer entry that starts with what had been typed. After the newest comes that draft again. */
export function recall(editor: Editor, step: -1 | 1): Editor {
  const { index: current, draft } = editor.recall ?? { index: editor.history.length, draft: editor.text };
  const index = find(editor.history, current + step, step, (entry) => entry !== draft && entry.startsWith(draft));
  if (index >= 0) return { ...change(editor, atEnd(editor.history[index])), recall: { index, draft } };
  return step > 0 && editor.recall ? change(editor, atEnd(draft)) : moveTo(editor, editor.cursor);
}

/** The rest of the newest entry that starts with the text. */
export function suggestion({ text, cursor, history, streak, recall }: Editor): string {
  const isElsewhere = recall || streak?.type === 'menu' || streak?.type === 'search';
  if (isElsewhere || cursor < text.length || !text.trim()) return '';
  return history.findLast((entry) => entry.startsWith(text))?.slice(text.length) ?? '';
}

/** A query without capitals matches either case. */
function positionIn(entry: string, query: string): number {
  const escaped = query.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return entry.search(new RegExp(escaped, query === query.toLowerCase() ? 'i' : ''));
}

export function startSearch(editor: Editor): Editor {
  const { text, cursor, history } = editor;
  const search = { query: '', index: history.length, failed: false, draft: { text, cursor } };
  return { ...editor, undo: [...editor.undo, search.draft], streak: { type: 'search', search } };
}

function seek(editor: Editor, search: Search, start: number, step: -1 | 1): Editor {
  const { history } = editor;
  const index = find(
    history,
    Math.min(start, history.length - 1),
    step,
    (entry) => positionIn(entry, search.query) >= 0,
  );
  if (index < 0) return { ...editor, streak: { type: 'search', search: { ...search, failed: true } } };
  const text = history[index];
  const cursor = left({ text, cursor: positionIn(text, search.query) + 1 });
  return change(editor, { text, cursor }, { type: 'search', search: { ...search, index, failed: false } });
}

/** `undefined` for a key that ends the search, keeps the match, and then does what it always does. */
export function searchKey(editor: Editor, search: Search, key: Key): Editor | undefined {
  const { query, index, draft } = search;
  if (key.type !== 'key') return seek(editor, { ...search, query: query + key.text }, index, -1);
  const abandoned = { ...editor, ...draft, undo: editor.undo.slice(0, -1), streak: undefined };
  switch (key.name) {
    case 'ctrl-r':
      return seek(editor, search, index - 1, -1);
    case 'ctrl-s':
      return index < editor.history.length - 1 ? seek(editor, search, index + 1, 1) : editor;
    case 'backspace': {
      const shorter = query.slice(0, left(atEnd(query)));
      return shorter ? seek(editor, { ...search, query: shorter }, Infinity, -1) : startSearch(abandoned);
    }
    case 'ctrl-g':
    case 'ctrl-c':
      return abandoned;
    case 'escape':
    case 'tab':
      return moveTo(editor, editor.text.length);
    default:
      return undefined;
  }
}
