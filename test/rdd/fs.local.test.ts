import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createContext } from 'tshell';
import { afterAll, expect, test } from 'vitest';
import { folderWith } from '../support/files.ts';

const sc = createContext({ master: 'local[1]' });
afterAll(() => sc.stop());

const tree = () => folderWith({ 'd/a.txt': 'é1\n', 'd/b.txt': '2\n', 'd/_SUCCESS': 'x', 'd/sub/c': '3' });
const names = (...args) => sc.fs.ls(...args).map(({ name }) => name);

test('ls, du and exists', () => {
  const root = tree();
  expect(names(`${root}/d`)).toEqual(['_SUCCESS', 'a.txt', 'b.txt', 'sub']);
  expect(names(`${root}/*`)).toEqual(['d']);
  expect(names(`${root}/d`, { recursive: true }).slice(-2)).toEqual(['sub', 'c']);
  expect(sc.fs.ls(`${root}/d/a.txt`)).toEqual([
    { name: 'a.txt', isDirectory: false, size: 4, modified: expect.any(Date), path: `file://${root}/d/a.txt` },
  ]);
  expect([sc.fs.du(root), sc.fs.du(`${root}/d/*.txt`)]).toEqual([8, 6]);
  expect([sc.fs.exists(`${root}/d/*.txt`), sc.fs.exists(`${root}/x`)]).toEqual([true, false]);
  expect(() => sc.fs.ls(`${root}/x`)).toThrow('does not exist');
  expect(() => sc.fs.ls(root, { recursiv: true })).toThrow('no option "recursiv"');
});

test('cat gives text, or says why not', () => {
  const root = tree();
  expect(sc.fs.cat(`${root}/d`)).toBe('é1\n2\n3');
  expect([1, 5].map((bytes) => sc.fs.cat(`${root}/d`, { bytes }))).toEqual(['', 'é1\n2']);
  const latin = folderWith({ x: Buffer.from('caf\xe9', 'latin1') });
  expect(() => sc.fs.cat(latin)).toThrow('/x is not utf-8 text');
  expect(sc.fs.cat(latin, { encoding: 'latin1' })).toBe('café');
  expect(() => sc.fs.cat(latin, { encoding: 'klingon' })).toThrow('klingon');
});

test('put copies files and whole folders, and replaces only when told to', () => {
  const [from, to] = [tree(), folderWith({ 'd/a.txt': 'old', 'd/other': 'kept' })];
  sc.fs.mkdir(`${from}/d/empty/inside`);
  expect(sc.fs.put(`${from}/d`, `${to}/new`)).toBe(`file://${to}/new`);
  expect(names(`${to}/new`, { recursive: true })).toEqual(names(`${from}/d`, { recursive: true }));
  sc.fs.put(`${from}/d/*.txt`, `${to}/texts`);
  expect(names(`${to}/texts`)).toEqual(['a.txt', 'b.txt']);
  expect(() => sc.fs.put(`${from}/d`, to)).toThrow('already exists');
  expect(readFileSync(`${to}/d/a.txt`, 'utf8')).toBe('old');
  sc.fs.put(`${from}/d`, to, { overwrite: true });
  expect(sc.fs.cat(`${to}/d/{a.txt,other}`)).toBe('é1\nkept');
  expect(readdirSync(`${to}/d`).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('two sources of one name are refused, and a file never replaces a folder', () => {
  const root = folderWith({ 'a/x': '1', 'b/x': '2', 'to/x/keep': '3' });
  expect(() => sc.fs.get(`${root}/{a,b}/x`, `${root}/new`)).toThrow('Two of the sources are named x');
  expect(() => sc.fs.get(`${root}/a/x`, `${root}/to`, { overwrite: true })).toThrow('is a folder');
});

test('rm checks every match before it removes any', () => {
  const root = tree();
  expect(() => sc.fs.rm(`${root}/d/*`)).toThrow('not empty');
  expect(sc.fs.rm(`${root}/d/*.txt`)).toBe(2);
  expect(() => sc.fs.rm(`${root}/d/*.txt`)).toThrow('No file matches');
  expect(sc.fs.rm(`${root}/d/*.txt`, { force: true })).toBe(0);
  symlinkSync(`${root}/d`, `${root}/link`);
  expect([sc.fs.rm(`${root}/link`), existsSync(`${root}/d/sub/c`)]).toEqual([1, true]);
  expect([sc.fs.rm(`${root}/d`, { recursive: true }), readdirSync(root)]).toEqual([1, []]);
});
