import { linkSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { completePath } from '../../src/storage/complete.ts';
import { nameMatcher } from '../../src/storage/glob.ts';
import { formatLocation } from '../../src/storage/location.ts';
import { site } from '../hadoop/conf/site.ts';
import { folderWith, storageWith } from '../support/files.ts';
import { behavesAsFileSystem } from './contract.ts';

describe('file:', () => behavesAsFileSystem(() => ({ storage: storageWith(), base: `file://${folderWith()}` })));

function setUp(...names) {
  const cwd = folderWith(Object.fromEntries(names.map((name) => [name, name])));
  const storage = storageWith({ cwd });
  const find = async (paths) =>
    (await storage.findFiles(paths)).map(({ location }) => location.path.slice(cwd.length + 1));
  return { cwd, storage, find };
}

describe('locating', () => {
  const located = (master, text) => {
    const env = { HADOOP_CONF_DIR: folderWith({ 'core-site.xml': site() }), HADOOP_USER_NAME: 'ann' };
    return formatLocation(
      storageWith({ cwd: '/work', env, conf: { master, 'hadoop.fs.defaultFS': 'hdfs://nn:9000' } }).locate(text),
    );
  };

  test.each([
    ['local', 'a/../b.csv', 'file:///work/b.csv'],
    ['local', '~/x', `file://${homedir()}/x`],
    ['local', 'log:12.txt', 'file:///work/log:12.txt'],
    ['local', 'hdfs:///x/', 'hdfs://nn:9000/x'],
    ['yarn', '/x', 'hdfs://nn:9000/x'],
    ['yarn', 'x?#y', 'hdfs://nn:9000/user/ann/x?#y'],
    ['yarn', 'HDFS://other/x', 'hdfs://other/x'],
    ['yarn', 'webhdfs:///x', 'hdfs://nn:9000/x'],
    ['yarn', 'file:x', 'file:///work/x'],
    ['yarn', 'file:/x', 'file:///x'],
    ['yarn', 'ftp://ann:p@ss@host/x', 'ftp://ann@host/x'],
    ['yarn', 'https://ann:pass@host/a b?v=1&X-Signature=abc', 'https://host/a%20b?v=1&X-Signature=…'],
  ])('on %s, %s is %s', (master, text, address) => expect(located(master, text)).toBe(address));

  test.each([
    ['s3a://bucket/x', 'no file system for s3a:'],
    ['file://tmp/x', 'names a host, "tmp"'],
    ['hdfs://nn:port/x', 'not a host and port'],
    ['', 'not a path'],
    [undefined, 'undefined is not a path'],
  ])('refuses %s', (text, message) => expect(() => located('local', text)).toThrow(message));
});

test.each([
  ['*.csv', ['a.csv', 'a\nb.csv'], ['acsv', '_a.csv', '.csv', 'a.csv._COPYING_']],
  ['r (1)+$*', ['r (1)+$x'], ['r 1x']],
  ['?', ['😀'], ['ab']],
  ['[a-c_]', ['b'], ['d', '-']],
  ['[!a][^b]', ['ba'], ['aa', 'bb']],
  ['{a,b{1,2},_c}', ['a', 'b2', '_c'], ['b']],
  ['\\[a\\]*', ['[a]1'], ['a1']],
  ['[a{*', ['[a{1'], ['a']],
])('the pattern %s', (pattern, matching, others) => {
  expect([...matching, ...others].filter((name) => nameMatcher(pattern)(name, false))).toEqual(matching);
});

test('lists keep their order, and commas make a list unless a name has them', async () => {
  const { find } = setUp('a', 'b', 'c', 'a,c');
  expect(await find(['b', 'a'])).toEqual(['b', 'a']);
  expect(await find('c, {a,b}')).toEqual(['c', 'a', 'b']);
  expect(await find('a,c')).toEqual(['a,c']);
  await expect(find('a,nope')).rejects.toThrow(/\/nope does not exist/);
  await expect(find([])).rejects.toThrow('empty');
});

test('a literal folder beats a pattern at its level, and overlapping patterns give a file once', async () => {
  const { find } = setUp('[x]/1', 'x/2', 'x/y/z/3');
  expect(await find('[x]/*')).toEqual(['[x]/1']);
  expect(await find('{x/y,x}')).toEqual(['x/2', 'x/y/z/3']);
  expect(await find('x/**/[23]')).toEqual(['x/2', 'x/y/z/3']);
});

test('a file URL may be percent-encoded', async () => {
  const { cwd, find } = setUp('a b/中.csv');
  expect(await find(pathToFileURL(join(cwd, 'a b/中.csv')).href)).toEqual(['a b/中.csv']);
});

test('gives the folders below what was named', async () => {
  const { storage } = setUp('t=0/y=1/_m=2/f');
  const folders = async (path) => (await storage.findFiles(path))[0].folders;
  expect(await folders('t=0')).toEqual(['y=1', '_m=2']);
  expect(await folders('t=0/y=*/_m=2/f')).toEqual(['y=1', '_m=2']);
  expect(await folders('t=0/y=1/_m=2/f')).toEqual([]);
});

test('says what is wrong with a path that matches nothing', async () => {
  const { cwd, find } = setUp('sales.csv', 'out/_SUCCESS');
  await expect(find('sale.csv')).rejects.toMatchObject({ remedy: `Did you mean file://${cwd}/sales.csv?` });
  await expect(find('no/x')).rejects.toMatchObject({ remedy: `There is no folder file://${cwd}/no.` });
  await expect(find('out/*')).rejects.toMatchObject({ remedy: expect.stringContaining('starts with _') });
  expect(await find('out')).toEqual([]);
});

test('follows links but not in a circle, and refuses to pass over a name it cannot read', async () => {
  const { cwd, find } = setUp('d/a', 'e/b');
  symlinkSync('../e', join(cwd, 'd/linked'));
  symlinkSync('..', join(cwd, 'd/up'));
  symlinkSync('gone', join(cwd, 'd/dangling'));
  expect(await find('d')).toEqual(['d/a', 'd/linked/b']);
  writeFileSync(Buffer.from(`${cwd}/d/caf\xe9`, 'latin1'), '');
  await expect(find('d')).rejects.toThrow('is not UTF-8');
});

test('lists 50,000 files in pages, with progress, and can be stopped', async ({ onTestFinished }) => {
  const { cwd, storage } = setUp('one');
  mkdirSync(join(cwd, 'many'));
  for (let i = 0; i < 50_000; i++) linkSync(join(cwd, 'one'), join(cwd, 'many', `f${i}`));
  let now = 0;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 1000));
  onTestFinished(() => clock.mockRestore());
  const seen = [];
  expect(await storage.findFiles('many', { emit: ({ activity }) => seen.push(activity) })).toHaveLength(50_000);
  expect(seen[0]).toMatchObject({ done: 1000, ended: false, label: `listing file://${cwd}/many` });
  expect(seen.at(-1)).toMatchObject({ done: 50_000, ended: true });
  const stop = new AbortController();
  await expect(
    storage.findFiles('many', { signal: stop.signal, emit: () => stop.abort(new Error('stop')) }),
  ).rejects.toThrow('stop');
});

test('completes paths as they were begun', async () => {
  const { storage } = setUp('data/a', 'date.csv', '.dot');
  const complete = async (typed) => (await completePath(storage, typed)).map(({ text }) => text);
  expect(await complete('')).toEqual(['data/', 'date.csv']);
  expect(await complete('file:dat')).toEqual(['file:data/', 'file:date.csv']);
  expect(await complete('./.')).toEqual(['./.dot']);
  expect(await complete('nowhere/')).toEqual([]);
});
