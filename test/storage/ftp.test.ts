import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { folderWith, storageWith } from '../support/files.ts';
import { serveFtp } from '../support/ftp.ts';
import { behavesAsFileSystem } from './contract.ts';

behavesAsFileSystem(async () => ({
  storage: storageWith(),
  base: `ftp://ann:p%40ss@${await serveFtp(folderWith())}/in`,
}));

test('a wrong password is named, and not shown', async () => {
  const address = await serveFtp(folderWith());
  await expect(storageWith().findFiles(`ftp://ann:wrong@${address}/x`)).rejects.toMatchObject({
    code: 'PERMISSION_DENIED',
    message: `Cannot look at ftp://ann@${address}/x: 530 Bad login.`,
  });
});

test('reads from the middle on a server that cannot restart a transfer', async () => {
  const address = await serveFtp(folderWith({ x: '0123456789' }), { blacklist: ['REST', 'FEAT'] });
  const storage = storageWith();
  const [file] = await storage.findFiles(`ftp://ann:p%40ss@${address}/x`);
  expect(file.seekable).toBe(false);
  expect(await text(storage.read(file.location, { start: 3, end: 6 }))).toBe('345');
});
