import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { createSecret, listen } from '../../src/net/channel.ts';

async function listening(options) {
  const [secret, host] = [createSecret(), '127.0.0.1'];
  const accepted = [];
  const { port, close } = await listen({ secret, host, ...options }, (rpc) => accepted.push(rpc));
  onTestFinished(close);
  const tls = {
    ciphers: 'TLS_AES_128_GCM_SHA256',
    checkServerIdentity() {},
    pskCallback: () => ({ psk: secret, identity: 'test' }),
  };
  return { accepted, plain: () => connect({ host, port }), withSecret: () => connectTls({ host, port, ...tls }) };
}

const closed = (socket) =>
  new Promise((resolve) =>
    socket
      .on('error', () => {})
      .on('close', resolve)
      .resume(),
  );

test('a peer that does not finish the handshake is dropped', async () => {
  const { accepted, plain, withSecret } = await listening({ handshakeMs: 300 });
  const dribbling = plain();
  // The start of a TLS record of 16 kB, which then comes a byte at a time.
  dribbling.write(Buffer.of(0x16, 3, 1, 0x3f, 0xff));
  const timer = setInterval(() => dribbling.write('\x01'), 50);
  onTestFinished(() => clearInterval(timer));
  await Promise.all([plain(), dribbling, withSecret()].map(closed));
  expect(accepted).toEqual([]);
});

test('a peer that announces a frame over the limit is dropped', async () => {
  const { accepted, withSecret } = await listening({ handshakeMs: 600_000 });
  const socket = withSecret();
  await once(socket, 'secureConnect');
  socket.write(Buffer.of(255, 255, 255, 255));
  await closed(socket);
  expect(accepted).toEqual([]);
});
