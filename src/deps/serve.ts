/** The driver's list of artifacts. Changes happen one at a time, and take effect only when every executor has them. */
import { join } from 'node:path';
import { isTshellError, messageOf, TshellError } from '../errors/error.ts';
import type { DriverHost } from '../plan/hosts.ts';
import {
  type AddRequest,
  type Artifact,
  type ChangeReport,
  dependencyService,
  type Installed,
  NOTHING,
  type Snapshot,
} from './artifact.ts';
import { nextSnapshot, type Revision, withAdded, withRemoved } from './catalog.ts';
import { Shipper } from './shipper.ts';
import { StaleData } from './stale.ts';
import { startupRequests } from './startup.ts';
import { Store } from './store.ts';

export interface Dependencies {
  /** Settles when what the settings name has been added. */
  readonly ready: Promise<void>;
  snapshot(): Snapshot;
  /** The newest snapshot as it lies on the driver's machine, once changes under way have ended. */
  current(): Promise<Installed>;
  add(request: AddRequest, signal?: AbortSignal): Promise<ChangeReport>;
}

export function serveDependencies(host: DriverHost): Dependencies {
  const store = new Store(join(host.workDir, 'deps'), host.environment.settings);
  const shipper = new Shipper(host, store);
  const stale = new StaleData();
  const stopping = new AbortController();
  let snapshot: Snapshot = NOTHING;
  let installed = NOTHING;
  let queue: Promise<unknown> = Promise.resolve();

  function catchUp(executors: ReturnType<DriverHost['executors']>): void {
    if (!snapshot.artifacts.length || !executors.length) return;
    shipper
      .ship(snapshot, executors)
      .catch((error: unknown) => host.emit({ type: 'notice', level: 'warning', text: messageOf(error) }));
  }

  async function commit(revision: Revision, signal: AbortSignal): Promise<ChangeReport> {
    const next = nextSnapshot(snapshot, revision);
    const local = await store.install(next);
    const present = host.executors();
    const isRemoval = revision.changes.every(({ outcome }) => outcome === 'removed');
    const executors = isRemoval ? present.length : await shipper.ship(next, present, signal);
    signal.throwIfAborted();
    snapshot = next;
    installed = local;
    catchUp(host.executors().filter(({ rpc }) => !present.some((executor) => executor.rpc === rpc)));
    const text = stale.after(revision.changes, next.version, host.retained());
    if (text) host.emit({ type: 'notice', level: 'warning', text });
    return { changes: revision.changes, executors };
  }

  function change(revise: (signal: AbortSignal) => Promise<Revision>, cancel?: AbortSignal): Promise<ChangeReport> {
    const signal = cancel ? AbortSignal.any([cancel, stopping.signal]) : stopping.signal;
    const done = queue.then(async () => commit(await revise(signal), signal));
    queue = done.catch(() => {});
    return done;
  }

  const addAll = (requests: readonly AddRequest[], cancel?: AbortSignal): Promise<ChangeReport> =>
    change(async (signal) => {
      const { acquire } = await import('./acquire.ts');
      const { artifacts: present } = snapshot;
      const incoming: Artifact[] = [];
      for (const request of requests) incoming.push(...(await acquire(request, { host, store, present, signal })));
      return withAdded(present, incoming);
    }, cancel);

  async function start(): Promise<void> {
    const requests = startupRequests(host.environment.settings);
    if (!requests.length) return;
    await addAll(requests).catch((cause: unknown) => {
      const remedy = isTshellError(cause) ? cause.remedy : undefined;
      const message = `Cannot add the start-up dependencies. ${messageOf(cause)}`;
      throw new TshellError('STARTUP_DEPENDENCIES', message, { fault: 'usage', remedy });
    });
  }

  const ready = start();
  // Whoever needs the dependencies awaits this, and reports the failure.
  ready.catch(() => {});
  const deps: Dependencies = {
    ready,
    snapshot: () => snapshot,
    current: () => Promise.all([ready, queue]).then(() => installed),
    add: (request, signal) => addAll([request], signal),
  };

  host.client.serve(dependencyService, {
    add: deps.add,
    remove: (name, signal) => change(async () => withRemoved(snapshot.artifacts, name), signal),
    current: deps.current,
  });
  host.onExecutor((executor) => {
    shipper.serve(executor);
    catchUp([executor]);
  });
  host.onStop(async () => {
    stopping.abort();
    await queue;
  });
  return deps;
}
