/** Java's `ipc.maximum.response.length`. Text from a web server, read as a length, is far above it. */
const MAX_RESPONSE_BYTES = 128 * 2 ** 20;

export function framed(parts: Uint8Array[]): Buffer {
  const frame = Buffer.concat([Buffer.alloc(4), ...parts]);
  frame.writeUInt32BE(frame.length - 4);
  return frame;
}

/** Cuts a stream of bytes into frames, each of which has its 32-bit length in front. */
export class FrameReader {
  private chunks: Buffer[] = [];
  private buffered = 0;

  *add(chunk: Buffer): Generator<Buffer> {
    this.chunks.push(chunk);
    this.buffered += chunk.length;
    while (this.buffered >= 4) {
      const length = Buffer.concat(this.chunks, 4).readUInt32BE();
      if (length > MAX_RESPONSE_BYTES) throw new Error(`it announced ${length} bytes`);
      if (this.buffered < 4 + length) return;
      const data = Buffer.concat(this.chunks);
      this.chunks = [data.subarray(4 + length)];
      this.buffered -= 4 + length;
      yield data.subarray(4, 4 + length);
    }
  }
}
