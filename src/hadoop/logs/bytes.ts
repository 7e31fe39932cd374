/** What both formats of aggregated logs are read with. */
import { pipeline, Readable } from 'node:stream';
import { createInflate } from 'node:zlib';

export interface LogChunk {
  readonly containerId: string;
  readonly name: string;
  readonly bytes: Buffer;
}

export type LogFilter = (containerId: string, name: string) => boolean;

export interface RandomAccess {
  readonly size: number;
  /** `end` is exclusive. */
  read(start: number, end: number): AsyncIterable<Buffer>;
}

/** Logs are passed on in pieces. What is taken whole is a name or an index. */
const MAX_TAKEN = 2 ** 27;

/** Takes exact counts of bytes from chunks of any size. */
export class ByteStream {
  private readonly chunks: AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(source: AsyncIterable<Buffer>) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  async hasMore(): Promise<boolean> {
    while (this.rest.length === 0) {
      const { done, value } = await this.chunks.next();
      if (done) return false;
      this.rest = value;
    }
    return true;
  }

  async *pass(count: number): AsyncGenerator<Buffer> {
    for (let left = count; left > 0; ) {
      if (!(await this.hasMore())) throw new Error('it is cut short');
      const piece = this.rest.subarray(0, left);
      this.rest = this.rest.subarray(piece.length);
      left -= piece.length;
      yield piece;
    }
  }

  async take(count: number): Promise<Buffer> {
    if (count > MAX_TAKEN) throw new Error(`it has a field of ${count} bytes`);
    const pieces: Buffer[] = [];
    for await (const piece of this.pass(count)) pieces.push(piece);
    return Buffer.concat(pieces);
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }
}

export async function bytesAt(file: RandomAccess, start: number, length: number): Promise<Buffer> {
  if (start < 0 || start + length > file.size) throw new Error('it is cut short');
  const stream = new ByteStream(file.read(start, start + length));
  return stream.take(length).finally(() => stream.close());
}

/** Hadoop's `gz` is zlib's framing, not gzip's. */
export function unpacked(source: AsyncIterable<Buffer>, codec: string): AsyncIterable<Buffer> {
  if (codec === 'none') return source;
  if (codec === 'gz') return pipeline(Readable.from(source), createInflate(), () => {});
  throw new Error(`it is compressed with ${codec}, and tshell reads only gz`);
}
