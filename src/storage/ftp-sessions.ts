/** Logged-in connections to one FTP server. A session does one thing at a time, and is kept a moment for the next. */
import { Client } from 'basic-ftp';
import { percentDecoded } from './location.ts';

const IDLE_MS = 2000;

export class FtpSessions {
  private readonly idle = new Map<Client, { timer: NodeJS.Timeout; since: number }>();

  constructor(
    private readonly authority: string,
    private readonly timeoutMs: number,
  ) {}

  async use<T>(work: (client: Client) => Promise<T>, signal?: AbortSignal): Promise<T> {
    signal?.throwIfAborted();
    const client = this.takeIdle() ?? new Client(this.timeoutMs);
    const close = () => client.close();
    signal?.addEventListener('abort', close);
    try {
      if (client.closed) await this.logIn(client);
      const result = await work(client);
      this.keep(client);
      return result;
    } catch (error) {
      close();
      throw error;
    } finally {
      signal?.removeEventListener('abort', close);
    }
  }

  private async logIn(client: Client): Promise<void> {
    const [, user, password, address] = /^(?:([^:]*)(?::(.*))?@)?(.*)$/s.exec(this.authority) as RegExpExecArray;
    const { hostname, port } = new URL(`ftp://${address}`);
    await client.access({
      host: hostname.replace(/^\[|\]$/g, ''),
      port: Number(port) || 21,
      user: user && percentDecoded(user),
      password: password && percentDecoded(password),
    });
  }

  private keep(client: Client): void {
    const timer = setTimeout(() => {
      this.idle.delete(client);
      client.close();
    }, IDLE_MS).unref();
    client.ftp.socket.unref();
    this.idle.set(client, { timer, since: Date.now() });
  }

  private takeIdle(): Client | undefined {
    for (const [client, { timer, since }] of this.idle) {
      this.idle.delete(client);
      clearTimeout(timer);
      // No timer fires while a thread is blocked, and by now the server may have hung up.
      if (Date.now() - since > IDLE_MS) client.close();
      if (client.closed) continue;
      client.ftp.socket.ref();
      return client;
    }
    return undefined;
  }
}
