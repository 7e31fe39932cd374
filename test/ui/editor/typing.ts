// Drives the editor in a short notation: `|` is the cursor, and `<ctrl-a>` a key.
import { press } from '../../../src/ui/editor/editor.ts';
import { newEditor } from '../../../src/ui/editor/state.ts';

export function editorWith(marked: string, history: string[] = []) {
  return { ...newEditor(history), text: marked.replace('|', ''), cursor: marked.indexOf('|') };
}

export function marked({ text, cursor }): string {
  return `${text.slice(0, cursor)}|${text.slice(cursor)}`;
}

export function typeInto(start, keys: string, width = 70) {
  let editor = start;
  const requests = [];
  for (const [text, name] of keys.matchAll(/<([a-z][a-z_<-]+)>|./gsu)) {
    const step = press(editor, name ? { type: 'key', name } : { type: 'text', text }, width);
    editor = step.editor;
    if (step.request) requests.push(step.request);
  }
  return { editor, requests, shows: marked(editor) };
}
