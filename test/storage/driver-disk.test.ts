import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { createLinkEnds, ThreadLink } from '../../src/net/thread-link.ts';
import { localFile } from '../../src/storage/location.ts';
import { serveStorage } from '../../src/storage/serve.ts';
import { Storage, storageOf } from '../../src/storage/storage.ts';
import { folderWith, storageWith } from '../support/files.ts';

/** A driver's Storage and a task's. With `isApart`, no file on the node is the driver's. */
function connect({ isApart }) {
  const { environment } = storageWith();
  const [near, far] = createLinkEnds().map((end) => new ThreadLink(end));
  onTestFinished(() => near.close());
  serveStorage({ environment, client: near, onExecutor: (listener) => listener({ rpc: near }) });
  const calls = [];
  const call = (service, method, ...rest) => {
    calls.push(method);
    return isApart && method === 'identify' ? Promise.resolve('another file') : far.call(service, method, ...rest);
  };
  return { driver: storageOf({ environment }), task: new Storage(environment, { call }), calls };
}

test.each([true, false])(
  'a task reads any range of an input (apart: %s), and bytes travel only if they must',
  async (isApart) => {
    const bytes = randomBytes(2 ** 22);
    const { driver, task, calls } = connect({ isApart });
    const [{ location }] = await driver.findFiles(folderWith({ x: bytes }));
    for (const [start, end] of [[0], [7, 2 ** 21 + 9], [2 ** 22 - 1, 2 ** 23], [2 ** 22]]) {
      expect((await buffer(task.read(location, { start, end }))).equals(bytes.subarray(start, end))).toBe(true);
    }
    expect(calls.includes('read')).toBe(isApart);
  },
);

test('a task writes under a shared folder', async () => {
  const [folder, bytes] = [folderWith(), randomBytes(2 ** 21 + 1)];
  const { driver, task } = connect({ isApart: true });
  driver.share(localFile(folder));
  await task.write(localFile(`${folder}/a/x`), [bytes, bytes]);
  await task.write(localFile(`${folder}/empty`), []);
  await task.rename(localFile(`${folder}/a`), localFile(`${folder}/b`));
  expect(readFileSync(`${folder}/b/x`).equals(Buffer.concat([bytes, bytes]))).toBe(true);
  expect(await task.stat(localFile(`${folder}/empty`))).toMatchObject({ size: 0 });
  expect(await task.remove(localFile(`${folder}/b`), { recursive: true })).toBe(true);
});

test('a task reaches nothing that no job named, and cannot change an input', async () => {
  const folder = folderWith({ input: 'a', private: 'b' });
  const { driver, task } = connect({ isApart: true });
  await driver.findFiles(`${folder}/input`);
  driver.share(localFile(`${folder}/out`));
  await expect(buffer(task.read(localFile(`${folder}/out/../private`)))).rejects.toThrow('Tasks may not read');
  await expect(task.write(localFile(`${folder}/input`), [])).rejects.toThrow('Tasks may not write');
});
