/** The driver's end of a transfer: it asks executors to install a snapshot, and serves the content that they pull. */
import { open } from 'node:fs/promises';
import { counted } from '../display/numbers.ts';
import { codeOf, messageOf, TshellError } from '../errors/error.ts';
import type { ConnectedExecutor, DriverHost } from '../plan/hosts.ts';
import { Progress } from '../storage/progress.ts';
import { blobService, installerService, type Snapshot } from './artifact.ts';
import type { Store } from './store.ts';

/** An executor that goes away is the scheduler's business, and no reason to refuse a change. */
export const isExecutorGone = (error: unknown): boolean => codeOf(error) === 'LINK_CLOSED';

interface Receiver {
  readonly has: Set<string | null>;
  progress?: Progress;
}

export class Shipper {
  private readonly receivers = new WeakMap<object, Receiver>();

  constructor(
    private readonly host: DriverHost,
    private readonly store: Store,
  ) {}

  serve({ rpc }: ConnectedExecutor): void {
    const receiver: Receiver = { has: new Set() };
    this.receivers.set(rpc, receiver);
    rpc.serve(blobService, {
      read: async ({ hash, offset, length }) => {
        if (!/^[0-9a-f]{64}$/.test(hash)) throw new Error(`${hash} is not a hash`);
        const file = await open(this.store.blobPath(hash));
        const { buffer, bytesRead } = await file
          .read(Buffer.allocUnsafe(length), 0, length, offset)
          .finally(() => file.close());
        receiver.progress?.add(bytesRead);
        return buffer.subarray(0, bytesRead);
      },
    });
  }

  /** Gives the number of executors that have the snapshot. */
  async ship(snapshot: Snapshot, executors: readonly ConnectedExecutor[], signal?: AbortSignal): Promise<number> {
    const to = executors.length === 1 ? `executor ${executors[0].info.id}` : counted(executors.length, 'executor');
    const progress = new Progress((event) => this.host.emit(event), `sending to ${to}`, 'bytes');
    const installs = executors.map(async ({ info, rpc }) => {
      const receiver = this.receivers.get(rpc) ?? { has: new Set() };
      const lacking = snapshot.artifacts.filter(({ hash }) => !receiver.has.has(hash));
      receiver.progress = progress;
      progress.total = lacking.reduce((sum, { size }) => sum + size, progress.total ?? 0);
      try {
        await rpc.call(installerService, 'install', snapshot, signal);
        for (const { hash } of lacking) receiver.has.add(hash);
        return true;
      } catch (cause) {
        if (isExecutorGone(cause)) return false;
        if (cause instanceof TshellError) throw cause;
        throw new TshellError('INSTALL_FAILED', `Executor ${info.id} on ${info.host} failed: ${messageOf(cause)}.`);
      }
    });
    return (await Promise.all(installs).finally(() => progress.end())).filter(Boolean).length;
  }
}
