/** The line editor, as a pure function from a state and a key to the next state and at most one request. */
import { firstCell, isComplete } from '../../shell/syntax.ts';
import type { Key } from '../terminal/keys.ts';
import { INDENT, newLine, typeText } from './brackets.ts';
import * as buffer from './buffer.ts';
import { menuKey } from './menu.ts';
import { recall, searchKey, startSearch, suggestion } from './recall.ts';
import { verticalMove } from './rows.ts';
import { change, type Editor, kill, moveTo, newEditor, travel, yank, yankOlder } from './state.ts';

export type Request =
  | { readonly type: 'run'; readonly code: string }
  | { readonly type: 'complete' | 'interrupt' | 'leave' | 'clearScreen' | 'suspend' | 'editOutside' };

export interface Step {
  readonly editor: Editor;
  readonly request?: Request;
}

/** `width` is the columns that the text has, which decides where Up and Down go in a wrapped line. */
type Binding = (editor: Editor, width: number) => Editor;
type Motion = (from: buffer.TextBuffer) => number;

const move = (motion: Motion) => (editor: Editor) => moveTo(editor, motion(editor));
const cut = (motion: Motion) => (editor: Editor) => kill(editor, motion(editor));
const recase = (to: (word: string) => string) => (editor: Editor) => change(editor, buffer.changeWord(editor, to));
const deleteRight = (editor: Editor) => change(editor, buffer.replace(editor, editor.cursor, buffer.right(editor), ''));

/** Moves forward, or at the end of the text takes `share` of the suggestion. */
function forward(motion: Motion, share: Motion = ({ text }) => text.length): Binding {
  return (editor) => {
    const whole = { text: editor.text + suggestion(editor), cursor: editor.cursor };
    if (whole.text === editor.text) return moveTo(editor, motion(editor));
    return change(editor, buffer.atEnd(whole.text.slice(0, share(whole))));
  };
}

function vertical(step: -1 | 1): Binding {
  return (editor, width) => {
    const place = verticalMove(
      editor,
      step,
      width,
      editor.streak?.type === 'vertical' ? editor.streak.goal : undefined,
    );
    return place ? moveTo(editor, place.cursor, { type: 'vertical', goal: place.goal }) : recall(editor, step);
  };
}

const bindings: readonly (readonly [keys: string, binding: Binding])[] = [
  ['left ctrl-b', move(buffer.left)],
  ['right ctrl-f', forward(buffer.right)],
  ['alt-b alt-left ctrl-left', move(buffer.wordLeft)],
  ['alt-f alt-right ctrl-right', forward(buffer.wordRight, buffer.wordRight)],
  ['home ctrl-a', move(buffer.lineStart)],
  ['end ctrl-e', forward(buffer.lineEnd)],
  ['alt-< ctrl-home', move(() => 0)],
  ['alt-> ctrl-end', move(({ text }) => text.length)],
  ['up ctrl-p', vertical(-1)],
  ['down ctrl-n', vertical(1)],
  ['pageup alt-p', (editor) => recall(editor, -1)],
  ['pagedown alt-n', (editor) => recall(editor, 1)],
  ['ctrl-r', startSearch],
  ['backspace', (editor) => change(editor, buffer.replace(editor, buffer.left(editor), editor.cursor, ''))],
  ['delete ctrl-d', deleteRight],
  ['ctrl-k', cut((from) => Math.max(buffer.lineEnd(from), buffer.right(from)))],
  ['ctrl-u', cut((from) => Math.min(buffer.lineStart(from), buffer.left(from)))],
  ['ctrl-w', cut(buffer.spaceLeft)],
  ['alt-backspace ctrl-backspace', cut(buffer.wordLeft)],
  ['alt-d ctrl-delete', cut(buffer.wordRight)],
  ['ctrl-y', yank],
  ['alt-y', yankOlder],
  ['ctrl-_', (editor) => travel(editor, 'undo')],
  ['alt-_ alt-/', (editor) => travel(editor, 'redo')],
  ['ctrl-t', (editor) => change(editor, buffer.transpose(editor))],
  ['alt-u', recase((word) => word.toUpperCase())],
  ['alt-l', recase((word) => word.toLowerCase())],
  ['alt-c', recase((word) => word.toLowerCase().replace(/\p{L}/u, (first) => first.toUpperCase()))],
  ['alt-enter shift-enter', (editor) => change(editor, newLine(editor))],
  ['tab', (editor) => change(editor, buffer.insert(editor, INDENT))],
  ['ctrl-x', (editor) => moveTo(editor, editor.cursor, { type: 'ctrl-x' })],
];
const keymap = new Map(bindings.flatMap(([keys, binding]) => keys.split(' ').map((key) => [key, binding])));

/** Empties the editor, and makes `code` the newest entry of its history. */
export function remember(editor: Editor, code: string): Editor {
  return newEditor([...editor.history, code], editor.ring);
}

/**
 * Text that follows in the same read was typed ahead, or pasted in a terminal that does not mark pastes. It is cut into
 * cells as piped input is, and brings its own indentation.
 */
function enter(editor: Editor, following: string | undefined): Step {
  const code = editor.text.trimEnd();
  if (!code) return { editor: newEditor(editor.history, editor.ring), request: { type: 'run', code } };
  const goesOn = following && (firstCell(`${code}\n${following}\n`)?.length ?? Infinity) > code.length + 1;
  if (isComplete(code) && !goesOn) return { editor: remember(editor, code), request: { type: 'run', code } };
  return { editor: change(editor, following ? buffer.insert(editor, '\n') : newLine(editor)) };
}

/** The keys that need the world outside the editor. */
function requestOf(editor: Editor, name: string): Request | undefined {
  if (name === 'ctrl-e' && editor.streak?.type === 'ctrl-x') return { type: 'editOutside' };
  if (name === 'ctrl-d' && !editor.text) return { type: 'leave' };
  if (name === 'tab' && buffer.lineBefore(editor).trim()) return { type: 'complete' };
  if (name === 'ctrl-c') return { type: 'interrupt' };
  if (name === 'ctrl-l') return { type: 'clearScreen' };
  return name === 'ctrl-z' ? { type: 'suspend' } : undefined;
}

export function press(editor: Editor, key: Key, width: number): Step {
  const { streak } = editor;
  const taken =
    (streak?.type === 'search' && searchKey(editor, streak.search, key)) ||
    (streak?.type === 'menu' && menuKey(editor, streak.menu, key));
  if (taken) return { editor: taken };

  const settled = moveTo(editor, editor.cursor);
  if (key.type === 'paste') return { editor: change(editor, buffer.insert(editor, key.text.replace(/\r\n?/g, '\n'))) };
  if (key.type === 'text') {
    // Undo takes back a word at a time.
    return { editor: change(key.text === ' ' ? settled : editor, typeText(editor, key.text), { type: 'typing' }) };
  }
  if (key.name === 'enter') return enter(editor, key.following);
  if (key.name === 'ctrl-u' && streak?.type === 'ctrl-x') return { editor: travel(editor, 'undo') };
  const request = requestOf(editor, key.name);
  if (request) return { editor: settled, request };
  return { editor: keymap.get(key.name)?.(editor, width) ?? settled };
}
