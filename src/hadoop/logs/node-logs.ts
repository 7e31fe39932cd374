/** A container's logs from its NodeManager's web server, which has them until they are aggregated or expire. */
import type { IncomingMessage } from 'node:http';
import { isTshellError, TshellError } from '../../errors/error.ts';
import type { HadoopAccess } from '../conf/values.ts';
import { certificateRemedy, chunksOf, textOf } from '../webhdfs/http.ts';
import { webRequest } from '../webhdfs/login.ts';
import { reasonOf } from '../webhdfs/name-nodes.ts';
import { webScheme } from '../yarn/addresses.ts';

export interface LogFile {
  readonly name: string;
  readonly size: number;
}

export interface LogPiece {
  /** Where in the file the bytes start. */
  readonly offset: number;
  readonly bytes: Buffer;
}

const TIMEOUT_MS = 20_000;
const CONTENTS = 'LogContents:\n';

/** Jersey writes a list of one as that one. */
export const asList = <T>(value: T | T[] | null | undefined): T[] =>
  Array.isArray(value) ? value : value ? [value] : [];

export class NodeLogs {
  constructor(
    private readonly hadoop: HadoopAccess,
    private readonly container: { readonly containerId: string; readonly webAddress: string },
    private readonly signal?: AbortSignal,
  ) {}

  /** None if the node no longer has them. */
  async files(): Promise<LogFile[]> {
    type Entry = { logAggregationType: string; containerLogInfo?: Info | Info[] };
    type Info = { fileName: string; fileSize: string };
    const response = await this.get('');
    if (!response) return [];
    const body = JSON.parse(await textOf(response, TIMEOUT_MS)) as
      | Entry[]
      | { containerLogsInfo?: Entry | Entry[] }
      | null;
    return (Array.isArray(body) ? body : asList(body?.containerLogsInfo))
      .filter(({ logAggregationType }) => logAggregationType === 'LOCAL')
      .flatMap(({ containerLogInfo }) => asList(containerLogInfo))
      .map(({ fileName, fileSize }) => ({ name: fileName, size: Number(fileSize) }));
  }

  /** The whole file, or its last `tail` bytes. The server frames them with lines of its own, so they are cut by length. */
  async *read(name: string, tail?: number): AsyncGenerator<LogPiece> {
    const response = await this.get(`/${encodeURIComponent(name)}`, tail ? `?size=-${tail}` : '');
    if (!response) return;
    let header: Buffer | undefined = Buffer.alloc(0);
    let [offset, end] = [0, 0];
    for await (let bytes of chunksOf(response, TIMEOUT_MS)) {
      if (header) {
        header = Buffer.concat([header, bytes]);
        const start = header.indexOf(CONTENTS);
        if (start < 0) continue;
        end = Number(/^LogLength:(\d+)$/m.exec(header.toString('utf8', 0, start))?.[1] ?? 0);
        offset = tail ? Math.max(0, end - tail) : 0;
        bytes = header.subarray(start + CONTENTS.length);
        header = undefined;
      }
      bytes = bytes.subarray(0, end - offset);
      if (bytes.length > 0) yield { offset, bytes };
      offset += bytes.length;
      if (offset === end) return;
    }
  }

  async text(name: string, tail?: number): Promise<string> {
    const pieces: Buffer[] = [];
    for await (const { bytes } of this.read(name, tail)) pieces.push(bytes);
    return Buffer.concat(pieces).toString();
  }

  private async get(path: string, query = ''): Promise<IncomingMessage | undefined> {
    const { containerId, webAddress } = this.container;
    const url = `${webScheme(this.hadoop.conf)}://${webAddress}/ws/v1/node/containers/${containerId}/logs${path}${query}`;
    const fail = (why: string): TshellError =>
      new TshellError('NO_LOGS', `Cannot read the logs of ${containerId} from ${webAddress}: ${why}.`, {
        fault: 'cluster',
        remedy: certificateRemedy(why),
      });
    const response = await webRequest(this.hadoop, 'GET', url, { timeoutMs: TIMEOUT_MS, signal: this.signal }).catch(
      (error: unknown) => {
        this.signal?.throwIfAborted();
        throw isTshellError(error) ? error : fail(reasonOf(error));
      },
    );
    if (response.statusCode === 200) return response;
    response.resume();
    // A redirect leads to a log server, which reads the aggregated copy.
    if (response.statusCode === 404 || response.statusCode === 307) return undefined;
    throw fail(`it answered ${response.statusCode} ${response.statusMessage}`);
  }
}
