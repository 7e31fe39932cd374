/** Calls to whichever of a file system's NameNodes is active. */
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, isTshellError, messageOf, TshellError } from '../../errors/error.ts';
import { certificateRemedy, textOf } from './http.ts';
import type { Identity } from './identity.ts';
import { isPassing, type Refusal, refusalError, refusalOf } from './refusal.ts';
import { HDFS_TOKEN_KIND } from './tokens.ts';

export interface Patience {
  /** How long a daemon may stay silent. */
  readonly timeoutMs: number;
  /** How long to keep trying through a failover, or for a DataNode that works. */
  readonly retryMs: number;
}

export interface Call {
  readonly method: 'GET' | 'PUT' | 'DELETE';
  readonly op: string;
  readonly path: string;
  /** Completes "Cannot …". */
  readonly doing: string;
  readonly query?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly signal?: AbortSignal;
  /** As `Identity.ask` takes it. */
  readonly token?: string | false;
  /** Called when the request may have been carried out although no answer came. */
  readonly onDoubt?: () => void;
}

/** Short, so that a transfer never starts on a token that is near its end. */
const OWN_TOKEN_MS = 10_000;

export const reasonOf = (error: unknown): string => messageOf(error) || (codeOf(error) ?? 'no reason given');

/** Sleeps longer after each round. An abort is thrown as its own reason. */
export async function backOff(round: number, signal?: AbortSignal): Promise<void> {
  const ms = Math.min(100 * 2 ** round, 3000) * (0.5 + Math.random());
  await sleep(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** After this, the search for the active NameNode gives way to asking each in turn. */
const SEARCH_MS = 10_000;

export class NameNodes {
  private active = 0;
  private hasAnswered = false;
  private own: { token: string | undefined; until: number } | undefined;

  constructor(
    private readonly urls: readonly string[],
    readonly identity: Identity,
    readonly patience: Patience,
  ) {}

  /** The answer's JSON. A redirect to a DataNode is given as `{ Location }`. */
  async call<T>(call: Call): Promise<T> {
    const deadline = Date.now() + this.patience.retryMs;
    const reasons = new Map<string, string>();
    for (let round = 0; ; round++) {
      const first = this.urls.length > 1 && !this.hasAnswered ? await this.findActive(call) : this.active;
      for (let step = 0; step < this.urls.length; step++) {
        const index = (first + step) % this.urls.length;
        const outcome = await this.attempt(this.urls[index], call).catch((error: unknown) => {
          call.signal?.throwIfAborted();
          if (isTshellError(error)) throw error;
          if (codeOf(error) !== 'ECONNREFUSED') call.onDoubt?.();
          return { status: 0, exception: '', message: reasonOf(error) };
        });
        this.hasAnswered ||= outcome.status > 0;
        if ('message' in outcome && (outcome.status === 0 || isPassing(outcome))) {
          reasons.set(this.urls[index], outcome.message);
          continue;
        }
        this.active = index;
        if ('body' in outcome) return outcome.body as T;
        throw refusalError(outcome, call.doing);
      }
      // An address that has never answered is more likely wrong than restarting.
      if (round > 0 && (!this.hasAnswered || Date.now() > deadline)) throw unreachable(call, reasons);
      await backOff(round, call.signal);
    }
  }

  /** Asks all of them something harmless at once, so that one on a dead machine does not cost a time-out. */
  private async findActive({ doing, signal }: Call): Promise<number> {
    const others = new AbortController();
    const timer = setTimeout(() => others.abort(), Math.min(SEARCH_MS, this.patience.timeoutMs));
    const limit = AbortSignal.any([others.signal, signal ?? others.signal]);
    const probes = this.urls.map(async (url, index) => {
      const outcome = await this.attempt(url, { method: 'GET', op: 'GETFILESTATUS', path: '/', doing, signal: limit });
      if ('message' in outcome && isPassing(outcome)) throw new Error(outcome.message);
      return index;
    });
    const found = await Promise.any(probes).catch(() => this.active);
    clearTimeout(timer);
    others.abort();
    return found;
  }

  /** A new delegation token, as a URL string. Without a renewer, it is the caller's to renew. */
  async newToken({ doing, signal }: Pick<Call, 'doing' | 'signal'>, renewer?: string): Promise<string> {
    const [service] = await this.identity.services();
    const query = { renewer, kind: HDFS_TOKEN_KIND, service };
    const call = { method: 'GET', op: 'GETDELEGATIONTOKEN', path: '/', token: false, doing, signal, query } as const;
    const { Token } = await this.call<{ Token: { urlString: string } | null }>(call);
    if (Token) return Token.urlString;
    throw new TshellError('NO_TOKEN', `Cannot ${doing}: the NameNode gives no delegation tokens.`, {
      fault: 'cluster',
    });
  }

  /** DataNodes take only tokens. Left to itself, the NameNode would make and journal a new one for every transfer. */
  async transferToken(call: Call): Promise<string | undefined> {
    if (!(await this.identity.logsIn())) return undefined;
    if (this.own && Date.now() < this.own.until) return this.own.token;
    const token = await this.newToken(call).catch((error: unknown) => {
      if (codeOf(error) !== 'NO_TOKEN') throw error;
      return undefined;
    });
    this.own = { token, until: Date.now() + OWN_TOKEN_MS };
    return token;
  }

  private async attempt(url: string, call: Call): Promise<{ status: number; body: unknown } | Refusal> {
    const { timeoutMs } = this.patience;
    const path = call.path.split('/').map(encodeURIComponent).join('/');
    const query = Object.entries({ op: call.op, ...call.query })
      .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${encodeURIComponent(value)}`))
      .join('&');
    const response = await this.identity.ask(
      call.method,
      `${url}/webhdfs/v1${path}?${query}`,
      { timeoutMs, signal: call.signal },
      call.token,
    );
    const { statusCode: status = 0, headers } = response;
    if (status >= 300 && status !== 307) return refusalOf(response, timeoutMs);
    const text = await textOf(response, timeoutMs);
    if (status === 307) return { status, body: { Location: headers.location } };
    if (text === '' || text.startsWith('{')) return { status, body: JSON.parse(text || '{}') };
    return { status, exception: '', message: `with ${headers['content-type'] ?? 'a page'}` };
  }
}

function unreachable({ doing }: Call, reasons: Map<string, string>): TshellError {
  const lines = [...reasons].map(([url, reason]) => `\n  ${url}: ${reason}`).join('');
  return new TshellError('HDFS_UNREACHABLE', `Cannot ${doing}: no active NameNode answers.${lines}`, {
    fault: 'cluster',
    remedy:
      certificateRemedy(lines) ??
      "tshell uses the NameNode's web port (dfs.namenode.http-address). Check that HDFS is up and that this " +
        'machine can reach that port, or name it yourself: webhdfs://HOST:PORT/path.',
  });
}
