import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { callAround, matchingBrackets } from '../../../src/ui/editor/brackets.ts';
import { press } from '../../../src/ui/editor/editor.ts';
import { suggestion } from '../../../src/ui/editor/recall.ts';
import { KeyParser } from '../../../src/ui/terminal/keys.ts';
import { editorWith, marked, typeInto } from './typing.ts';

const FAMILY = '👨‍👩‍👧';

test.each([
  ['ab|', '<left>x<ctrl-a>y<ctrl-e>z', 'yaxbz|'],
  ['foo.bar_1(baz)|', '<alt-b><alt-b>', 'foo.|bar_1(baz)'],
  ['|größe + 数据', '<alt-f><ctrl-right>', 'größe + 数据|'],
  [`a${FAMILY}|`, '<backspace>', 'a|'],
  ['|e\u0301x', '<delete>', '|x'],
  ['🇩🇪🇫🇷|', '<left><ctrl-d>', '🇩🇪|'],
  [`${FAMILY}a|`, '<ctrl-t>', `a${FAMILY}|`],
  ['a|bc', '<ctrl-t>', 'ba|c'],
  ['|one TWO three', '<alt-u><alt-l><alt-c>', 'ONE two Three|'],
  ['a|b\nc', '<ctrl-k><ctrl-k>', 'a|c'],
  ['a\nb|c', '<ctrl-u>', 'a\n|c'],
  ['x a.b c.d|', '<ctrl-w><ctrl-w><ctrl-a><ctrl-y>', 'a.b c.d|x '],
  ['a.b|', '<alt-backspace>', 'a.|'],
  ['|a b c', '<alt-d><alt-d><ctrl-e><ctrl-y>', ' ca b|'],
  ['|', 'one<ctrl-u>two<ctrl-u><ctrl-y><alt-y>', 'one|'],
  ['|', 'let a<ctrl-_>', 'let|'],
  ['|', 'let a<ctrl-u><ctrl-x><ctrl-u>', 'let a|'],
  ['|', 'let a<ctrl-_><ctrl-_><alt-_>', 'let|'],
  ['abcd|\nx\nabcdef', '<down><down>', 'abcd\nx\nabcd|ef'],
  ['中文字\nabcd|', '<up>', '中文|字\nabcd'],
  ['a\nb|', '<alt-<>', '|a\nb'],
  ['1|', '<alt-enter>2', '1\n2|'],
  ['|', 'if (a) {<enter>f([<enter>1<enter>])<enter>}', 'if (a) {\n  f([\n    1\n  ])\n}|'],
  ['|', 'f(x => {<enter>', 'f(x => {\n  |'],
  ['  f(`a|', '<enter>}', '  f(`a\n}|'],
  ['[\n|', '<tab>', '[\n  |'],
])('%j, then %s', (before, keys, after) => {
  expect(typeInto(editorWith(before), keys).shows).toBe(after);
});

test('Up and Down move between the rows of a wrapped line', () => {
  expect(typeInto(editorWith('abcdefgh|ij'), '<up>', 5).shows).toBe('abc|defghij');
  expect(typeInto(editorWith('abcdefghij|'), '<up>', 5).shows).toBe('abcd|efghij');
});

test.each([
  ['f(1,\n|2) ', '<enter>', { type: 'run', code: 'f(1,\n2)' }],
  ['|', '<ctrl-d>', { type: 'leave' }],
  ['sc.|', '<tab>', { type: 'complete' }],
  ['a|', '<ctrl-x><ctrl-e>', { type: 'editOutside' }],
  ['a|', '<ctrl-d>', undefined],
  ['a +|', '<enter>', undefined],
])('%j, then %s, asks for %j', (before, keys, request) => {
  expect(typeInto(editorWith(before), keys).requests[0]).toEqual(request);
});

describe('text that arrives at once', () => {
  function cellsOf(bytes) {
    let editor = editorWith('|');
    return new KeyParser().feed(bytes).flatMap((key) => {
      const step = press(editor, key, 70);
      editor = step.editor;
      return step.request?.code ?? [];
    });
  }

  test('a marked paste is one cell, and waits for Enter', () => {
    const paste = '\x1b[200~a = 1\r\nb\r\t.c()\r\x1b[201~';
    expect(cellsOf(paste)).toEqual([]);
    expect(cellsOf(`${paste}\r`)).toEqual(['a = 1\nb\n\t.c()']);
  });

  test('unmarked lines keep their chains and their own indentation', () => {
    expect(cellsOf('a\r  .b({\r    c\r  })\r:help\rd\r')).toEqual(['a\n  .b({\n    c\n  })', ':help', 'd']);
  });
});

describe('history', () => {
  const history = ['sc.range(1)', 'let Total', 'a\nb', 'sc.range(2)', 'let Total'];

  test.each([
    ['<up>', 'let Total|'],
    ['<up><up><up><up>', 'a|\nb'],
    ['<pageup><pageup><pageup><pageup><pageup>', 'sc.range(1)|'],
    ['sc<up><up>', 'sc.range(1)|'],
    ['sc<up><up><down><down>', 'sc|'],
    ['7<enter><up>', '7|'],
    ['<ctrl-r>range', 'sc.|range(2)'],
    ['<ctrl-r>e(<ctrl-r>', 'sc.rang|e(1)'],
    ['<ctrl-r>range<ctrl-r><ctrl-s>', 'sc.|range(2)'],
    ['<ctrl-r>total<escape>!', 'let Total!|'],
    ['<ctrl-r>(1<backspace>', 'sc.range|(2)'],
    ['<ctrl-r>range<ctrl-a>', '|sc.range(2)'],
    ['draft<ctrl-r>range<ctrl-g>', 'draft|'],
    ['draft<ctrl-r>range<escape><ctrl-_>', 'draft|'],
    ['sc<right>', 'sc.range(2)|'],
    ['sc<alt-f>', 'sc.range|'],
  ])('%s', (keys, after) => {
    expect(typeInto(editorWith('|', history), keys).shows).toBe(after);
  });

  test('Enter runs what a search has found', () => {
    const { requests } = typeInto(editorWith('|', history), '<ctrl-r>(1<enter>');
    expect(requests).toEqual([{ type: 'run', code: 'sc.range(1)' }]);
  });

  test('a suggestion is made only at the end of the text, and Enter does not run it', () => {
    expect(suggestion(editorWith('sc|', history))).toBe('.range(2)');
    expect(suggestion(editorWith('s|c', history))).toBe('');
    expect(typeInto(editorWith('sc|', history), '<enter>').requests).toEqual([{ type: 'run', code: 'sc' }]);
  });
});

test('brackets in strings and comments match nothing', () => {
  expect(matchingBrackets(editorWith('f(")" /* ) */)|'))).toEqual([1, 13]);
  expect(matchingBrackets(editorWith('a|[0]'))).toEqual([1, 3]);
  expect(matchingBrackets(editorWith('(]|'))).toEqual([]);
  expect(callAround(editorWith('f(g(1), [|'))).toBe('f(');
  expect(callAround(editorWith('f(1)|'))).toBeUndefined();
});

describe('after any keys', () => {
  const names = `left right up down alt-b alt-f home end backspace delete ctrl-k ctrl-u ctrl-w alt-d ctrl-y alt-y ctrl-t
    alt-u alt-enter ctrl-_ alt-_ ctrl-r ctrl-g escape pageup pagedown tab`.split(/\s+/);
  const texts = ['a', 'ß', ' ', '中', FAMILY, '\u0301', '\u200d', '🇩', '(', '}', '`'];
  const keys = fc.array(
    fc.oneof(
      fc.constantFrom(...names).map((name) => ({ type: 'key', name })),
      fc.constantFrom(...texts).map((text) => ({ type: 'text', text })),
    ),
    { maxLength: 40, size: 'max' },
  );
  const start = editorWith('|', [`a${FAMILY}\n中(`, 'a\u0301 b']);

  test('the cursor is between graphemes', () => {
    const segmenter = new Intl.Segmenter();
    fc.assert(
      fc.property(keys, (all) => {
        let editor = start;
        for (const key of all) {
          editor = press(editor, key, 6).editor;
          expect(segmenter.segment(editor.text).containing(editor.cursor)?.index ?? editor.text.length).toBe(
            editor.cursor,
          );
          expect(editor.text.isWellFormed()).toBe(true);
        }
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test('undo leads back to the empty line', () => {
    fc.assert(
      fc.property(keys, (all) => {
        const editor = all.reduce((state, key) => press(state, key, 6).editor, start);
        expect(marked(typeInto(editor, '<ctrl-_>'.repeat(2 * all.length)).editor)).toBe('|');
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
