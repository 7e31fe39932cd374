import { TshellError } from '../errors/error.ts';

/** Bulk data moves in pieces far smaller than this; the limit bounds what one bad length can allocate. */
export const MAX_FRAME_BYTES = 2 ** 30;

const HEADER_BYTES = 4;

function checkLength(length: number): number {
  if (length <= MAX_FRAME_BYTES) return length;
  throw new TshellError('FRAME_TOO_LARGE', `A message of ${length} bytes is over the limit of ${MAX_FRAME_BYTES}.`, {
    remedy: 'Use more partitions, or read large data from a file inside the tasks.',
  });
}

/** Cuts a byte stream into length-prefixed frames, copying a frame only if it spans chunks. */
export class FrameReader {
  private chunks: Buffer[] = [];
  private buffered = 0;
  private wanted = HEADER_BYTES;
  private inBody = false;

  static header(length: number): Buffer {
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt32BE(checkLength(length));
    return header;
  }

  get isMidFrame(): boolean {
    return this.inBody || this.buffered > 0;
  }

  push(chunk: Buffer): Buffer[] {
    this.chunks.push(chunk);
    this.buffered += chunk.length;
    const frames: Buffer[] = [];
    while (this.buffered >= this.wanted) {
      const piece = this.take(this.wanted);
      if (this.inBody) frames.push(piece);
      this.wanted = this.inBody ? HEADER_BYTES : checkLength(piece.readUInt32BE());
      this.inBody = !this.inBody;
    }
    return frames;
  }

  private take(length: number): Buffer {
    const last = this.chunks[this.chunks.length - 1];
    const piece = this.chunks.length === 1 ? last.subarray(0, length) : Buffer.concat(this.chunks, length);
    this.buffered -= length;
    // A piece is taken as soon as it is whole, so whatever is left lies in the last chunk.
    this.chunks = this.buffered ? [last.subarray(last.length - this.buffered)] : [];
    return piece;
  }
}
