import { expect, test } from 'vitest';
import { offer } from '../../../src/ui/editor/menu.ts';
import { editorWith, marked, typeInto } from './typing.ts';

const answer = (...texts) => ({ from: 2, items: texts.map((text) => ({ text, kind: 'method' })) });
const listed = ({ streak }) => streak?.menu?.items.map(({ text }) => text);
const asked = editorWith('s.t|)');
const open = offer(asked, asked, answer('toLowerCase', 'toString', 'toUpperCase'));

test('one completion is inserted', () => {
  const editor = offer(asked, asked, answer('trim'));
  expect([marked(editor), listed(editor)]).toEqual(['s.trim|)', undefined]);
});

test('several are listed, and what they share is inserted', () => {
  expect([marked(open), listed(open).length]).toEqual(['s.to|)', 3]);
  expect(marked(offer(asked, asked, answer('t😀', 't😁')))).toBe('s.t|)');
});

test.each([
  ['<tab>', 's.toLowerCase|)'],
  ['<tab><down><tab><tab>', 's.toLowerCase|)'],
  ['<shift-tab>', 's.toUpperCase|)'],
  ['<tab>(', 's.toLowerCase(|)'],
  ['u<tab>', 's.toUpperCase|)'],
  ['<tab><tab><ctrl-_>', 's.to|)'],
])('in the menu, %s', (keys, after) => {
  expect(typeInto(open, keys).shows).toBe(after);
});

test('Enter accepts a selected item, and otherwise runs the cell', () => {
  expect(typeInto(open, '<tab><enter>')).toMatchObject({ requests: [], editor: { streak: undefined } });
  expect(typeInto(open, '<enter>').requests).toEqual([{ type: 'run', code: 's.to)' }]);
});

test('a late answer never changes what was typed since', () => {
  const items = answer('toString', 'trim', 'trimEnd');
  const sameWord = offer(typeInto(asked, 'r').editor, asked, items);
  expect([marked(sameWord), listed(sameWord)]).toEqual(['s.tr|)', ['trim', 'trimEnd']]);
  for (const keys of ['(', '<backspace>', '<right>', '<ctrl-a>x']) {
    const { editor } = typeInto(asked, keys);
    expect(offer(editor, asked, items)).toBe(editor);
  }
});
