import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { loadSettings, parseProperties } from '../../src/config/defaults.ts';
import { describeSettings } from '../../src/config/describe.ts';
import { TextReader } from '../../src/config/text-file.ts';
import { folderWith } from '../support/files.ts';

const folder = folderWith({}, afterAll);

test.each([
  ['a b', { a: 'b' }],
  ['  a \t=  b c  ', { a: 'b c' }],
  ['a:b=c', { a: 'b=c' }],
  ['a', { a: '' }],
  ['# a=b\n! c=d\n\ne f # g', { e: 'f # g' }],
  ['a=1,\\\n    2\nb=\\\\\nc=3', { a: '1,2', b: '\\', c: '3' }],
  ['a\\ b=\\u4e2d\\t\\:', { 'a b': '中\t:' }],
  ['a=1\na=2', { a: '2' }],
])('reads the properties %j', (text, expected) => expect(parseProperties(text, 'f')).toEqual(expected));

test('names the line of a broken escape', () => {
  expect(() => parseProperties('a=1\nb=C:\\users', 'f')).toThrow('line 2 of f');
});

test('flags beat the file, and each value knows its source', () => {
  const file = join(folder, 'tshell-defaults.conf');
  writeFileSync(file, 'spark.app.name from-file\nspark.executor.cores 3\nspark.sql.ansi true\n');
  const layers = [{ source: '--name', values: { 'app.name': 'from-flag' } }];
  const { settings, warnings } = loadSettings(layers, { env: { TSHELL_CONF_DIR: folder } });
  expect(settings).toEqual({
    'app.name': { text: 'from-flag', source: '--name' },
    'executor.cores': { text: '3', source: file },
  });
  expect(warnings).toEqual([expect.stringContaining('spark.sql.ansi')]);
});

test('only a file that was asked for has to exist', () => {
  const nowhere = join(folder, 'nowhere');
  expect(loadSettings([], { env: { TSHELL_CONF_DIR: nowhere } }).settings).toEqual({});
  expect(() => loadSettings([], { propertiesFile: nowhere })).toThrow('there is no such file');
});

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', Buffer.from('é中\n😀\n')],
  ['UTF-8 with a mark and CRLF', Buffer.from('\ufeffé中\r\n😀\r\n')],
  ['CR', Buffer.from('é中\r😀\r')],
  ['UTF-16LE with a mark', utf16('\ufeffé中\r\n😀\n')],
  ['UTF-16BE without one', utf16('é中\n😀\n').swap16()],
])('decodes %s, cut anywhere', (_, bytes) => {
  for (let cut = 0; cut <= bytes.length; cut++) {
    const reader = new TextReader('f');
    expect(reader.read(bytes.subarray(0, cut)) + reader.read(bytes.subarray(cut), { last: true })).toBe('é中\n😀\n');
  }
});

test('refuses a code page, naming the line', () => {
  expect(() => new TextReader('f').read(Buffer.from('a\nb\ncafé\n', 'latin1'), { last: true })).toThrow('Line 3 of f');
});

test('secrets are not shown', () => {
  const rows = describeSettings({
    'executorEnv.DB_PASSWORD': { text: 'hunter2', source: 'x' },
    jars: { text: 'ftp://me:hunter2@host/a.jar', source: 'x' },
  });
  expect(JSON.stringify(rows)).not.toContain('hunter2');
  expect(rows.find(({ name }) => name === 'jars').value).toBe('ftp://me:(hidden)@host/a.jar');
});
