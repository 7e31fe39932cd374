import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { afterAll, describe, expect, test } from 'vitest';
import { mapConcurrently } from '../../src/storage/concurrently.ts';
import { baseName, child } from '../../src/storage/location.ts';
import { cluster, clusterEnv, hdfsScratch, putHdfs, removeHdfs } from '../support/cluster.ts';
import { folderWith, storageWith } from '../support/files.ts';
import { behavesAsFileSystem } from './contract.ts';

const root = hdfsScratch('storage');
const fresh = () => `${root}/${randomUUID()}`;
const onYarn = (conf = {}, cwd?) => storageWith({ cwd, env: clusterEnv, conf: { master: 'yarn', ...conf } });
const mounted = (links) =>
  onYarn(
    Object.fromEntries(
      Object.entries(links).map(([link, target]) => [`hadoop.fs.viewfs.mounttable.all.${link}`, target]),
    ),
  );

afterAll(() => removeHdfs(root));

describe('the default file system', () => behavesAsFileSystem(() => ({ storage: onYarn(), base: fresh() })));

describe('viewfs:', () => {
  behavesAsFileSystem(() => ({
    storage: mounted({ 'link./data': cluster().defaultFs + fresh() }),
    base: 'viewfs://all/data/in',
  }));

  test('a pattern crosses mount points and the fallback, and a mount point cannot be removed', async () => {
    const [one, rest] = [fresh(), fresh()];
    await putHdfs(`${one}/x`, '1');
    await putHdfs(`${rest}/m/c/x`, '3');
    const { defaultFs } = cluster();
    const storage = mounted({
      'link./m/a': defaultFs + one,
      'link./m/b': `file://${folderWith({ x: '2' })}`,
      linkFallback: defaultFs + rest,
    });
    const files = await storage.findFiles('viewfs://all/m/*/x');
    expect(await Promise.all(files.map(({ location }) => text(storage.read(location))))).toEqual(['1', '2', '3']);
    await expect(storage.remove(storage.locate('viewfs://all/m/a'), { recursive: true })).rejects.toThrow(
      'mount table',
    );
  });
});

test('webhdfs: needs no configuration', async () => {
  const [path, storage] = [fresh(), storageWith()];
  await putHdfs(path, 'a'.repeat(1500), { blockSize: 1024 });
  const [file] = await storage.findFiles(cluster().nameNodeUrl.replace('http', 'webhdfs') + path);
  expect(await storage.blocks(file)).toEqual([
    { offset: 0, length: 1024, hosts: ['localhost'] },
    { offset: 1024, length: 476, hosts: ['localhost'] },
  ]);
});

test.each(['only-here.csv', 'only-*.csv', '12:00.csv'])(
  '%s, which exists only locally, is shown with file:',
  async (path) => {
    const cwd = folderWith({ 'only-here.csv': '', '12:00.csv': '' });
    await expect(onYarn({}, cwd).findFiles(path)).rejects.toMatchObject({
      message: expect.stringContaining(`${cluster().defaultFs}/user/`),
      remedy: expect.stringContaining(`Write 'file://${cwd}/${path}'`),
    });
  },
);

test('a large folder comes in pages, with no name lost or doubled at a page end', async () => {
  const storage = onYarn();
  const folder = storage.locate(fresh());
  const names = Array.from({ length: 1005 }, (_, i) => `a +%&中${String(i).padStart(4, '0')}`);
  await mapConcurrently(names, (name) => storage.mkdirs(child(folder, name)));
  const pages = [];
  for await (const page of storage.list(folder)) pages.push(page.map(({ location }) => baseName(location)));
  expect(pages).toEqual([names.slice(0, 1000), names.slice(1000)]);
});
