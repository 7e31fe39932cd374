/** Keeps the model of a live application. The scheduler records jobs and tasks itself; this records the rest. */
import { userInfo } from 'node:os';
import { describeSettings } from '../config/describe.ts';
import { setting } from '../config/settings.ts';
import type { Dependencies } from '../deps/serve.ts';
import type { Driver } from '../driver/driver.ts';
import { effectiveClasspath } from '../jvm/classpath/entries.ts';
import type { Rpc } from '../net/rpc.ts';
import type { ClusterStatus } from '../plan/events.ts';
import { executorService } from '../plan/executor-api.ts';
import { type Happening, RECORDS_VERSION } from '../plan/records.ts';
import { logLinkService } from '../plan/web-api.ts';
import { Model } from './model.ts';

/** A frozen executor must not hold up a page. */
const USAGE_WAIT_MS = 1000;

export class Observer {
  readonly model: Model;
  readonly owner: string;
  /** The AM, which knows where containers' logs are. */
  master: Rpc | undefined;
  private status: ClusterStatus | undefined;
  private dependencyVersion = -1;
  private sampledAt = 0;

  constructor(
    private readonly driver: Driver,
    private readonly dependencies: Dependencies,
  ) {
    const { settings, hadoop } = driver.environment;
    this.owner = hadoop?.user ?? process.env.USER ?? userInfo().username;
    this.model = new Model(settings);
  }

  start(): void {
    this.driver.recorder.listen((record) => this.model.add(record));
    this.introduce();
    this.driver.onExecutor(({ info }) => {
      this.record({ type: 'executorAdded', executor: info });
      if (info.containerId) void this.linkLogs(info.id, info.containerId);
    });
  }

  /** Whether anything has happened since the last sample. */
  get hasNews(): boolean {
    return this.model.lastAt > this.sampledAt || this.dependencies.snapshot().version !== this.dependencyVersion;
  }

  record(happening: Happening): void {
    this.driver.recorder.add(happening);
  }

  /** Again whenever the id or the queue has changed, as they do once YARN has accepted the application. */
  introduce(): void {
    const { settings } = this.driver.environment;
    const status = this.driver.status();
    const { applicationId: id = '', master, queue } = status;
    if (this.status && this.status.applicationId === status.applicationId && this.status.queue === queue) return;
    this.status = status;
    const own = { name: setting(settings, 'app.name'), user: this.owner, isPrivate: setting(settings, 'acls.enable') };
    const application = { id, master, queue, ...own, settings: describeSettings(settings) };
    this.record({ type: 'application', version: RECORDS_VERSION, application });
  }

  private async linkLogs(id: string, containerId: string): Promise<void> {
    const url = await this.master?.call(logLinkService, 'logUrl', containerId).catch(() => null);
    if (url) this.record({ type: 'executorLogs', id, url });
  }

  /** Records what has no event of its own. */
  async sample(): Promise<void> {
    this.introduce();
    const snapshot = this.dependencies.snapshot();
    if (snapshot.version !== this.dependencyVersion) this.recordDependencies(snapshot);
    const signal = AbortSignal.timeout(USAGE_WAIT_MS);
    const calls = this.driver.executors().map(({ rpc }) => rpc.call(executorService, 'usage', undefined, signal));
    const executors = (await Promise.allSettled(calls)).flatMap((call) =>
      call.status === 'fulfilled' ? call.value : [],
    );
    if (executors.length > 0) this.record({ type: 'usage', executors, cache: this.driver.recorder.cache() });
    this.sampledAt = this.model.lastAt;
  }

  private recordDependencies(snapshot: ReturnType<Dependencies['snapshot']>): void {
    const { settings, cwd, hadoop } = this.driver.environment;
    const side = { id: 'driver', settings, hadoop, isContainer: false, cwd, env: process.env };
    const artifacts = snapshot.artifacts.map((artifact) => ({ ...artifact, path: artifact.name }));
    const shipped = ({ kind, name, origin, size, hash }: (typeof artifacts)[number]) => ({
      kind,
      name,
      origin,
      size,
      hash,
    });
    const classpath = effectiveClasspath({ ...snapshot, artifacts }, side).map(({ artifact, name, path, source }) =>
      artifact ? shipped(artifact) : { kind: source, name, origin: path },
    );
    this.record({
      type: 'dependencies',
      classpath,
      others: artifacts.filter(({ kind }) => kind !== 'jar').map(shipped),
    });
    this.dependencyVersion = snapshot.version;
  }
}
