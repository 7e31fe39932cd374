/**
 * Every socket between tshell's processes: TLS 1.3 with the application's secret as a pre-shared key, so there are no
 * certificates and a peer without the secret fails the handshake. When a connection drops, the side that dialled it dials
 * again, and the Rpc on top notices nothing.
 */
import { randomBytes, randomUUID } from 'node:crypto';
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { connect, createServer, type SecureContextOptions } from 'node:tls';
import { codeOf, TshellError } from '../errors/error.ts';
import { Rpc } from './rpc.ts';
import { type Drop, MessageStream, Wire } from './stream.ts';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Listener {
  readonly port: number;
  /** Stops listening and drops every connection. */
  close(): void;
}

export interface DialOptions {
  readonly timeoutMs?: number;
  /** A refusal after a reset means a dead peer or a firewall. It is taken for the firewall this long; by default not at all. */
  readonly refusalMs?: number;
}

const HANDSHAKE_TIMEOUT_MS = 20_000;
/** How long a broken connection may stay down. Whoever uses it may well give up sooner. */
const RESUME_MS = 300_000;
/** An orderly close almost always means that the dialler's process has ended; a live one is back at once. */
const ORDERLY_RESUME_MS = 1000;
const REDIAL_PAUSE_MS = 250;
/** With messages unanswered for this many beats, the path is taken to be gone, as after a change of network. */
const BEAT_MS = 5000;
const SILENT_BEATS = 3;
/**
 * OpenSSL ties a key given through the callback to SHA-256. No authority is trusted, so a server that answers with a
 * certificate in place of the key is refused, and Node's root certificates, which take time and memory, are never read.
 */
const TLS: SecureContextOptions = { minVersion: 'TLSv1.3', ciphers: 'TLS_AES_128_GCM_SHA256', ca: [] };

export function createSecret(): Buffer {
  return randomBytes(32);
}

/** Serves peers that hold the secret. Register services inside `onConnection`. */
export function listen(
  options: {
    readonly secret: Uint8Array;
    readonly host?: string;
    readonly port?: number;
    readonly handshakeMs?: number;
  },
  onConnection: (rpc: Rpc) => void,
): Promise<Listener> {
  const { handshakeMs = HANDSHAKE_TIMEOUT_MS } = options;
  const sockets = new Set<Socket>();
  const streams = new Map<string, { stream: MessageStream; expiry?: NodeJS.Timeout }>();

  function open(id: string, wire: Wire): void {
    const stream = new MessageStream(`${wire.socket.remoteAddress}:${wire.socket.remotePort}`, {
      dropped: ({ why, wasOrderly }) => {
        const expiry = setTimeout(() => stream.end(why), wasOrderly ? ORDERLY_RESUME_MS : RESUME_MS).unref();
        streams.set(id, { stream, expiry });
      },
      closed: () => streams.delete(id),
    });
    streams.set(id, { stream });
    stream.attach(wire, 0);
    onConnection(new Rpc(stream));
  }

  function accept(socket: Socket): void {
    const wire = new Wire(socket);
    // The handshake ends with the peer's first frame.
    const deadline = setTimeout(() => socket.destroy(), handshakeMs).unref();
    wire.onFrame = (frame) => {
      clearTimeout(deadline);
      const known = frame?.type === 'open' && streams.get(frame.id);
      if (known) {
        clearTimeout(known.expiry);
        wire.send({ type: 'ack', received: known.stream.received });
        known.stream.attach(wire, frame.received);
      } else if (frame?.type === 'open' && frame.isNew) {
        open(frame.id, wire);
      } else {
        wire.send({ type: 'bye' });
        socket.destroySoon();
      }
    };
  }

  const server = createServer({ ...TLS, handshakeTimeout: handshakeMs, pskCallback: () => options.secret }, accept);
  server.on('tlsClientError', (_error, socket) => socket.destroy());
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });
  const close = (): void => {
    server.close();
    for (const { stream } of streams.values()) stream.end('this side stopped listening');
    for (const socket of sockets) socket.destroy();
  };
  return new Promise((resolve, reject) => {
    server.on('error', reject).listen(options.port ?? 0, options.host, () => {
      resolve({ port: (server.address() as AddressInfo).port, close });
    });
  });
}

function handshake({ host, port }: Address, secret: Uint8Array, timeoutMs: number): Promise<Wire> {
  return new Promise((resolve, reject) => {
    const socket = connect({
      ...TLS,
      host,
      port,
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
      resolve(new Wire(socket));
    });
  });
}

/** True once the stream goes on over the wire, or has ended because the listener no longer knows it. */
function resume(stream: MessageStream, id: string, wire: Wire): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => wire.socket.destroy(), HANDSHAKE_TIMEOUT_MS).unref();
    wire.onDrop = () => resolve(false);
    wire.onFrame = (frame) => {
      clearTimeout(timer);
      if (frame.type === 'ack' && !stream.isClosed) stream.attach(wire, frame.received);
      else {
        wire.abandon();
        stream.end('the other side closed it');
      }
      resolve(true);
    };
    stream.detach();
    wire.send({ type: 'open', id, isNew: false, received: stream.received });
  });
}

/** Connects to a listener. Nothing is delivered before the code that awaits this has run on. */
export async function dial(address: Address, secret: Uint8Array, options: DialOptions = {}): Promise<Rpc> {
  const { timeoutMs = HANDSHAKE_TIMEOUT_MS, refusalMs = 0 } = options;
  const first = await handshake(address, secret, timeoutMs);
  const id = randomUUID();
  let redialling: Promise<void> | undefined;
  let [heard, silentBeats] = [0, 0];

  async function redial({ why, wasOrderly }: Drop): Promise<void> {
    const start = performance.now();
    while (!stream.isClosed) {
      const result = await handshake(address, secret, BEAT_MS).catch((error: Error) => error);
      if (result instanceof Wire && (await resume(stream, id, result))) return;
      // Another process that has taken the port fails the handshake, which is as good as a refusal.
      const isRefused = result instanceof Error && /^(ECONNREFUSED|ERR_SSL)/.test(codeOf(result.cause) ?? '');
      if (performance.now() - start >= (!isRefused ? RESUME_MS : wasOrderly ? 0 : refusalMs)) stream.end(why);
      else await delay(REDIAL_PAUSE_MS);
    }
  }

  function dropped(drop: Drop): void {
    redialling = (redialling ?? Promise.resolve()).then(() => redial(drop));
    const own = redialling;
    void own.then(() => {
      if (redialling === own) redialling = undefined;
    });
  }

  const watch = setInterval(() => {
    silentBeats = stream.isAwaitingAck && stream.heard === heard && !redialling ? silentBeats + 1 : 0;
    heard = stream.heard;
    if (silentBeats >= SILENT_BEATS) dropped({ why: 'the other side went silent', wasOrderly: false });
  }, BEAT_MS).unref();
  const stream = new MessageStream(`${address.host}:${address.port}`, { dropped, closed: () => clearInterval(watch) });
  first.send({ type: 'open', id, isNew: true, received: 0 });
  stream.attach(first, 0);
  first.socket.pause();
  setImmediate(() => first.socket.resume());
  return new Rpc(stream);
}
