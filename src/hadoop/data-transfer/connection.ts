import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { type Limits, within } from '../webhdfs/http.ts';

const WINDOW_BYTES = 256 * 1024;
/** Short, because there is another way to the data. */
const CONNECT_TIMEOUT_MS = 3000;

/**
 * A socket that is read in pieces of known length. It receives into one window, and only when that is used up, so the
 * system's own buffer does the reading ahead.
 */
export class Connection {
  private readonly socket: Socket;
  private readonly window = Buffer.allocUnsafeSlow(WINDOW_BYTES);
  private start = 0;
  private end = 0;
  private wake = (): void => {};

  constructor(
    host: string,
    port: number,
    private readonly limits: Limits,
  ) {
    const callback = (length: number): boolean => {
      this.start = 0;
      this.end = length;
      this.wake();
      return false;
    };
    this.socket = connect({ host, port, noDelay: true, onread: { buffer: this.window, callback } });
    const abort = () => this.socket.destroy(new Error('cancelled'));
    limits.signal?.addEventListener('abort', abort);
    // An error is followed by `close`, and is then found in `errored`.
    this.socket.on('error', () => {});
    this.socket.on('close', () => {
      limits.signal?.removeEventListener('abort', abort);
      this.wake();
    });
  }

  async opened(): Promise<void> {
    await within(Math.min(CONNECT_TIMEOUT_MS, this.limits.timeoutMs), this.socket, once(this.socket, 'connect'));
  }

  send(bytes: Uint8Array): void {
    this.socket.write(bytes);
  }

  /** The next `length` bytes, in a buffer of their own. */
  async take(length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length; ) {
      if (this.start === this.end) await this.receive();
      const count = this.window.copy(bytes, filled, this.start, this.end);
      this.start += count;
      filled += count;
    }
    return bytes;
  }

  close(): void {
    this.socket.destroy();
  }

  private async receive(): Promise<void> {
    const { socket } = this;
    if (socket.destroyed) throw socket.errored ?? new Error('the DataNode hung up');
    const woken = new Promise<void>((resolve) => {
      this.wake = resolve;
    });
    socket.resume();
    await within(this.limits.timeoutMs, socket, woken);
  }
}
