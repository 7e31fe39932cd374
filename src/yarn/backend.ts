/** Executors from YARN: stages, submits, follows the AM from attempt to attempt, and leaves nothing behind. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend, BackendListener } from '../driver/backend.ts';
import { codeOf, interrupted, messageOf } from '../errors/error.ts';
import type { ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import type { Rpc } from '../net/rpc.ts';
import type { Environment } from '../plan/hosts.ts';
import { Application } from './application.ts';
import { hadoopOf, openResourceManager, withConfHint } from './cluster.ts';
import { masterService, type Outcome } from './protocol.ts';
import { Roster } from './roster.ts';
import { StagingArea } from './staging/area.ts';
import { prepare, type TokenSource } from './submission.ts';
import { pagesUrl } from './tracking.ts';

interface Options {
  readonly environment: Environment;
  readonly secret: Uint8Array;
  /** Called with the connection to each attempt's AM, to serve more on it. */
  onMaster?(rpc: Rpc): void;
  readonly getTokens?: TokenSource;
}

/** Only an AM can report SUCCEEDED, so a shell that quits early waits this long for one that is on its way. */
const ARRIVAL_MS = 20_000;
const ARRIVAL_POLL_MS = 20;
/** For each step of ending, against a daemon that does not answer. */
const STEP_MS = 15_000;

function withDeadline(step: Promise<unknown>): Promise<unknown> {
  const expiry = sleep(STEP_MS, undefined, { ref: false }).then(() =>
    Promise.reject(new Error(`no answer in ${STEP_MS / 1000} s`)),
  );
  return Promise.race([step, expiry]);
}

class YarnRun {
  readonly roster: Roster;
  /** Stops what has not reached YARN yet. */
  private readonly preparing = new AbortController();
  private readonly following = new AbortController();
  private readonly submitted: Promise<void>;
  private rm: ResourceManager | undefined;
  private live: { application: Application; area: StagingArea; opened: Promise<unknown> } | undefined;
  private hasFailed = false;
  private ending: Promise<void> | undefined;

  constructor(
    private readonly options: Options,
    target: number,
    private readonly listener: BackendListener,
  ) {
    const failed = (error: Error): void => this.fail(error);
    this.roster = new Roster(options.environment.settings, options.secret, listener, target);
    this.submitted = this.submit(target).catch(failed);
    this.submitted.then(() => this.follow()).catch(failed);
  }

  end(outcome: Outcome): Promise<void> {
    this.ending ??= this.finish(outcome).finally(() => this.rm?.close());
    return this.ending;
  }

  private async submit(target: number): Promise<void> {
    const { environment, secret, getTokens } = this.options;
    const { listener } = this;
    const { signal } = this.preparing;
    const hadoop = hadoopOf(environment);
    const progress = (detail: string): void => listener.progress({ detail });
    const rm = openResourceManager(hadoop, () => progress('looking for the ResourceManager'));
    this.rm = rm;
    const area = new StagingArea(hadoop, environment.settings);
    const warning = (text: string): void => listener.warning(text);
    const prepared = await prepare({ rm, area, environment, secret, target, getTokens }, { signal, progress, warning });
    signal.throwIfAborted();
    const application = new Application(rm, environment, prepared, listener);
    const accepted = application.submit();
    // No container reads the folder, so it is made while YARN looks for a node.
    const opened = accepted
      .then(() => area.open(application.id, prepared.files))
      .catch(async (error) => {
        // An AM that ended at once has removed the folder under the write, and its own reason follows.
        if (codeOf(error) !== 'NOT_FOUND') this.fail(await area.explain(error));
      });
    this.live = { application, area, opened };
    await accepted;
    listener.progress({
      applicationId: application.id,
      queue: prepared.context.queue,
      uiUrl: pagesUrl(hadoop.conf, application.id),
      scratch: area.folderOf(application.id),
    });
  }

  private async follow(): Promise<void> {
    const { signal } = this.following;
    for (let isFirst = true; this.live && !signal.aborted && !this.hasFailed; isFirst = false) {
      const master = await this.live.application.nextMaster(this.options.secret, signal);
      if (signal.aborted) return master.rpc.close();
      if (isFirst) this.listener.progress({ detail: 'AM running' });
      else
        this.listener.warning('The ApplicationMaster was lost. YARN started another, which took over the executors.');
      this.options.onMaster?.(master.rpc);
      await this.roster.follow(master, (error) => this.fail(error));
    }
  }

  private fail(error: unknown): void {
    if (this.hasFailed) return;
    this.hasFailed = true;
    if (this.ending) return;
    void this.end('failed');
    this.listener.failed(withConfHint(error, hadoopOf(this.options.environment)) as Error);
  }

  private async finish(outcome: Outcome): Promise<void> {
    this.preparing.abort(interrupted());
    if (!this.live) this.rm?.close();
    await this.submitted;
    if (!this.live) return;
    const { application, area, opened } = this.live;
    const deadline = performance.now() + ARRIVAL_MS;
    while (!this.roster.master && !application.wait.isQueued && !this.hasFailed && performance.now() < deadline) {
      await sleep(ARRIVAL_POLL_MS);
    }
    this.following.abort();
    const attempt = (step: Promise<unknown>, what: string, remedy: string): Promise<unknown> =>
      withDeadline(step).catch((error) => this.listener.warning(`Cannot ${what}: ${messageOf(error)} ${remedy}`));
    await withDeadline(opened).catch(() => {});
    await attempt(
      this.endApplication(application, outcome),
      `end ${application.id}`,
      `Run: tshell kill ${application.id}`,
    );
    await attempt(area.close(application.id), 'remove the staging folder', 'Run: tshell clean');
  }

  private async endApplication(application: Application, outcome: Outcome): Promise<void> {
    const rpc = this.roster.master?.rpc;
    const stopped = await rpc?.call(masterService, 'stop', outcome, AbortSignal.timeout(STEP_MS * 0.8)).then(
      () => true,
      () => false,
    );
    rpc?.close();
    if (!stopped) await application.kill('The driver ended before an ApplicationMaster could end the application.');
  }
}

export function createYarnBackend(options: Options): Backend {
  let run: YarnRun | undefined;
  return {
    start(executors, listener) {
      run = new YarnRun(options, executors, listener);
    },
    requestExecutors: (total) => run?.roster.resize(total),
    killExecutor: (id) => run?.roster.kill(id),
    excludeNodeOf: (id) => run?.roster.exclude(id),
    stop: async (outcome) => run?.end(outcome),
  };
}
