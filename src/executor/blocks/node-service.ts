/**
 * The NodeManager's shuffle service (yarn/shuffle-service), from an executor: leaving map output where it will look, and
 * reading through it the output of executors that have ended.
 */
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { TshellError } from '../../errors/error.ts';
import type { Address } from '../../net/channel.ts';
import { FrameReader } from '../../net/frames.ts';
import type { MapIndex } from './map-output.ts';

export const SHUFFLE_SERVICE = 'tshell_shuffle';

/** An executor whose own node has no port still reads from the others. */
export interface NodeService {
  readonly port: number | undefined;
  readonly applicationId: string;
}

const VERSION = 1;
const [NONCE_BYTES, TAG_BYTES, MAX_READ_BYTES] = [16, 16, 2 ** 20];
const [REQUEST, REPLY] = [0, 1];

/** What the service is given in place of the application's secret, so that it can do nothing else with it. */
export const serviceKey = (secret: Uint8Array): Buffer => createHmac('sha256', secret).update(SHUFFLE_SERVICE).digest();

/** From a container's environment; `undefined` if the service is not listening there, or speaks another version. */
export function servicePort(env: NodeJS.ProcessEnv): number | undefined {
  const data = Buffer.from(env[`NM_AUX_SERVICE_${SHUFFLE_SERVICE}`] ?? '', 'base64');
  return (data.length === 8 && data.readInt32BE() === VERSION && data.readInt32BE(4)) || undefined;
}

/** Beside the executor's scratch folder, in the application's own, which YARN keeps until the application ends. */
const publishedPath = (file: string, taskId: number): string =>
  join(dirname(dirname(file)), 'tshell-shuffle', String(taskId));

export function publish(file: string, taskId: number, index: MapIndex): void {
  const path = publishedPath(file, taskId);
  mkdirSync(dirname(path), { recursive: true });
  withdraw(file, taskId);
  if (index.fileBytes) linkSync(file, `${path}.data`);
  writeFileSync(`${path}.index`, index.bytes);
}

export function withdraw(file: string, taskId: number): void {
  for (const part of ['index', 'data']) rmSync(`${publishedPath(file, taskId)}.${part}`, { force: true });
}

function ivOf(direction: number, count: number): Buffer {
  const iv = Buffer.alloc(12).fill(direction, 0, 1);
  iv.writeUIntBE(count, 6, 6);
  return iv;
}

/** Replies come in the order of the requests. */
export class ServiceConnection {
  private readonly socket: Socket;
  private readonly key: Promise<Buffer>;
  private readonly failed: Promise<never>;
  private readonly waiting: ((frame: Buffer) => void)[] = [];
  private count = 0;

  constructor({ host, port }: Address, applicationId: string, secret: Uint8Array, timeoutMs: number) {
    const socket = connect({ host, port, timeout: timeoutMs, noDelay: true });
    this.socket = socket.on('timeout', () => socket.destroy(new Error(`no answer in ${timeoutMs / 1000} s`)));
    this.failed = new Promise((_, reject) => {
      const fail = (why: string): void =>
        reject(new TshellError('UNREACHABLE', `The shuffle service on ${host}:${port} failed: ${why}.`));
      socket.on('error', (error) => fail(error.message)).on('close', () => fail('it closed the connection'));
    });
    this.key = Promise.race([this.failed, this.greet(applicationId, secret).catch(() => this.failed)]);
    this.key.catch(() => {});
  }

  close(): void {
    this.socket.destroy();
  }

  /** A task's index and then its data count as one file. */
  async *read(taskId: number, start: number, end: number): AsyncIterable<Uint8Array> {
    for (let offset = start; offset < end; offset += MAX_READ_BYTES) {
      const bytes = await this.request(taskId, offset, Math.min(MAX_READ_BYTES, end - offset));
      if (!bytes.length) throw new TshellError('BLOCK_GONE', `The shuffle service has no output of task ${taskId}.`);
      yield bytes;
    }
  }

  private async greet(applicationId: string, secret: Uint8Array): Promise<Buffer> {
    const { socket } = this;
    while (socket.readableLength < NONCE_BYTES) {
      socket.read(NONCE_BYTES);
      await once(socket, 'readable');
    }
    const [theirs, ours] = [socket.read(NONCE_BYTES) as Buffer, randomBytes(NONCE_BYTES)];
    socket.write(Buffer.concat([Buffer.of(0, applicationId.length), Buffer.from(applicationId), ours]));
    const frames = new FrameReader();
    socket.on('data', (chunk: Buffer) => {
      try {
        for (const frame of frames.push(chunk)) this.waiting.shift()?.(frame);
      } catch (error) {
        socket.destroy(error as Error);
      }
    });
    return createHmac('sha256', serviceKey(secret)).update(theirs).update(ours).digest().subarray(0, 16);
  }

  private async request(taskId: number, offset: number, length: number): Promise<Buffer> {
    const key = await this.key;
    const count = this.count++;
    const request = Buffer.alloc(20);
    request.writeInt32BE(length, request.writeBigInt64BE(BigInt(offset), request.writeBigInt64BE(BigInt(taskId))));
    const cipher = createCipheriv('aes-128-gcm', key, ivOf(REQUEST, count));
    this.socket.write(Buffer.concat([cipher.update(request), cipher.final(), cipher.getAuthTag()]));
    const frame = await Promise.race([this.failed, new Promise<Buffer>((resolve) => this.waiting.push(resolve))]);
    const decipher = createDecipheriv('aes-128-gcm', key, ivOf(REPLY, count), { authTagLength: TAG_BYTES });
    const bytes = decipher.setAuthTag(frame.subarray(-TAG_BYTES)).update(frame.subarray(0, -TAG_BYTES));
    decipher.final();
    return bytes;
  }
}
