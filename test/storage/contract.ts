// What every file system that can be written to must do, and the path rules on top of it.
import { randomBytes } from 'node:crypto';
import { buffer, text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { child } from '../../src/storage/location.ts';

/** `open` gives a Storage, and the address of a fresh folder in it. */
export function behavesAsFileSystem(open) {
  async function setUp(...names) {
    const { storage, base } = await open();
    const root = storage.locate(base);
    await storage.mkdirs(root);
    for (const name of names) await storage.write(child(root, name), [Buffer.from(name)]);
    const relative = ({ location }) => location.path.slice(root.path.length + 1);
    const find = async (path) => (await storage.findFiles(`${base}/${path}`)).map(relative);
    return { storage, base, find, at: (name) => child(root, name) };
  }

  test('reads back any range of what was written', async () => {
    const { storage, at } = await setUp();
    const bytes = randomBytes(2_500_000);
    await storage.write(at('a/b'), [bytes.subarray(0, 10), new Uint8Array(), bytes.subarray(10)]);
    expect(await storage.stat(at('a/b'))).toMatchObject({ size: bytes.length, isDirectory: false });
    for (const [start, end] of [[0], [1, 2], [70_000, 1_200_000], [2_499_999, 9e6], [5, 5], [2_500_000], [3e6]]) {
      const read = await buffer(storage.read(at('a/b'), { start, end }));
      expect(read.equals(bytes.subarray(start, end)), `${start} to ${end}`).toBe(true);
    }
    expect((await buffer(storage.read(at('a/b'), { start: 2_000_000 }))).length).toBe(500_000);
    expect(
      (await buffer(storage.read(at('a/b'), { end: 9 }))).equals(bytes.subarray(0, 9)),
      'after a later range',
    ).toBe(true);
    await storage.write(at('a/b'), []);
    expect(await text(storage.read(at('a/b')))).toBe('');
    expect(await text(storage.read(at('a/b'), { start: 3 }))).toBe('');
  });

  test('renames without replacing or nesting, and removes', async () => {
    const { storage, at } = await setUp('from/x', 'taken/y');
    await expect(storage.rename(at('from'), at('taken'))).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    await storage.rename(at('from'), at('to + 100%'));
    expect(await text(storage.read(at('to + 100%/x')))).toBe('from/x');
    await expect(storage.remove(at('taken'))).rejects.toThrow('Cannot remove');
    expect(await storage.remove(at('taken'), { recursive: true })).toBe(true);
    expect(await storage.remove(at('taken'))).toBe(false);
    expect(await storage.stat(at('to + 100%/x/below'))).toBeUndefined();
    await expect(text(storage.read(at('from/x')))).rejects.toThrow(/Cannot read .*from\/x/);
  });

  test("a write fails with its data's own error, and an abort with its reason", async () => {
    const { storage, at } = await setUp('x');
    const failure = new Error('no more rows');
    async function* failing() {
      yield Buffer.from('a');
      throw failure;
    }
    await expect(storage.write(at('y'), failing())).rejects.toThrow(failure);
    await expect(text(storage.read(at('x'), { signal: AbortSignal.abort(failure) }))).rejects.toThrow(failure);
  });

  test('odd names are found, listed and read', async () => {
    const names = ['100%.csv', '[a].csv', 'a b+c.csv', 'a%20b.csv', 'a,b;c=d#e&f.csv', 'a.csv', '数据/销售.csv'];
    const { storage, find, at } = await setUp(...names);
    expect(await find('')).toEqual(names);
    for (const name of names) {
      expect(await find(name)).toEqual([name]);
      expect(await text(storage.read(at(name)))).toBe(name);
    }
  });

  test('patterns match, and hidden files count only where named', async () => {
    const { find } = await setUp('d/_SUCCESS', 'd/.crc', 'd/_tmp/p', 'd/k=1/p', 'd/p0', 'e/p1');
    expect(await find('d')).toEqual(['d/k=1/p', 'd/p0']);
    expect(await find('*/p?')).toEqual(['d/p0', 'e/p1']);
    expect(await find('d/_SUCCESS')).toEqual(['d/_SUCCESS']);
    expect(await find('d/_*')).toEqual(['d/_SUCCESS', 'd/_tmp/p']);
    await expect(find('d/*.csv')).rejects.toThrow(/^No file matches .*d\/\*\.csv/);
  });
}
