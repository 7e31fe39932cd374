/**
 * Typed calls to a daemon that may have several addresses. It connects on demand, to all addresses at once: a standby
 * ResourceManager keeps its ports closed, so the first to accept is the active one, and a dead host costs no time-out.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TshellError } from '../../errors/error.ts';
import { type Decoded, type Encodable, encodeDelimited, type Protocol } from '../proto/codec.ts';
import { Connection, type Endpoint, type Login } from './connection.ts';
import { connectionError, isRemote, isTransient } from './remote-error.ts';

export interface ClientOptions {
  /** Names the server in errors, such as `ResourceManager`. */
  readonly daemon: string;
  readonly endpoints: readonly Endpoint[];
  /** A method without arguments that one of several addresses must answer: a daemon that hangs still accepts. */
  readonly probe?: string;
  /** Asked at each connection, because tokens roll over. */
  readonly login: () => Login;
}

export interface CallOptions {
  /** How long to repeat the request, byte for byte, while the daemon is away or busy. By default it is sent once. */
  readonly retryForMs?: number;
  onRetry?(error: Error): void;
}

export type RequestOf<P extends Protocol, M extends keyof P['methods']> = Encodable<P['methods'][M]['request']>;
export type ResponseOf<P extends Protocol, M extends keyof P['methods']> = Decoded<P['methods'][M]['response']>;

/** A message of no bytes, with its length in front. */
const EMPTY_REQUEST = Uint8Array.of(0);
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 3000;

export class IpcClient<P extends Protocol> {
  private readonly closing = new AbortController();
  /** Those of the latest attempt to connect. */
  private candidates: Connection[] = [];
  private active: Promise<Connection> | undefined;

  constructor(
    private readonly protocol: P,
    private readonly options: ClientOptions,
  ) {}

  async call<M extends keyof P['methods'] & string>(
    method: M,
    request: RequestOf<P, M>,
    { retryForMs = 0, onRetry }: CallOptions = {},
  ): Promise<ResponseOf<P, M>> {
    const types = this.protocol.methods[method];
    const encoded = encodeDelimited(types.request, request as never);
    const deadline = performance.now() + retryForMs;
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      let connection: Connection | undefined;
      try {
        connection = await this.connect();
        const reply = await connection.call(method, encoded);
        try {
          return types.response.read(reply) as ResponseOf<P, M>;
        } catch (cause) {
          const message = `The ${this.options.daemon}'s answer to ${method} is damaged.`;
          throw new TshellError('NOT_HADOOP_IPC', message, { fault: 'cluster', cause });
        }
      } catch (error) {
        if (isRemote(error, 'StandbyException')) connection?.close();
        if (!isTransient(error) || this.closing.signal.aborted || performance.now() + pauseMs > deadline) throw error;
        onRetry?.(error as Error);
        await sleep(pauseMs, undefined, { signal: this.closing.signal });
      }
    }
  }

  /** Fails the calls in flight, and all later ones. */
  close(): void {
    this.closing.abort();
    for (const connection of this.candidates) connection.close();
  }

  private connect(): Promise<Connection> {
    this.closing.signal.throwIfAborted();
    if (!this.active || !this.candidates.some((connection) => connection.isOpen)) this.active = this.race();
    return this.active;
  }

  private async race(): Promise<Connection> {
    const { daemon, endpoints, login } = this.options;
    const candidates = endpoints.map((endpoint) => new Connection(daemon, endpoint, this.protocol.name));
    this.candidates = candidates;
    let winner: Connection | undefined;
    try {
      winner = await Promise.any(
        candidates.map(async (connection) => {
          await connection.logIn(login());
          if (this.options.probe && endpoints.length > 1) await connection.call(this.options.probe, EMPTY_REQUEST);
          return connection;
        }),
      );
      return winner;
    } catch (failure) {
      const { errors } = failure as AggregateError;
      throw errors.find((error) => !isTransient(error)) ?? connectionError(errors.map(messageOf).join(' '));
    } finally {
      for (const connection of candidates) if (connection !== winner) connection.close();
    }
  }
}
