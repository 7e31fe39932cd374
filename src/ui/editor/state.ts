/** The editor's state, and the changes to it that undo and the kill ring keep track of. */
import type { Completion } from '../../shell/protocol.ts';
import { atEnd, insert, replace, type TextBuffer } from './buffer.ts';

export interface Menu {
  /** Where the text that an item replaces starts. It ends at the cursor. */
  readonly from: number;
  readonly items: readonly Completion[];
  /** The item that now stands in the text, if any. */
  readonly selected?: number;
}

export interface Search {
  readonly query: string;
  /** Of the history entry in the text; the history's length before the first match. */
  readonly index: number;
  readonly failed: boolean;
  readonly draft: TextBuffer;
}

/** What the last key began, for the next key to carry on. Any other key ends it. */
export type Streak =
  | { readonly type: 'typing' | 'killing' | 'ctrl-x' }
  | { readonly type: 'yanking'; readonly from: number; readonly index: number }
  | { readonly type: 'vertical'; readonly goal: number }
  | { readonly type: 'menu'; readonly menu: Menu }
  | { readonly type: 'search'; readonly search: Search };

export interface Editor extends TextBuffer {
  /** Oldest first, each cell once. */
  readonly history: readonly string[];
  /** While the text is an entry reached with Up or Down: which, and what had been typed before. */
  readonly recall?: { readonly index: number; readonly draft: string };
  readonly undo: readonly TextBuffer[];
  readonly redo: readonly TextBuffer[];
  /** Killed text, newest first. */
  readonly ring: readonly string[];
  readonly streak?: Streak;
}

const UNDO_DEPTH = 200;
const RING_SIZE = 20;

export function newEditor(history: readonly string[], ring: readonly string[] = []): Editor {
  return { ...atEnd(''), history: [...new Set(history.toReversed())].reverse(), undo: [], redo: [], ring };
}

export function moveTo(editor: Editor, cursor: number, streak?: Streak): Editor {
  return { ...editor, cursor, streak };
}

/** Changes the text. The changes of one streak are undone together. */
export function change(editor: Editor, { text, cursor }: TextBuffer, streak?: Streak): Editor {
  if (text === editor.text) return moveTo(editor, cursor, streak);
  const before = { text: editor.text, cursor: editor.cursor };
  const isJoined = streak && streak.type === editor.streak?.type && streak.type !== 'killing';
  const undo = isJoined ? editor.undo : [...editor.undo.slice(1 - UNDO_DEPTH), before];
  return { ...editor, text, cursor, streak, undo, redo: [], recall: undefined };
}

/** Undo takes a state from `undo` and leaves the present one in `redo`; redo does the opposite. */
export function travel(editor: Editor, from: 'undo' | 'redo'): Editor {
  const to = from === 'undo' ? 'redo' : 'undo';
  const [target, { text, cursor }] = [editor[from].at(-1), editor];
  if (!target) return moveTo(editor, cursor);
  const stacks = { [from]: editor[from].slice(0, -1), [to]: [...editor[to], { text, cursor }] };
  return { ...editor, ...target, ...stacks, streak: undefined, recall: undefined };
}

/** Cuts the text between the cursor and `position`. Kills in a row are yanked back as one. */
export function kill(editor: Editor, position: number): Editor {
  const [from, to] = [Math.min(position, editor.cursor), Math.max(position, editor.cursor)];
  const isJoined = editor.streak?.type === 'killing';
  if (from === to) return isJoined ? editor : moveTo(editor, from);
  const cut = editor.text.slice(from, to);
  const [earlier, ...older] = isJoined ? editor.ring : ['', ...editor.ring];
  const ring = [position < editor.cursor ? cut + earlier : earlier + cut, ...older].slice(0, RING_SIZE);
  return { ...change(editor, replace(editor, from, to, ''), { type: 'killing' }), ring };
}

export function yank(editor: Editor): Editor {
  const fresh = moveTo(editor, editor.cursor);
  if (editor.ring.length === 0) return fresh;
  return change(fresh, insert(editor, editor.ring[0]), { type: 'yanking', from: editor.cursor, index: 0 });
}

/** Straight after a yank, swaps what it inserted for the kill before. */
export function yankOlder(editor: Editor): Editor {
  const { streak, ring } = editor;
  if (streak?.type !== 'yanking') return moveTo(editor, editor.cursor);
  const index = (streak.index + 1) % ring.length;
  const end = streak.from + ring[streak.index].length;
  return change(editor, replace(editor, streak.from, end, ring[index]), { ...streak, index });
}
