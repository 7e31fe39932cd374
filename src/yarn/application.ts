/** A submitted application, as its client follows it through YARN's reports. */
import { setTimeout as sleep } from 'node:timers/promises';
import { setting } from '../config/settings.ts';
import type { BackendListener } from '../driver/backend.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import { RemoteError } from '../hadoop/ipc/remote-error.ts';
import type { ApplicationReport } from '../hadoop/proto/yarn-records.ts';
import { resourceManagerPatienceMs } from '../hadoop/yarn/addresses.ts';
import { formatApplicationId } from '../hadoop/yarn/ids.ts';
import { hasEnded, type ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import { type Address, dial } from '../net/channel.ts';
import type { Rpc } from '../net/rpc.ts';
import type { Environment } from '../plan/hosts.ts';
import { hadoopOf } from './cluster.ts';
import { whyEnded } from './diagnosis/application.ts';
import { asError, asWarning } from './diagnosis/explanation.ts';
import { whyMoved, whyQueueRefused } from './diagnosis/queues.ts';
import { isClusterMode } from './hosted/plan.ts';
import { REFUSAL_MS } from './protocol.ts';
import { QueueWait } from './queue-wait.ts';
import { masterSize } from './sizes.ts';
import type { Prepared } from './submission.ts';

export interface MasterConnection {
  readonly rpc: Rpc;
  readonly address: Address;
}

type Listener = Pick<BackendListener, 'progress' | 'warning'>;

const POLL = { shortestMs: 25, longestMs: 1000, backOff: 1 / 40 };
const DIAL_TIMEOUT_MS = 8000;
const DIAL_TRIES = 3;

export class Application {
  readonly id: string;
  readonly wait: QueueWait;
  private attempt = 0;
  private wasSeen = false;

  constructor(
    private readonly rm: ResourceManager,
    private readonly environment: Environment,
    private readonly prepared: Prepared,
    private readonly listener: Listener,
  ) {
    this.id = formatApplicationId(prepared.id);
    this.wait = new QueueWait(this.id, masterSize(environment.settings, hadoopOf(environment).conf), rm, listener);
  }

  async submit(): Promise<void> {
    try {
      await this.rm.submit(this.prepared.context);
    } catch (error) {
      throw (error instanceof RemoteError && (await this.queueError(error.detail))) || error;
    }
  }

  kill(why: string): Promise<void> {
    return this.rm.kill(this.prepared.id, why);
  }

  /** Waits for an attempt later than the last one dialled, and dials it. Throws, with the reason, if none will come. */
  async nextMaster(secret: Uint8Array, signal: AbortSignal): Promise<MasterConnection> {
    const since = performance.now();
    this.wait.reset();
    for (let failedDials = 0; ; ) {
      const report = await this.liveReport();
      const waitedMs = performance.now() - since;
      const { attemptId } = report.currentApplicationAttemptId;
      if (report.yarnApplicationState !== 'RUNNING') await this.wait.observe(report);
      else if (attemptId > this.attempt && report.rpcPort > 0) {
        const address = { host: report.host, port: report.rpcPort };
        try {
          const rpc = await dial(address, secret, { timeoutMs: DIAL_TIMEOUT_MS, refusalMs: REFUSAL_MS });
          this.attempt = attemptId;
          this.wait.reset();
          return { rpc, address };
        } catch (error) {
          if (++failedDials === DIAL_TRIES) throw unreachable(error);
          // If it has just died, YARN needs a moment to notice.
          await sleep(POLL.longestMs, undefined, { signal });
        }
      }
      await sleep(Math.min(POLL.longestMs, Math.max(POLL.shortestMs, waitedMs * POLL.backOff)), undefined, { signal });
    }
  }

  private warnIfMoved(report: ApplicationReport): void {
    const asked = setting(this.environment.settings, 'yarn.queue');
    const why = whyMoved(asked, report);
    if (why) this.listener.warning(asWarning(`${this.id} is not in queue "${asked}"`, why));
  }

  /** The error for a submission that YARN turned away with this text, if the queue is why. */
  private async queueError(text: string): Promise<Error | undefined> {
    const { environment, rm } = this;
    const queues = await rm.queues().catch(() => []);
    const why = whyQueueRefused(text, setting(environment.settings, 'yarn.queue'), hadoopOf(environment).user, queues);
    return why && asError('QUEUE_REFUSED', 'YARN refused the application', why);
  }

  private async liveReport(): Promise<ApplicationReport> {
    const retry = {
      retryForMs: resourceManagerPatienceMs(hadoopOf(this.environment).conf),
      onRetry: () => {
        this.wait.restartClock();
        this.listener.progress({ detail: 'waiting for the ResourceManager to come back' });
      },
    };
    let report = await this.rm.report(this.prepared.id, retry);
    if (!report && !this.wasSeen) {
      // A failover came before the submission was stored.
      await this.submit();
      report = await this.rm.report(this.prepared.id, retry);
    }
    if (report && !this.wasSeen && !hasEnded(report)) this.warnIfMoved(report);
    this.wasSeen = true;
    if (report && !hasEnded(report)) return report;
    const refusal =
      report?.yarnApplicationState === 'FAILED' && this.attempt === 0 && (await this.queueError(report.diagnostics));
    const lead = `${this.id} ${this.attempt === 0 ? 'did not start' : 'has ended'}`;
    throw (
      refusal ||
      asError(
        'APPLICATION_ENDED',
        lead,
        whyEnded(this.id, report, isClusterMode(this.environment.settings) ? 'driver' : 'yarn.am'),
      )
    );
  }
}

function unreachable(cause: unknown): TshellError {
  return new TshellError(
    'AM_UNREACHABLE',
    `The ApplicationMaster runs, but this machine cannot reach it. ${messageOf(cause)}`,
    {
      fault: 'cluster',
      remedy:
        "Check that the node's name resolves here. Behind a firewall, set yarn.am.port to a range that it lets through.",
    },
  );
}
