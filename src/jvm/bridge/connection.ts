/** A thread's pipes to the JVM. Reads and writes block, which is what makes a call cost microseconds. */
import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { codeOf } from '../../errors/error.ts';
import type { Pipes } from '../protocol.ts';
import { decodeValues, Frame, type StandIns } from '../wire.ts';

export interface Reply {
  readonly kind: number;
  readonly values: unknown[];
}

const HEADER_BYTES = 4;
const BUFFER_BYTES = 2 ** 16;

export class Connection {
  /** The version of the classpath that the other end is using. */
  classpathVersion = -1;
  /** True from a request until its reply. Seen at any other time, it means that the caller was interrupted. */
  isBusy = false;
  private readonly requests: number;
  private readonly replies: number;
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };
  private readonly usual = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private buffer = this.usual;
  private start = 0;
  private end = 0;

  constructor(pipes: Pipes) {
    this.requests = openSync(pipes.requests, constants.O_WRONLY);
    this.replies = openSync(pipes.replies, constants.O_RDONLY);
  }

  close(): void {
    closeSync(this.requests);
    closeSync(this.replies);
  }

  /** `gone` means that the JVM had ended before any of the request was sent, and `died` that it ended since. */
  send(frame: Buffer): 'sent' | 'gone' | 'died' {
    this.isBusy = true;
    for (let sent = 0; sent < frame.length; ) {
      try {
        sent += writeSync(this.requests, frame, sent);
      } catch (error) {
        if (codeOf(error) === 'EPIPE') return sent ? 'died' : 'gone';
        if (codeOf(error) !== 'EINTR') throw error;
      }
    }
    return 'sent';
  }

  /** Prints what the call prints, and gives the next frame that is not output; `undefined` if the JVM has ended. */
  receive(standIns: StandIns): Reply | undefined {
    for (;;) {
      if (!this.fill(HEADER_BYTES)) return undefined;
      const length = HEADER_BYTES + this.buffer.readInt32BE(this.start);
      if (!this.fill(length)) return undefined;
      const kind = this.buffer[this.start + HEADER_BYTES];
      const values = decodeValues(this.buffer, this.start + HEADER_BYTES + 1, this.start + length, standIns);
      this.start += length;
      if (kind === Frame.stdout || kind === Frame.stderr) {
        const stream = kind === Frame.stdout ? 'stdout' : 'stderr';
        process[stream].write(this.decoders[stream].write(values[0] as Buffer));
      } else if (kind !== Frame.tick) {
        this.isBusy = kind === Frame.filled || kind === Frame.crowded;
        return { kind, values };
      }
    }
  }

  private fill(bytes: number): boolean {
    if (this.start === this.end || this.start + bytes > this.buffer.length) {
      const next = bytes > BUFFER_BYTES ? Buffer.allocUnsafeSlow(bytes) : this.usual;
      this.end = this.start === this.end ? 0 : this.buffer.copy(next, 0, this.start, this.end);
      this.start = 0;
      this.buffer = next;
    }
    while (this.end - this.start < bytes) {
      try {
        const read = readSync(this.replies, this.buffer, this.end, this.buffer.length - this.end, null);
        if (read === 0) return false;
        this.end += read;
      } catch (error) {
        if (codeOf(error) !== 'EINTR') throw error;
      }
    }
    return true;
  }
}
