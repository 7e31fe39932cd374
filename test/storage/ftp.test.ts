import { subscribe } from 'node:diagnostics_channel';
import { text } from 'node:stream/consumers';
import FtpServer from '@electerm/ftp-srv';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, storageWith } from '../support/files.ts';
import { closedPort } from '../support/http.ts';
import { behavesAsFileSystem } from './contract.ts';

const quiet = new Proxy({}, { get: (_, name) => (name === 'child' ? () => quiet : () => {}) });

// The server leaves its data sockets without an error listener, and a reader that stops early resets them.
subscribe('net.server.socket', ({ socket }) => socket.on('error', () => {}));

async function serveFtp(root, options = {}) {
  const address = await closedPort();
  const server = new FtpServer({
    url: `ftp://${address}`,
    pasv_url: '127.0.0.1',
    pasv_min: 12_000,
    log: quiet,
    ...options,
  });
  server.on('login', ({ password }, accept, refuse) =>
    password === 'p@ss' ? accept({ root }) : refuse(new Error('Bad login')),
  );
  await server.listen();
  onTestFinished(() => server.close());
  return address;
}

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
