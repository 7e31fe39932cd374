/**
 * `file:` as a task on YARN sees it: the driver's disk, whichever node the task runs on. Bytes travel over the
 * executor's connection to the driver, unless the node has the very same file (a shared mount, or the same machine).
 */
import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { defineService, type Rpc } from '../net/rpc.ts';
import type { Bytes, FileStatus, FileSystem } from './file-system.ts';
import { localFileSystem } from './local.ts';

export const driverDiskService = defineService<{
  stat(path: string): FileStatus | undefined;
  list(path: string): FileStatus[];
  identify(path: string): string | undefined;
  /** Short only at the end of the file. */
  read(range: { path: string; start: number; end: number }): Uint8Array;
  /** The first piece replaces the file, and each later one is added to it. */
  write(piece: { path: string; isFirst: boolean; bytes: Uint8Array }): void;
  mkdirs(path: string): void;
  rename(paths: { from: string; to: string }): void;
  remove(target: { path: string; recursive?: boolean }): boolean;
}>('driverDisk');

const PIECE_BYTES = 2 ** 20;
const PIECES_AHEAD = 3;

/** Equal on two machines only for one and the same file. `undefined` if it cannot be read here. */
export async function identify(path: string): Promise<string | undefined> {
  try {
    await access(path, constants.R_OK);
    const { ino, size, mtimeNs } = await stat(path, { bigint: true });
    return `${ino} ${size} ${mtimeNs}`;
  } catch {
    return undefined;
  }
}

async function* fetchPieces(driver: Rpc, path: string, start: number, end: number, signal?: AbortSignal) {
  const asked: Promise<Uint8Array>[] = [];
  // Most files end within their first piece, so the next ones are asked for only after it.
  for (let next = start, ahead = 1; ; ahead = PIECES_AHEAD) {
    for (; asked.length < ahead && next < end; next += PIECE_BYTES) {
      const range = { path, start: next, end: Math.min(end, next + PIECE_BYTES) };
      const piece = driver.call(driverDiskService, 'read', range, signal);
      piece.catch(() => {});
      asked.push(piece);
    }
    const piece = await asked.shift();
    if (piece?.length) yield piece;
    if (!piece || piece.length < PIECE_BYTES) return;
  }
}

/** The next piece is made while the last is on its way. Only one is sent at a time, which keeps their order. */
async function sendPieces(driver: Rpc, path: string, data: Bytes, signal?: AbortSignal): Promise<void> {
  let sending: Promise<void> | undefined;
  const send = async (piece: Uint8Array): Promise<void> => {
    // A view would take its whole buffer along.
    const bytes = piece.length === piece.buffer.byteLength ? piece : new Uint8Array(piece);
    await sending;
    sending = driver.call(driverDiskService, 'write', { path, isFirst: !sending, bytes }, signal);
    sending.catch(() => {});
  };
  try {
    for await (const chunk of data) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) await send(chunk.subarray(at, at + PIECE_BYTES));
    }
    if (!sending) await send(new Uint8Array());
  } finally {
    // After a failure too, or a late piece could bring back a file that the caller has removed.
    await sending;
  }
}

export function driverDisk(driver: Rpc): FileSystem {
  return {
    stat: ({ path }, options) => driver.call(driverDiskService, 'stat', path, options?.signal),
    async *list({ path }, options) {
      yield await driver.call(driverDiskService, 'list', path, options?.signal);
    },
    blocks: async () => [],
    async *read(location, options = {}) {
      const { start = 0, end = Number.POSITIVE_INFINITY, signal } = options;
      const here = await identify(location.path);
      const isShared = here && here === (await driver.call(driverDiskService, 'identify', location.path, signal));
      yield* isShared
        ? localFileSystem.read(location, options)
        : fetchPieces(driver, location.path, start, end, signal);
    },
    write: ({ path }, data, options) => sendPieces(driver, path, data, options?.signal),
    mkdirs: ({ path }) => driver.call(driverDiskService, 'mkdirs', path),
    rename: (from, to) => driver.call(driverDiskService, 'rename', { from: from.path, to: to.path }),
    remove: ({ path }, options) => driver.call(driverDiskService, 'remove', { path, recursive: options?.recursive }),
  };
}
