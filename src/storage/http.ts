/** `http:` and `https:`: single files, for reading. Redirects and the usual proxy variables are followed. */
import { pipeline, type Readable } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import axios, { type AxiosResponse } from 'axios';
import { isTshellError, TshellError } from '../errors/error.ts';
import { certificateRemedy, chunksOf, secureAgent, within } from '../hadoop/webhdfs/http.ts';
import { reasonOf } from '../hadoop/webhdfs/name-nodes.ts';
import type { FileSystem, Location } from './file-system.ts';
import { formatLocation } from './location.ts';
import { slice } from './slice.ts';

type Response = AxiosResponse<Readable>;

const NOT_THERE = [404, 410];
const MAX_REDIRECTS = 20;
const PAST_THE_END = 416;

function failure(location: Location, error: unknown, signal?: AbortSignal): unknown {
  if (signal?.aborted) return signal.reason;
  if (isTshellError(error)) return error;
  const reason = reasonOf(error).replace(/^aborted$/, 'the connection broke before the end of the file');
  return new TshellError('IO_FAILED', `Cannot read ${formatLocation(location)}: ${reason}.`, {
    remedy: certificateRemedy(reason),
  });
}

function refusal(location: Location, { status, statusText }: Response): TshellError {
  const code = NOT_THERE.includes(status)
    ? 'NOT_FOUND'
    : [401, 403].includes(status)
      ? 'PERMISSION_DENIED'
      : 'IO_FAILED';
  const answer = `${status} ${statusText}`.trim();
  return new TshellError(code, `Cannot read ${formatLocation(location)}: the server answered ${answer}.`, {
    remedy: status === 401 ? `Put the login in the address: ${location.scheme}://USER:PASSWORD@HOST/path.` : undefined,
  });
}

/** Servers label a stored `.gz` file as encoded too, and that one is for its reader to unpack. */
function encodingOf({ path }: Location, { headers }: Response): string | undefined {
  const encoding = String(headers['content-encoding'] ?? 'identity').toLowerCase();
  return encoding === 'identity' || (encoding.endsWith('gzip') && /\.t?gz$/i.test(path)) ? undefined : encoding;
}

function contentRange({ status, headers }: Response): { start: number; size: number | null } | undefined {
  const match = status === 206 && /^bytes (\d+)-\d+\/(\d+)?/.exec(String(headers['content-range']));
  return match ? { start: Number(match[1]), size: match[2] ? Number(match[2]) : null } : undefined;
}

export function httpFileSystem(timeoutMs: number, ca?: string): FileSystem {
  function get(location: Location, range: string | undefined, signal?: AbortSignal): Promise<Response> {
    // axios's own timeout would stay on the socket, and cut off a reader that is merely slow.
    const late = new AbortController();
    const response = axios.get(location.url ?? formatLocation(location), {
      adapter: 'http',
      httpsAgent: ca && secureAgent(ca),
      responseType: 'stream',
      maxRedirects: MAX_REDIRECTS,
      headers: {
        Accept: '*/*',
        'Accept-Encoding': 'identity',
        'User-Agent': 'tshell',
        Range: range && `bytes=${range}`,
      },
      // Its own unpacking takes a stream that is cut short for a whole one.
      decompress: false,
      validateStatus: null,
      signal: signal ? AbortSignal.any([signal, late.signal]) : late.signal,
    });
    return within(timeoutMs, { destroy: (error) => late.abort(error) }, response).catch((error: unknown) => {
      throw late.signal.reason ?? error;
    });
  }

  async function* read(
    location: Location,
    start: number,
    end: number,
    signal?: AbortSignal,
  ): AsyncGenerator<Uint8Array> {
    const last = end < Number.MAX_SAFE_INTEGER ? end - 1 : '';
    let response = await get(location, start === 0 && last === '' ? undefined : `${start}-${last}`, signal);
    if (encodingOf(location, response) && response.status !== 200) {
      // A range of packed bytes is no range of the file.
      response.data.destroy();
      response = await get(location, undefined, signal);
    }
    try {
      if (response.status === PAST_THE_END) return;
      if (response.status >= 300) throw refusal(location, response);
      const encoding = encodingOf(location, response);
      const unpack = encoding && (encoding === 'br' ? createBrotliDecompress() : createUnzip());
      const body = unpack ? pipeline(response.data, unpack, () => {}) : response.data;
      const range = contentRange(response);
      const from = range?.start ?? 0;
      if (from > start) throw new Error(`the server sent the bytes from ${from} when asked for those from ${start}`);
      let at = start;
      for await (const chunk of slice(chunksOf(body, timeoutMs), start - from, end - from)) {
        at += chunk.length;
        yield chunk;
      }
      // A server may send less of a range than it was asked for.
      if (range?.size && at < Math.min(end, range.size)) {
        if (at === start) throw new Error('the server sent an empty range');
        yield* read(location, at, end, signal);
      }
    } finally {
      response.data.destroy();
    }
  }

  const unsupported = (what: string) => (location: Location) => {
    throw new TshellError(
      'UNSUPPORTED',
      `Cannot ${what} ${formatLocation(location)}: over HTTP, files can only be read.`,
    );
  };

  return {
    /** Asks for one byte. HEAD would not show whether ranges work, and signed addresses refuse it. */
    async stat(location, { signal } = {}) {
      const response = await get(location, '0-0', signal).catch((error: unknown) => {
        throw failure(location, error, signal);
      });
      response.data.destroy();
      const { status, headers } = response;
      if (NOT_THERE.includes(status)) return undefined;
      if (status >= 300 && status !== PAST_THE_END) throw refusal(location, response);
      const file = { location, isDirectory: false, modifiedMs: Date.parse(headers['last-modified']) || 0 };
      if (status === PAST_THE_END) return { ...file, size: 0, seekable: true };
      if (encodingOf(location, response)) return { ...file, size: null, seekable: false };
      const size = contentRange(response)?.size ?? null;
      if (status === 206) return { ...file, size, seekable: size !== null };
      return { ...file, size: headers['content-length'] ? Number(headers['content-length']) : null, seekable: false };
    },
    async *read(location, { start = 0, end = Number.POSITIVE_INFINITY, signal } = {}) {
      try {
        if (start < end) yield* read(location, start, end, signal);
      } catch (error) {
        throw failure(location, error, signal);
      }
    },
    blocks: async () => [],
    list: unsupported('list'),
    write: unsupported('write'),
    mkdirs: unsupported('create'),
    rename: unsupported('rename'),
    remove: unsupported('remove'),
  };
}
