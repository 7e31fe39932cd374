/** The driver's part: keeps the model, writes the event log, and answers for pages from the AM and on loopback. */

import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeSettings } from '../config/describe.ts';
import { isOnYarn, setting } from '../config/settings.ts';
import type { Dependencies } from '../deps/serve.ts';
import type { Driver } from '../driver/driver.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import { effectiveClasspath } from '../jvm/classpath/entries.ts';
import { type Page, plainPage } from '../net/page-server.ts';
import type { Rpc } from '../net/rpc.ts';
import type { ClusterStatus } from '../plan/events.ts';
import { executorService } from '../plan/executor-api.ts';
import { type Happening, RECORDS_VERSION } from '../plan/records.ts';
import { localPagesService, logLinkService, pageService } from '../plan/web-api.ts';
import { child } from '../storage/location.ts';
import { storageOf } from '../storage/storage.ts';
import { mayView, NEEDS_KEY, type OwnServer, serveOwn } from './access.ts';
import { defaultLogFolder, EventLogWriter } from './event-log.ts';
import { Model } from './model.ts';
import { pageAt } from './site.ts';

const FLUSH_MS = 2000;
/** An HDFS that does not answer must not keep the application from ending. */
const LAST_FLUSH_MS = 15_000;
/** A frozen executor must not hold up a page. */
const USAGE_WAIT_MS = 1000;
const PORT_TRIES = 16;

export class WebPart {
  private readonly model: Model;
  private readonly log: EventLogWriter | undefined;
  private readonly owner: string;
  private master: Rpc | undefined;
  private server: Promise<OwnServer> | undefined;
  private flushing: Promise<void> | undefined;
  private status: ClusterStatus | undefined;
  private dependencyVersion = -1;
  private sampledAt = 0;
  private hasWarned = false;
  private logName: string | undefined;

  constructor(
    private readonly driver: Driver,
    private readonly dependencies: Dependencies,
  ) {
    const { settings, hadoop } = driver.environment;
    this.owner = hadoop?.user ?? process.env.USER ?? userInfo().username;
    this.model = new Model(settings);
    this.log = setting(settings, 'eventLog.enabled') ? new EventLogWriter(storageOf(driver)) : undefined;
    driver.client.serve(localPagesService, { open: () => this.open() });
    if (!this.log && !setting(settings, 'ui.enabled')) return;

    driver.recorder.listen((record) => {
      this.model.add(record);
      this.log?.add(record);
    });
    this.introduce();
    driver.onExecutor(({ info }) => {
      this.record({ type: 'executorAdded', executor: info });
      if (info.containerId) void this.linkLogs(info.id, info.containerId);
    });
    driver.onStop(async () => (await this.server?.catch(() => undefined))?.close());
    if (!this.log) return;
    const timer = setInterval(() => this.flush(), FLUSH_MS).unref();
    driver.onStopping((outcome) => {
      clearInterval(timer);
      return Promise.race([this.endLog(outcome), sleep(LAST_FLUSH_MS, undefined, { ref: false })]);
    });
  }

  /** Serves the pages to an AM, which serves them to YARN's proxy. */
  attach(master: Rpc): void {
    this.master = master;
    master.serve(pageService, {
      page: async ({ path, base, user }) =>
        (await mayView(this.driver.environment.settings, this.owner, user))
          ? this.page(path, base)
          : plainPage(403, `${user ?? 'An anonymous viewer'} may not see this application: see ui.view.acls.`),
    });
  }

  private record(happening: Happening): void {
    this.driver.recorder.add(happening);
  }

  /** Again whenever the id or the queue has changed, as they do once YARN has accepted the application. */
  private introduce(): void {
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
  private async sample(): Promise<void> {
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
    const side = { id: 'driver', settings, hadoopConf: hadoop?.conf, isContainer: false, cwd, env: process.env };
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

  private async page(path: string, base: string): Promise<Page> {
    await this.sample();
    return pageAt(path, { model: this.model, base, isLive: true, now: Date.now() });
  }

  private async open(): Promise<string> {
    const { settings } = this.driver.environment;
    if (!setting(settings, 'ui.enabled')) {
      throw new TshellError('UI_DISABLED', 'The web pages are off.', { remedy: 'Start without ui.enabled=false.' });
    }
    const first = setting(settings, 'ui.port');
    const ports = { first, last: first && Math.min(65_535, first + PORT_TRIES) };
    const isPrivate = setting(settings, 'acls.enable');
    this.server ??= serveOwn({ host: '127.0.0.1', ports, portSetting: 'ui.port' }, async ({ path, base, hasKey }) =>
      isPrivate && !hasKey ? NEEDS_KEY : this.page(path, base),
    );
    const server = await this.server.catch((error) => {
      this.server = undefined;
      throw error;
    });
    return isPrivate ? server.urlWithKey : server.url;
  }

  private async endLog(outcome: 'succeeded' | 'failed'): Promise<void> {
    await Promise.all([this.flushing, this.sample()]);
    this.record({ type: 'applicationEnded', outcome });
    this.sampledAt = Infinity;
    await this.flush();
  }

  private flush(): Promise<void> {
    this.flushing ??= this.write()
      .catch((error) => {
        const text = `Cannot write the event log: ${messageOf(error)} Check eventLog.dir.`;
        if (!this.hasWarned) this.driver.emit({ type: 'notice', level: 'warning', text });
        this.hasWarned = true;
      })
      .finally(() => {
        this.flushing = undefined;
      });
    return this.flushing;
  }

  private async write(): Promise<void> {
    const { settings } = this.driver.environment;
    const storage = storageOf(this.driver);
    // An idle application adds nothing to its log.
    const isNews =
      this.model.lastAt > this.sampledAt || this.dependencies.snapshot().version !== this.dependencyVersion;
    if (isNews) await this.sample();
    // After :reconnect the log goes on under the first application's id.
    this.logName ||= this.driver.status().applicationId;
    if (!this.logName) return;
    this.introduce();
    const dir = setting(settings, 'eventLog.dir');
    await this.log?.flush(
      child(dir ? storage.locate(dir) : defaultLogFolder(storage, isOnYarn(settings)), this.logName),
    );
  }
}
