/**
 * Every socket between tshell's processes: TLS 1.3 with the application's secret as a pre-shared key, so there are no
 * certificates and a peer without the secret fails the handshake. A frame is a 32-bit length and one msgpack message.
 */
import { randomBytes } from 'node:crypto';
import type { AddressInfo, Socket } from 'node:net';
import { connect, createServer, type TLSSocket } from 'node:tls';
import { Packr } from 'msgpackr';
import { messageOf, TshellError } from '../errors/error.ts';
import { FrameReader } from './frames.ts';
import { type Message, Rpc, type Transport } from './rpc.ts';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Listener {
  readonly port: number;
  /** Stops listening and drops every connection. */
  close(): void;
}

const HANDSHAKE_TIMEOUT_MS = 20_000;
// OpenSSL ties a key given through the callback to SHA-256.
const TLS = { minVersion: 'TLSv1.3', ciphers: 'TLS_AES_128_GCM_SHA256' } as const;

const packr = new Packr({ useRecords: false, variableMapSize: true, mapsAsObjects: true });

export function createSecret(): Buffer {
  return randomBytes(32);
}

function socketTransport(socket: TLSSocket): Transport {
  const peer = `${socket.remoteAddress}:${socket.remotePort}`;
  socket.setNoDelay(true).setKeepAlive(true, 30_000);
  return {
    send(message) {
      const body = packr.pack(message);
      const header = FrameReader.header(body.length);
      // Everything sent in one tick leaves in one write.
      if (!socket.writableCorked) {
        socket.cork();
        process.nextTick(() => socket.uncork());
      }
      socket.write(header);
      socket.write(body);
    },
    listen(onMessage, onClose) {
      const reader = new FrameReader();
      const end = (why: string): void =>
        onClose(new TshellError('LINK_CLOSED', `The connection to ${peer} ended: ${why}.`, { fault: 'cluster' }));
      socket.on('data', (chunk: Buffer) => {
        let messages: Message[];
        try {
          messages = reader.push(chunk).map((frame) => packr.unpack(frame) as Message);
        } catch (error) {
          return end(messageOf(error));
        }
        for (const message of messages) onMessage(message);
      });
      socket.on('error', (error) => end(error.message)).on('close', () => end('the other side closed it'));
    },
    close: () => socket.destroySoon(),
  };
}

/** Serves peers that hold the secret. Register services inside `onConnection`. */
export function listen(
  options: { readonly secret: Uint8Array; readonly host?: string; readonly port?: number },
  onConnection: (rpc: Rpc) => void,
): Promise<Listener> {
  const sockets = new Set<Socket>();
  const server = createServer(
    { ...TLS, handshakeTimeout: HANDSHAKE_TIMEOUT_MS, pskCallback: () => options.secret },
    (socket) => onConnection(new Rpc(socketTransport(socket))),
  );
  server.on('tlsClientError', (_error, socket) => socket.destroy());
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });
  const close = (): void => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return new Promise((resolve, reject) => {
    server.on('error', reject).listen(options.port ?? 0, options.host, () => {
      resolve({ port: (server.address() as AddressInfo).port, close });
    });
  });
}

/** Connects to a listener. Nothing is delivered before the code that awaits this has run on. */
export function dial({ host, port }: Address, secret: Uint8Array, timeoutMs = HANDSHAKE_TIMEOUT_MS): Promise<Rpc> {
  return new Promise((resolve, reject) => {
    const socket = connect({
      ...TLS,
      host,
      port,
      // No authority is trusted, so a server that answers with a certificate in place of the key is refused.
      ca: [],
      checkServerIdentity: () => undefined,
      pskCallback: () => ({ psk: secret, identity: 'tshell' }),
    });
    const timer = setTimeout(() => socket.destroy(new Error(`no answer in ${timeoutMs / 1000} s`)), timeoutMs);
    socket.once('error', (cause) => {
      clearTimeout(timer);
      const message = `Cannot connect to ${host}:${port}: ${cause.message.trim()}.`;
      reject(new TshellError('UNREACHABLE', message, { fault: 'cluster', cause }));
    });
    socket.once('secureConnect', () => {
      clearTimeout(timer);
      socket.pause();
      resolve(new Rpc(socketTransport(socket)));
      setImmediate(() => socket.resume());
    });
  });
}
