/**
 * A lock between processes that survives its holder's death. Each contender puts its name in a folder and then looks:
 * alone among the living, it holds the lock; otherwise it withdraws and tries again. Nobody removes a live
 * contender's name, so two can never both find themselves alone.
 */
import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { identify, isAlive } from './processes.ts';

export interface LockOptions {
  readonly signal?: AbortSignal;
  /** Called once, if another process has the lock. */
  readonly onWait?: (pid: number) => void;
}

function liveRival(folder: string, own: string): number | undefined {
  for (const name of readdirSync(folder).filter((entry) => entry !== own)) {
    const [pid, stamp] = name.split('.');
    if (isAlive({ pid: Number(pid), stamp })) return Number(pid);
    rmSync(join(folder, name), { force: true });
  }
  return undefined;
}

export async function withLock<T>(folder: string, options: LockOptions, work: () => Promise<T>): Promise<T> {
  const { pid, stamp } = identify(process.pid);
  const own = `${pid}.${stamp}.${randomUUID()}`;
  mkdirSync(folder, { recursive: true });
  for (let round = 0; ; round++) {
    options.signal?.throwIfAborted();
    writeFileSync(join(folder, own), '');
    try {
      const rival = liveRival(folder, own);
      if (rival === undefined) return await work();
      if (round === 0) options.onWait?.(rival);
    } finally {
      rmSync(join(folder, own), { force: true });
    }
    await sleep(100 + Math.random() * 200);
  }
}
