import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fsHandlers } from '../../src/storage/fs-handlers.ts';
import { folderWith, storageWith } from '../support/files.ts';
import { serveHttp } from '../support/http.ts';

const NEVER = new AbortController().signal;

test('a copy shows progress, and one that is stopped leaves the old file and nothing else', async () => {
  const server = await serveHttp((_, response) => {
    response.writeHead(200, { 'content-length': 1e9 });
    const timer = setInterval(() => response.write('some bytes'), 20);
    response.on('close', () => clearInterval(timer));
  });
  const [cwd, stop, seen] = [folderWith({ x: 'old' }), new AbortController(), []];
  const { copy } = fsHandlers(storageWith({ cwd }), ({ activity }) => {
    seen.push(activity);
    stop.abort(new Error('stop'));
  });
  await expect(
    copy({ from: `http://${server}/x`, to: '.', localSide: 'to', overwrite: true }, stop.signal),
  ).rejects.toThrow('stop');
  expect(seen[0]).toMatchObject({ unit: 'bytes', total: 1e9, ended: false });
  expect(seen.at(-1).ended).toBe(true);
  expect([readdirSync(cwd), readFileSync(`${cwd}/x`, 'utf8')]).toEqual([['x'], 'old']);
});

test.each(['.', '..', '../*'])('rm refuses %s, which holds the working folder', async (path) => {
  const cwd = `${folderWith({ 'work/x': '' })}/work`;
  const { rm } = fsHandlers(storageWith({ cwd }), () => {});
  await expect(rm({ path, recursive: true }, NEVER)).rejects.toThrow('Will not remove');
  expect(readdirSync(cwd)).toEqual(['x']);
});
