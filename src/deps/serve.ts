/** The driver's list of artifacts. Changes happen one at a time, and take effect only when every executor has them. */
import { join } from 'node:path';
import { isTshellError, messageOf, TshellError } from '../errors/error.ts';
import type { DriverHost } from '../plan/hosts.ts';
import { threadOf } from '../plan/threads.ts';
import {
  type AddRequest,
  type Artifact,
  type ChangeReport,
  dependencyService,
  type Installed,
  NOTHING,
  programDependencyService,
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
  /** Of the cells, or of one of a session's programs. */
  snapshot(thread?: number): Snapshot;
  /** The newest snapshot as it lies on the driver's machine, once changes under way have ended. */
  current(): Promise<Installed>;
  add(request: AddRequest, signal?: AbortSignal): Promise<ChangeReport>;
  /** Called after each `add`, before its caller is told. */
  onAdded(listener: () => Promise<unknown>): void;
}

interface List {
  readonly snapshot: Snapshot;
  readonly installed: Installed;
}

export function serveDependencies(host: DriverHost): Dependencies {
  const store = new Store(join(host.workDir, 'deps'), host.environment.settings);
  const shipper = new Shipper(host, store);
  const stale = new StaleData();
  const stopping = new AbortController();
  const lists = new Map<number, List>();
  const listOf = (thread = 0): List => lists.get(thread) ?? lists.get(0) ?? { snapshot: NOTHING, installed: NOTHING };
  const listeners: (() => Promise<unknown>)[] = [];
  let latestVersion = 0;
  let queue: Promise<unknown> = Promise.resolve();

  function catchUp(executors: ReturnType<DriverHost['executors']>): void {
    const { snapshot } = listOf();
    if (!snapshot.artifacts.length || !executors.length) return;
    shipper
      .ship(snapshot, executors)
      .catch((error: unknown) => host.emit({ type: 'notice', level: 'warning', text: messageOf(error) }));
  }

  async function commit(thread: number, revision: Revision, signal: AbortSignal): Promise<ChangeReport> {
    const next = nextSnapshot(listOf(thread).snapshot, revision, latestVersion);
    const installed = await store.install(next);
    const present = host.executors();
    const isRemoval = revision.changes.every(({ outcome }) => outcome === 'removed');
    const executors = isRemoval ? present.length : await shipper.ship(next, present, signal);
    signal.throwIfAborted();
    lists.set(thread, { snapshot: next, installed });
    latestVersion = Math.max(latestVersion, next.version);
    catchUp(host.executors().filter(({ rpc }) => !present.some((executor) => executor.rpc === rpc)));
    const text = stale.after(
      revision.changes,
      next.version,
      host.retained().filter(({ rddId }) => threadOf(rddId) === thread),
    );
    if (text) host.emit({ type: 'notice', level: 'warning', text });
    return { changes: revision.changes, executors };
  }

  function change(
    thread: number,
    revise: (present: readonly Artifact[], signal: AbortSignal) => Promise<Revision>,
    cancel?: AbortSignal,
  ): Promise<ChangeReport> {
    const signal = cancel ? AbortSignal.any([cancel, stopping.signal]) : stopping.signal;
    const done = queue.then(async () =>
      commit(thread, await revise(listOf(thread).snapshot.artifacts, signal), signal),
    );
    queue = done.catch(() => {});
    return done;
  }

  const addAll = (thread: number, requests: readonly AddRequest[], cancel?: AbortSignal): Promise<ChangeReport> =>
    change(
      thread,
      async (present, signal) => {
        const { acquire } = await import('./acquire.ts');
        const incoming: Artifact[] = [];
        for (const request of requests) incoming.push(...(await acquire(request, { host, store, present, signal })));
        return withAdded(present, incoming);
      },
      cancel,
    );

  async function start(): Promise<void> {
    const requests = startupRequests(host.environment.settings);
    if (!requests.length) return;
    await addAll(0, requests).catch((cause: unknown) => {
      const remedy = isTshellError(cause) ? cause.remedy : undefined;
      const message = `Cannot add the start-up dependencies. ${messageOf(cause)}`;
      throw new TshellError('STARTUP_DEPENDENCIES', message, { fault: 'usage', remedy });
    });
  }

  const ready = start();
  // Whoever needs the dependencies awaits this, and reports the failure.
  ready.catch(() => {});
  const current = (thread: number): Promise<Installed> =>
    Promise.all([ready, queue]).then(() => listOf(thread).installed);
  const remove = (thread: number, name: string, signal: AbortSignal): Promise<ChangeReport> =>
    change(thread, async (present) => withRemoved(present, name), signal);
  const deps: Dependencies = {
    ready,
    snapshot: (thread) => listOf(thread).snapshot,
    current: () => current(0),
    async add(request, signal) {
      const report = await addAll(0, [request], signal);
      await Promise.all(listeners.map((listener) => listener()));
      return report;
    },
    onAdded: (listener) => void listeners.push(listener),
  };

  host.client.serve(dependencyService, {
    add: deps.add,
    remove: (name, signal) => remove(0, name, signal),
    current: deps.current,
  });
  host.client.serve(programDependencyService, {
    add: ({ thread, request }, signal) => addAll(thread, [request], signal),
    remove: ({ thread, name }, signal) => remove(thread, name, signal),
    current,
    forget: (thread) => void lists.delete(thread),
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
