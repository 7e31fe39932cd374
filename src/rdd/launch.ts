import { Worker } from 'node:worker_threads';
import { distFile } from '../config/layout.ts';
import { CODE_RANGE_MB } from '../config/memory.ts';
import type { Address } from '../net/channel.ts';
import { createLinkEnds, type LinkEnd, markPeerGone } from '../net/thread-link.ts';
import type { Environment } from '../plan/hosts.ts';

export interface DriverThreadData {
  readonly environment: Environment;
  readonly client: LinkEnd;
  readonly events?: LinkEnd;
  /** In cluster mode, the AM that this driver runs beside. */
  readonly master?: { readonly applicationId: string; readonly address: Address; readonly secret: Uint8Array };
}

/**
 * Starts the driver in a thread of its own, and with it the executors. `client` is for the thread that runs the user's
 * code. Events go to `events` if given, and otherwise to `client`.
 */
export function launchDriver(
  environment: Environment,
  events?: LinkEnd,
  master?: DriverThreadData['master'],
): { worker: Worker; client: LinkEnd } {
  const [client, theirs] = createLinkEnds();
  const workerData: DriverThreadData = { environment, client: theirs, events, master };
  const worker = new Worker(distFile('driver-thread.cjs'), {
    workerData,
    resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB },
    transferList: events ? [theirs.port, events.port] : [theirs.port],
    // The program's own loaders and preloads are not for the driver.
    execArgv: [],
  });
  worker.on('exit', () => markPeerGone(client));
  return { worker, client };
}
