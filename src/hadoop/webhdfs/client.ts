/** HDFS over its REST API. Paths are absolute and literal. */
import { codeOf } from '../../errors/error.ts';
import type { HadoopAccess } from '../conf/values.ts';
import type { Token } from '../security/credentials.ts';
import { download, type LocatedBlock, locateBlocks, upload } from './data-nodes.ts';
import { DirectReads } from './direct-reads.ts';
import type { Bytes } from './http.ts';
import { Identity } from './identity.ts';
import { type Call, NameNodes, type Patience } from './name-nodes.ts';
import { fromUrlString, toUrlString } from './tokens.ts';

export interface HdfsStatus {
  /** The name, in a listing. */
  readonly pathSuffix: string;
  readonly type: 'FILE' | 'DIRECTORY' | 'SYMLINK';
  readonly length: number;
  readonly blockSize: number;
  readonly replication: number;
  readonly modificationTime: number;
  readonly accessTime: number;
  readonly owner: string;
  readonly group: string;
  /** Octal, such as `755`. */
  readonly permission: string;
}

export interface WebHdfsOptions extends Partial<Patience> {
  /** The NameNodes' base URLs. */
  readonly urls: readonly string[];
  readonly access: HadoopAccess;
  /** What its tokens are for: `ha-hdfs:NAMESERVICE`, or the RPC port's address. */
  readonly tokenAddress: string;
  /** What goes before a path in messages: `hdfs://cluster`. */
  readonly label: string;
  /** Whether to try the DataNodes' transfer ports first. */
  readonly readsDirectly?: boolean;
  /** WebHDFS applies none of the client's configuration by itself. */
  readonly creation?: { readonly umask?: number; readonly replication?: number; readonly blockSize?: number };
}

type Options<T = unknown> = T & { readonly signal?: AbortSignal };
type Statuses = { FileStatuses: { FileStatus: HdfsStatus[] } };

export class WebHdfs {
  private readonly nameNodes: NameNodes;
  private readonly direct: DirectReads | undefined;

  constructor(private readonly options: WebHdfsOptions) {
    const { urls, access, tokenAddress, timeoutMs = 60_000, retryMs = 30_000 } = options;
    this.nameNodes = new NameNodes(urls, new Identity(access, tokenAddress), { timeoutMs, retryMs });
    this.direct = options.readsDirectly ? new DirectReads(this.nameNodes) : undefined;
  }

  /** `undefined` if nothing is there. */
  async status(path: string, { signal }: Options = {}): Promise<HdfsStatus | undefined> {
    try {
      const call = this.about('look at', 'GET', 'GETFILESTATUS', path, signal);
      return (await this.nameNodes.call<{ FileStatus: HdfsStatus }>(call)).FileStatus;
    } catch (error) {
      // A path that leads through a file is reported as a lack of permission.
      const isBelowFile = codeOf(error) === 'PERMISSION_DENIED' && /is not a directory/.test(String(error));
      if (codeOf(error) === 'NOT_FOUND' || isBelowFile) return undefined;
      throw error;
    }
  }

  /** A folder's entries, in pages of the NameNode's choosing (1,000 unless the site says otherwise). */
  async *list(path: string, { signal }: Options = {}): AsyncGenerator<HdfsStatus[]> {
    type Page = { DirectoryListing: { partialListing: Statuses; remainingEntries: number } };
    const call = this.about('list', 'GET', 'LISTSTATUS_BATCH', path, signal);
    for (let startafter: string | undefined; ; ) {
      const page = await this.nameNodes.call<Page>({ ...call, query: { startafter } }).catch((error: unknown) => {
        if (codeOf(error) !== 'HDFS_BAD_REQUEST' || startafter !== undefined) throw error;
      });
      if (!page) break;
      const entries = page.DirectoryListing.partialListing.FileStatuses.FileStatus;
      yield entries;
      startafter = entries.at(-1)?.pathSuffix;
      if (page.DirectoryListing.remainingEntries === 0 || !startafter) return;
    }
    // Releases before 2.8, and some gateways, list only all at once.
    yield (await this.nameNodes.call<Statuses>({ ...call, op: 'LISTSTATUS' })).FileStatuses.FileStatus;
  }

  async blocks(path: string, { signal }: Options = {}): Promise<readonly LocatedBlock[]> {
    const call = this.about('find the blocks of', 'GET', '', path, signal);
    return (await locateBlocks(this.nameNodes, call)).locatedBlocks;
  }

  /** `end` is exclusive. Either may lie past the end of the file. */
  async *read(path: string, options: Options<{ start?: number; end?: number }> = {}): AsyncGenerator<Buffer> {
    const { start = 0, end = Number.POSITIVE_INFINITY, signal } = options;
    const call = this.about('read', 'GET', 'OPEN', path, signal);
    const progress = { offset: start };
    if (this.direct) yield* this.direct.read(call, progress, end);
    yield* download(this.nameNodes, call, progress, end);
  }

  /** Creates parents and replaces a file. One that fails leaves a short file: write under another name, and rename. */
  write(
    path: string,
    data: Bytes,
    options: Options<{ permission?: string; replication?: number }> = {},
  ): Promise<void> {
    const { creation } = this.options;
    const { permission = this.masked(0o666), replication = creation?.replication, signal } = options;
    const query = { overwrite: true, permission, replication, blocksize: creation?.blockSize };
    return upload(this.nameNodes, { ...this.about('write', 'PUT', 'CREATE', path, signal), query }, data);
  }

  async mkdirs(path: string, options: Options<{ permission?: string }> = {}): Promise<void> {
    const { permission = this.masked(0o777), signal } = options;
    await this.nameNodes.call({ ...this.about('create', 'PUT', 'MKDIRS', path, signal), query: { permission } });
  }

  /** Atomic, and never moves `from` into a folder at `to`, as a rename without options would. */
  async rename(from: string, to: string, { overwrite, signal }: Options<{ overwrite?: boolean }> = {}): Promise<void> {
    let isInDoubt = false;
    try {
      await this.nameNodes.call({
        ...this.about('rename', 'PUT', 'RENAME', from, signal),
        doing: `rename ${this.options.label}${from} to ${to}`,
        query: { destination: to, renameoptions: overwrite ? 'OVERWRITE' : 'NONE' },
        onDoubt: () => {
          isInDoubt = true;
        },
      });
    } catch (error) {
      const wasDone = isInDoubt && codeOf(error) === 'NOT_FOUND' && (await this.status(to, { signal }));
      if (!wasDone) throw error;
    }
  }

  /** False if nothing was there. */
  async remove(path: string, { recursive = false, signal }: Options<{ recursive?: boolean }> = {}): Promise<boolean> {
    const call = { ...this.about('remove', 'DELETE', 'DELETE', path, signal), query: { recursive } };
    return (await this.nameNodes.call<{ boolean: boolean }>(call)).boolean;
  }

  async setPermission(path: string, permission: string, { signal }: Options = {}): Promise<void> {
    const call = this.about('set the permissions of', 'PUT', 'SETPERMISSION', path, signal);
    await this.nameNodes.call({ ...call, query: { permission } });
  }

  async setTimes(path: string, options: Options<{ accessTime?: number; modificationTime?: number }>): Promise<void> {
    const query = { accesstime: options.accessTime, modificationtime: options.modificationTime };
    await this.nameNodes.call({ ...this.about('set the times of', 'PUT', 'SETTIMES', path, options.signal), query });
  }

  /** The bytes of all files under a path, in one call. */
  async usage(path: string, { signal }: Options = {}): Promise<number> {
    const call = this.about('measure', 'GET', 'GETCONTENTSUMMARY', path, signal);
    return (await this.nameNodes.call<{ ContentSummary: { length: number } }>(call)).ContentSummary.length;
  }

  /** With the kind and the service under which YARN and Hadoop's Java client look for it. Needs a Kerberos login. */
  async delegationToken(renewer: string | undefined, { signal }: Options = {}): Promise<Token> {
    const doing = `get a delegation token for ${this.options.label}`;
    return fromUrlString(await this.nameNodes.newToken({ doing, signal }, renewer));
  }

  /** Only its renewer may. Gives the new time of expiry. */
  async renewToken(token: Token, { signal }: Options = {}): Promise<number> {
    const call = this.about('renew a token for', 'PUT', 'RENEWDELEGATIONTOKEN', '/', signal);
    return (
      await this.nameNodes.call<{ long: number }>({ ...call, token: false, query: { token: toUrlString(token) } })
    ).long;
  }

  async cancelToken(token: Token, { signal }: Options = {}): Promise<void> {
    const call = this.about('cancel a token for', 'PUT', 'CANCELDELEGATIONTOKEN', '/', signal);
    await this.nameNodes.call({ ...call, token: false, query: { token: toUrlString(token) } });
  }

  private masked(mode: number): string {
    return (mode & ~(this.options.creation?.umask ?? 0o022)).toString(8);
  }

  private about(verb: string, method: Call['method'], op: string, path: string, signal?: AbortSignal): Call {
    return { method, op, path, signal, doing: `${verb} ${this.options.label}${path}` };
  }
}
