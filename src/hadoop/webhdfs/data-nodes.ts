/**
 * File contents. The NameNode names a DataNode for each transfer, and goes on naming a dead one for ten minutes, so
 * a transfer that fails asks again with that node excluded. A read carries on from the byte where it broke off.
 */
import { randomUUID } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { posix } from 'node:path';
import { codeOf, isTshellError, TshellError } from '../../errors/error.ts';
import { ask, type Bytes, certificateRemedy, chunksOf, Exchange } from './http.ts';
import { backOff, type Call, type NameNodes, reasonOf } from './name-nodes.ts';
import { isPassing, refusalError, refusalOf } from './refusal.ts';

export interface LocatedBlock {
  readonly startOffset: number;
  readonly block: {
    readonly blockPoolId: string;
    readonly blockId: number;
    readonly generationStamp: number;
    readonly numBytes: number;
  };
  readonly blockToken: { readonly urlString: string } | null;
  readonly locations: readonly {
    readonly hostName: string;
    readonly ipAddr: string;
    readonly xferPort: number;
    readonly infoPort: number;
    readonly infoSecurePort: number;
  }[];
}

interface LocatedBlocks {
  readonly locatedBlocks: readonly LocatedBlock[];
  readonly fileLength: number;
  readonly isUnderConstruction: boolean;
}

const NO_BLOCKS: LocatedBlocks = { locatedBlocks: [], fileLength: 0, isUnderConstruction: false };

export async function locateBlocks(nameNodes: NameNodes, call: Omit<Call, 'method' | 'op'>): Promise<LocatedBlocks> {
  type Answer = { LocatedBlocks: LocatedBlocks | null };
  try {
    const answer = await nameNodes.call<Answer>({ ...call, method: 'GET', op: 'GET_BLOCK_LOCATIONS' });
    return answer.LocatedBlocks ?? NO_BLOCKS;
  } catch (error) {
    // Gateways such as HttpFS do not tell.
    if (codeOf(error) === 'HDFS_BAD_REQUEST') return NO_BLOCKS;
    throw error;
  }
}

/** Chooses DataNodes for one transfer, and decides when to give up. */
class Chooser {
  private readonly excluded = new Set<string>();
  private failure: { url: URL; error: unknown; since: number } | undefined;
  private round = 0;

  constructor(
    private readonly nameNodes: NameNodes,
    private readonly call: Call,
  ) {}

  async choose(query?: Call['query']): Promise<string> {
    const excludedatanodes = [...this.excluded].join() || undefined;
    try {
      const token = await this.nameNodes.transferToken(this.call);
      const call = { ...this.call, token, query: { ...this.call.query, ...query, excludedatanodes } };
      return (await this.nameNodes.call<{ Location: string }>(call)).Location;
    } catch (error) {
      if (!excludedatanodes || codeOf(error) !== 'HDFS_FAILED') throw error;
      // No node is left.
      await this.startOver();
      return this.choose(query);
    }
  }

  /** Throws `error` itself unless another try could help. */
  async failed(location: string, error: unknown, offset?: number): Promise<void> {
    this.call.signal?.throwIfAborted();
    if (isTshellError(error)) throw error;
    const url = new URL(location);
    this.failure = { url, error, since: this.failure?.since ?? Date.now() };
    const name = await this.nameOf(url, offset);
    if (this.excluded.has(name)) await this.startOver();
    else this.excluded.add(name);
  }

  progressed(): void {
    this.failure = undefined;
    this.round = 0;
  }

  /** The NameNode knows a node by its IP address, and by its transfer port where a host has several. */
  private async nameOf({ hostname, port }: URL, offset?: number): Promise<string> {
    const query = { offset, length: 1 };
    const { locatedBlocks } =
      offset === undefined ? NO_BLOCKS : await locateBlocks(this.nameNodes, { ...this.call, query });
    const node = locatedBlocks[0]?.locations.find(
      ({ hostName, ipAddr, infoPort, infoSecurePort }) =>
        [hostName.toLowerCase(), ipAddr].includes(hostname) && [infoPort, infoSecurePort].includes(Number(port)),
    );
    if (node) return `${node.ipAddr}:${node.xferPort}`;
    return (await lookup(hostname, { family: 4 }).catch(() => ({ address: hostname }))).address;
  }

  private async startOver(): Promise<void> {
    const { failure } = this;
    const isHopeless = codeOf(failure?.error) === 'ENOTFOUND' || certificateRemedy(reasonOf(failure?.error));
    if (failure && (isHopeless || Date.now() - failure.since >= this.nameNodes.patience.retryMs)) {
      throw dataNodeError(this.call, failure.url, failure.error);
    }
    this.excluded.clear();
    await backOff(this.round++, this.call.signal);
  }
}

function dataNodeError({ doing }: Call, { host }: URL, error: unknown): TshellError {
  return new TshellError('HDFS_UNREACHABLE', `Cannot ${doing}: the DataNode ${host} failed (${reasonOf(error)}).`, {
    fault: 'cluster',
    remedy:
      certificateRemedy(reasonOf(error)) ??
      'File contents go straight to and from DataNodes: this machine must resolve their names and reach them.',
  });
}

/** How far a read has come, and where it must end once the file's length is known. */
export interface Progress {
  offset: number;
  promisedEnd?: number;
}

export async function* download(nameNodes: NameNodes, call: Call, from: Progress, end: number): AsyncGenerator<Buffer> {
  const limits = { timeoutMs: nameNodes.patience.timeoutMs, signal: call.signal, ca: nameNodes.identity.ca };
  const chooser = new Chooser(nameNodes, call);
  for (let { offset, promisedEnd } = from; offset < (promisedEnd ?? end); ) {
    const length = (promisedEnd ?? end) - offset;
    const location = await chooser
      .choose({ offset, length: length < Number.MAX_SAFE_INTEGER ? length : undefined })
      .catch((error: unknown) => {
        // Hadoop refuses to read at or past the end.
        if (promisedEnd === undefined && /Offset=\d+ out of the range/.test(reasonOf(error))) return undefined;
        throw error;
      });
    if (location === undefined) return;
    try {
      const response = await ask('GET', location, limits);
      if (response.statusCode !== 200) {
        const refusal = await refusalOf(response, limits.timeoutMs);
        if (/after EOF/.test(refusal.message) && promisedEnd === undefined) return;
        throw isPassing(refusal) || refusal.status >= 500
          ? new Error(refusal.message)
          : refusalError(refusal, call.doing);
      }
      const size = response.headers['content-length'];
      if (size !== undefined) promisedEnd ??= offset + Number(size);
      for await (const chunk of chunksOf(response, limits.timeoutMs)) {
        offset += chunk.length;
        chooser.progressed();
        yield chunk;
      }
      if (offset >= (promisedEnd ?? 0)) return;
      throw new TshellError('SHORT_READ', `Cannot ${call.doing}: it became shorter while it was being read.`);
    } catch (error) {
      await chooser.failed(location, error, offset);
    }
  }
}

/** Data can be sent only once, so only a failure to connect is retried. Gives the error if the node broke off. */
async function send(nameNodes: NameNodes, call: Call, data: Bytes): Promise<TshellError | undefined> {
  const limits = { timeoutMs: nameNodes.patience.timeoutMs, signal: call.signal, ca: nameNodes.identity.ca };
  const chooser = new Chooser(nameNodes, call);
  for (;;) {
    const location = await chooser.choose();
    const exchange = new Exchange('PUT', location, limits);
    try {
      await exchange.connect();
    } catch (error) {
      await chooser.failed(location, error);
      continue;
    }
    try {
      for await (const chunk of data) if (chunk.length > 0 && !(await exchange.send(chunk))) break;
      const response = await exchange.finish().catch((error: unknown) => {
        call.signal?.throwIfAborted();
        return dataNodeError(call, new URL(location), error);
      });
      if (isTshellError(response)) return response;
      if (response.statusCode === 201) return undefined;
      throw refusalError(await refusalOf(response, limits.timeoutMs), call.doing);
    } finally {
      exchange.abandon();
    }
  }
}

/**
 * A DataNode that refuses a large upload (a quota, a permission) hangs up, and its answer is often lost with the
 * connection. One byte sent to the same folder gets the same answer, whole.
 */
export async function upload(nameNodes: NameNodes, call: Call, data: Bytes): Promise<void> {
  const broken = await send(nameNodes, call, data);
  if (!broken) return;
  const probe = { ...call, path: posix.join(call.path, `../.${randomUUID()}._COPYING_`) };
  try {
    await send(nameNodes, probe, [new Uint8Array(1)]);
  } finally {
    await nameNodes.call({ path: probe.path, doing: call.doing, method: 'DELETE', op: 'DELETE' }).catch(() => {});
  }
  throw broken;
}
