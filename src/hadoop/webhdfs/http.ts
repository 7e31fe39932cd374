/**
 * One HTTP exchange with a Hadoop daemon, on Node's own client: nothing to load in a task thread, no copy of the
 * body, and no detour through a proxy that the environment names for the internet.
 */
import { once } from 'node:events';
import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { Readable } from 'node:stream';
import { createSecureContext, rootCertificates } from 'node:tls';

export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface Limits {
  readonly signal?: AbortSignal;
  /** How long the other side may keep us waiting, at any one step. */
  readonly timeoutMs: number;
  /** More authorities to trust, as PEM text. */
  readonly ca?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

/** A host that is down or behind a firewall says nothing, and the next one should be tried soon. */
const CONNECT_TIMEOUT_MS = 10_000;

const plainAgent = new http.Agent({ keepAlive: true });
const secureAgents = new Map<string | undefined, https.Agent>();

export function secureAgent(ca?: string): https.Agent {
  const secureContext = () => createSecureContext(ca ? { ca: [...rootCertificates, ca] } : {});
  const agent = secureAgents.get(ca) ?? new https.Agent({ keepAlive: true, secureContext: secureContext() });
  secureAgents.set(ca, agent);
  return agent;
}

/** What to do about a failure whose reason is a certificate. */
export const certificateRemedy = (reason: string): string | undefined =>
  /certificate|altnames/i.test(reason)
    ? "To trust the site's own authority, name its PEM file: --conf tshell.ssl.caFile=FILE. The certificate must also name the host."
    : undefined;

/** Waits for one step on a stream, and destroys the stream if that takes too long. */
export async function within<T>(ms: number, stream: { destroy(error: Error): void }, step: Promise<T>): Promise<T> {
  const expire = () => stream.destroy(Object.assign(new Error(`no answer in ${ms / 1000} s`), { code: 'ETIMEDOUT' }));
  const timer = setTimeout(expire, ms);
  try {
    return await step;
  } finally {
    clearTimeout(timer);
  }
}

export class Exchange {
  private readonly request: ClientRequest;
  private readonly answer: Promise<IncomingMessage>;
  private isOver = false;

  constructor(
    method: string,
    url: string,
    private readonly limits: Limits,
  ) {
    const isSecure = url.startsWith('https:');
    this.request = (isSecure ? https : http).request(url, {
      method,
      agent: isSecure ? secureAgent(limits.ca) : plainAgent,
      signal: limits.signal,
      // Sites that guard against forged requests refuse those without this header.
      headers: { 'X-XSRF-HEADER': 'tshell', 'Content-Type': 'application/octet-stream', ...limits.headers },
    });
    this.answer = new Promise((resolve, reject) => this.request.on('response', resolve).on('error', reject));
    const settle = () => {
      this.isOver = true;
    };
    this.answer.then(settle, settle);
  }

  /** Until this resolves nothing has been sent, so another server can be tried with the same data. */
  async connect(): Promise<void> {
    const connected = once(this.request, 'socket').then(([socket]) => socket.connecting && once(socket, 'connect'));
    const timeoutMs = Math.min(CONNECT_TIMEOUT_MS, this.limits.timeoutMs);
    await within(timeoutMs, this.request, Promise.race([connected, this.answer]));
  }

  /** False once the server has answered or hung up, which it does early to refuse an upload. */
  async send(chunk: Uint8Array): Promise<boolean> {
    if (this.isOver) return false;
    // The callback comes once the system has the bytes, so the caller may reuse its buffer.
    const written = new Promise<void>((resolve) => {
      const done = () => {
        this.request.off('response', done).off('close', done);
        resolve();
      };
      this.request.on('response', done).on('close', done).write(chunk, done);
    });
    await within(this.limits.timeoutMs, this.request, written);
    return !this.isOver;
  }

  finish(): Promise<IncomingMessage> {
    this.request.end();
    return within(this.limits.timeoutMs, this.request, this.answer);
  }

  abandon(): void {
    this.request.destroy();
  }
}

export async function ask(method: string, url: string, limits: Limits): Promise<IncomingMessage> {
  const exchange = new Exchange(method, url, limits);
  await exchange.connect();
  return exchange.finish();
}

/** A body's chunks. The clock runs only while the server is waited for, never while the reader is busy. */
export async function* chunksOf(body: Readable, timeoutMs: number): AsyncGenerator<Buffer> {
  const chunks = body[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await within(timeoutMs, body, chunks.next());
      if (done) return;
      yield value;
    }
  } finally {
    if (!body.readableEnded) body.destroy();
  }
}

export async function textOf(response: IncomingMessage, timeoutMs: number): Promise<string> {
  const chunks: Buffer[] = [];
  for await (const chunk of chunksOf(response, timeoutMs)) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}
