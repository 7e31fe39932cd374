/** One file's bytes, as the formats see them. */
import type { FileSystem } from '../../storage/file-system.ts';
import { formatLocation } from '../../storage/location.ts';
import type { SourceFile } from './source.ts';

export type Chunks = AsyncIterable<Buffer>;

export interface Input {
  /** For messages. */
  readonly name: string;
  /** When it was listed. */
  readonly size: number | null;
  read(start: number, end?: number): Chunks;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function storedInput(fs: FileSystem, { location, size }: SourceFile, signal?: AbortSignal): Input {
  return {
    name: formatLocation(location),
    size,
    async *read(start, end = Infinity) {
      const range = { start, end: end === Infinity ? undefined : end, signal };
      for await (const chunk of fs.read(location, range)) yield asBuffer(chunk);
    },
  };
}

export function bufferedInput(name: string, bytes: Buffer): Input {
  return {
    name,
    size: bytes.length,
    async *read(start, end) {
      if (start < bytes.length) yield bytes.subarray(start, end);
    },
  };
}

export async function gather(chunks: Chunks): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

/**
 * From `start` to the end of the file, for a reader that will probably stop before `likelyEnd`. An open-ended request
 * would have the server push megabytes that nobody reads.
 */
export async function* readOn(input: Input, start: number, likelyEnd: number): Chunks {
  const end = likelyEnd >= (input.size ?? 0) ? Infinity : likelyEnd;
  let at = start;
  for await (const chunk of input.read(start, end)) {
    at += chunk.length;
    yield chunk;
  }
  if (at >= end) yield* input.read(at);
}

/** A stream whose next bytes can be looked at before they are taken. Whoever makes one closes it. */
export class Lookahead {
  private held: Buffer = Buffer.alloc(0);
  private readonly rest: AsyncIterator<Buffer>;

  constructor(chunks: Chunks) {
    this.rest = chunks[Symbol.asyncIterator]();
  }

  /** The next `length` bytes, or all that are left. */
  async peek(length: number): Promise<Buffer> {
    const parts = this.held.length ? [this.held] : [];
    try {
      for (let size = this.held.length; size < length; ) {
        const next = await this.rest.next();
        if (next.done) break;
        parts.push(next.value);
        size += next.value.length;
      }
    } finally {
      this.held = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    }
    return this.held.subarray(0, length);
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    this.held = this.held.subarray(bytes.length);
    return bytes;
  }

  /** What has arrived and has not been taken. */
  get buffered(): Buffer {
    return this.held;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Buffer> {
    try {
      if (this.held.length) yield await this.take(this.held.length);
      for (let next = await this.rest.next(); !next.done; next = await this.rest.next()) yield next.value;
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.rest.return?.();
  }
}
