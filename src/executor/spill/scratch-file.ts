import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, TshellError } from '../../errors/error.ts';

const CHUNK_BYTES = 256 * 1024;

/** A file on the executor's local disk that is written at its end and read anywhere. */
export class ScratchFile {
  readonly path: string;
  /** Bytes appended so far. */
  size = 0;
  private fd: number | undefined;
  /** Small pieces wait here, so that thousands of short segments cost a few system calls. */
  private waiting: Uint8Array[] = [];
  private waitingBytes = 0;

  constructor(path: string) {
    this.path = path;
    this.fd = this.explained(() => openSync(path, 'w+', 0o600));
  }

  /** The caller must leave `bytes` unchanged afterwards. */
  append(bytes: Uint8Array): void {
    if (bytes.length >= CHUNK_BYTES / 8) {
      this.flush();
      this.write(bytes);
    } else {
      this.waiting.push(bytes);
      this.waitingBytes += bytes.length;
      if (this.waitingBytes >= CHUNK_BYTES) this.flush();
    }
    this.size += bytes.length;
  }

  /** The bytes from `start` up to `end`, in fresh chunks. */
  *read(start: number, end: number): Generator<Uint8Array> {
    this.flush();
    for (let at = start; at < end; ) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - at));
      const count = readSync(this.descriptor(), chunk, 0, chunk.length, at);
      if (count === 0) throw new TshellError('SPILL_LOST', `The scratch file ${this.path} was cut short.`);
      at += count;
      yield chunk.subarray(0, count);
    }
  }

  /** Writes what is waiting and leaves the file on disk. */
  close(): void {
    this.flush();
    this.release();
  }

  remove(): void {
    this.release();
    rmSync(this.path, { force: true });
  }

  private release(): void {
    const { fd } = this;
    this.fd = undefined;
    this.waiting = [];
    if (fd !== undefined) closeSync(fd);
  }

  private flush(): void {
    if (this.waitingBytes === 0) return;
    this.write(Buffer.concat(this.waiting, this.waitingBytes));
    this.waiting = [];
    this.waitingBytes = 0;
  }

  private write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) at += this.explained(() => writeSync(this.descriptor(), bytes, at));
  }

  private descriptor(): number {
    if (this.fd === undefined) throw new Error(`${this.path} was used after it was closed.`);
    return this.fd;
  }

  private explained<T>(call: () => T): T {
    try {
      return call();
    } catch (cause) {
      if (codeOf(cause) !== 'ENOSPC' && codeOf(cause) !== 'EDQUOT') throw cause;
      throw new TshellError('DISK_FULL', `No room is left in ${dirname(this.path)} for shuffled and spilled data.`, {
        remedy: 'Free some space or use more executors. Locally, local.dir chooses another disk.',
        cause,
      });
    }
  }
}
