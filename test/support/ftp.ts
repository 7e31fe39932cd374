// A real FTP server on loopback, for one test. Any user has the password `p@ss`.
import { subscribe } from 'node:diagnostics_channel';
import FtpServer from '@electerm/ftp-srv';
import { onTestFinished } from 'vitest';
import { closedPort } from './http.ts';

const quiet = new Proxy({}, { get: (_, name) => (name === 'child' ? () => quiet : () => {}) });

// The server leaves its data sockets without an error listener, and a reader that stops early resets them.
subscribe('net.server.socket', ({ socket }) => socket.on('error', () => {}));

export async function serveFtp(root, options = {}) {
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
