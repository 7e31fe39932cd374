import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeyParser } from '../../../src/ui/terminal/keys.ts';

const key = (name) => ({ type: 'key', name });
const parse = (bytes) => new KeyParser().feed(bytes);

const SEQUENCES = {
  '\r': 'enter',
  '\x7f': 'backspace',
  '\b': 'backspace',
  '\x01': 'ctrl-a',
  '\x1f': 'ctrl-_',
  '\x1b\r': 'alt-enter',
  '\x1bb': 'alt-b',
  '\x1b\x7f': 'alt-backspace',
  '\x1b[A': 'up',
  '\x1bOA': 'up',
  '\x1b[1;5D': 'ctrl-left',
  '\x1b[1;3C': 'alt-right',
  '\x1b\x1b[D': 'alt-left',
  '\x1b[1~': 'home',
  '\x1bOF': 'end',
  '\x1b[3~': 'delete',
  '\x1b[3;5~': 'ctrl-delete',
  '\x1b[Z': 'shift-tab',
  '\x1b[13;2u': 'shift-enter',
  '\x1b[27;2;13~': 'shift-enter',
};

test.each(Object.entries(SEQUENCES))('%j is %s', (bytes, name) => {
  expect(parse(bytes)).toEqual([key(name)]);
});

test('a read can hold text and keys, and an Enter knows the line that came with it', () => {
  expect(parse('a\r\n  .b\n')).toEqual([
    { type: 'text', text: 'a' },
    { ...key('enter'), following: '  .b' },
    { type: 'text', text: '  .b' },
    key('enter'),
  ]);
});

test('function keys and reports never become text', () => {
  expect(parse('\x1b[15~\x1bOP\x1b[I\x1b[?1;2c')).toEqual([]);
  expect(parse('\x1b[>84;0;0c')).toEqual([{ type: 'identity', model: 84, version: 0 }]);
});

test('Escape is a key only once nothing has followed it', () => {
  const parser = new KeyParser();
  expect(parser.feed('\x1b')).toEqual([]);
  expect(parser.patienceMs).toBeLessThan(100);
  expect(parser.flush()).toEqual([key('escape')]);
  expect(parser.patienceMs).toBeUndefined();
});

test('a paste is one key whatever it holds, and one without an end is given up on', () => {
  expect(parse('\x1b[200~a\r\x03\x1b[Ab\x1b[201~')).toEqual([{ type: 'paste', text: 'a\r\x03\x1b[Ab' }]);
  const parser = new KeyParser();
  expect(parser.feed('\x1b[200~half')).toEqual([]);
  expect(parser.flush()).toEqual([{ type: 'paste', text: 'half' }]);
});

test('where the reads are cut changes nothing', () => {
  const piece = fc.constantFrom(...Object.keys(SEQUENCES), '\x1b[200~x\ry\x1b[201~');
  fc.assert(
    fc.property(fc.array(piece), fc.integer({ min: 1, max: 7 }), (pieces, size) => {
      const [bytes, parser, keys] = [pieces.join(''), new KeyParser(), []];
      for (let at = 0; at < bytes.length; at += size) keys.push(...parser.feed(bytes.slice(at, at + size)));
      expect(keys).toEqual(pieces.flatMap(parse));
    }),
    { seed: 1 },
  );
});

test('any bytes at all are used up, and no control code gets through as text', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'\x1b\x1b[O;1~ a\r\x03é') }), (bytes) => {
      const parser = new KeyParser();
      const texts = [...parser.feed(bytes), ...parser.flush()].filter(({ type }) => type === 'text');
      expect(texts.map(({ text }) => text).join('')).not.toMatch(/[\x00-\x1f]/);
      expect(parser.patienceMs).toBeUndefined();
    }),
    { seed: 1, numRuns: 500 },
  );
});
