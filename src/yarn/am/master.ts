/**
 * The ApplicationMaster: serves the driver and the executors, and ends the application. It runs none of the user's
 * code, and carries no data unless it is asked to relay.
 */

import { setTimeout as sleep } from 'node:timers/promises';
import { setting } from '../../config/settings.ts';
import { isTshellError, messageOf, TshellError } from '../../errors/error.ts';
import { toReport } from '../../errors/report.ts';
import { isRemote, isTransient } from '../../hadoop/ipc/remote-error.ts';
import type { SchedulerClient } from '../../hadoop/yarn/scheduler-client.ts';
import { type Address, dial } from '../../net/channel.ts';
import type { Rpc } from '../../net/rpc.ts';
import { logLinkService } from '../../plan/web-api.ts';
import type { MasterBriefing } from '../briefing.ts';
import { exitNote, HOST } from '../hosted/plan.ts';
import { masterService, type Outcome } from '../protocol.ts';
import { StagingArea } from '../staging/area.ts';
import { historyUrl } from '../tracking.ts';
import { type Absence, DriverLink } from './driver-link.ts';
import { Fleet } from './fleet.ts';
import { type HostEnd, startHost } from './host-process.ts';
import { Launcher } from './launcher.ts';
import { log } from './log.ts';
import { MasterTokens } from './tokens.ts';

interface Parts {
  readonly applicationId: string;
  readonly attempt: number;
  readonly briefing: MasterBriefing;
  readonly secret: Uint8Array;
  readonly address: Address;
  readonly scheduler: SchedulerClient;
}

/** The outcome must reach YARN even if HDFS or a node does not answer. */
const TIDY_MS = 10_000;
/** For the last reply to leave. */
const LINGER_MS = 200;

export class Master {
  readonly driver: DriverLink;
  private readonly fleet: Fleet;
  private readonly launcher: Launcher;
  private readonly tokens: MasterTokens;
  private readonly registration: Promise<unknown>;
  /** In cluster mode, where the driver's process listens. */
  private readonly host: Promise<Address> | undefined;
  private onAttached = (): void => {};
  private ending: Promise<void> | undefined;

  constructor(private readonly parts: Parts) {
    const { applicationId, attempt, briefing, secret, address, scheduler } = parts;
    this.driver = new DriverLink(briefing.settings, (absence) => this.onAbsent(absence));
    this.tokens = new MasterTokens(briefing, this.driver);
    const launcher = new Launcher(briefing, secret, address);
    this.launcher = launcher;
    const fail = (error: unknown): void => this.fail(error);
    this.fleet = new Fleet({ applicationId, briefing, scheduler, launcher, driver: this.driver, fail });
    // The first attempt asks for executors without waiting for the driver. A later one must hear which it still has.
    const ready = new Promise<void>((resolve) => {
      this.onAttached = resolve;
    });
    if (attempt === 1) {
      this.fleet.feed({ type: 'resized', target: briefing.target });
      this.onAttached();
    }
    const plan = briefing.hosting;
    this.host = plan && startHost({ applicationId, address, secret, briefing, plan }, (end) => this.onHostEnd(end));
    const registration = scheduler.register();
    this.registration = registration;
    this.fleet.heartbeat.run(registration, ready).catch(fail);
  }

  serve(rpc: Rpc): void {
    const { fleet, driver } = this;
    rpc.serve(logLinkService, { logUrl: (containerId) => this.launcher.logUrl(containerId) });
    this.tokens.serve(rpc);
    rpc.serve(masterService, {
      attach: (attachment) => {
        log('The driver attached');
        driver.attach(rpc);
        fleet.adopt(attachment);
        this.onAttached();
      },
      ping: () => driver.heard(),
      resize: (target) => fleet.feed({ type: 'resized', target }),
      kill: (containerId) => fleet.feed({ type: 'killRequested', containerId }),
      exclude: (containerId) => fleet.feed({ type: 'tasksFailing', containerId }),
      stop: (outcome) => this.end(outcome, outcome === 'failed' ? "The driver's code failed." : ''),
      relay: async (containerId) => {
        const executor = await dial(
          (containerId === HOST && (await this.host)) || fleet.addressOf(containerId),
          this.parts.secret,
        );
        for (const [from, to] of [
          [rpc, executor],
          [executor, rpc],
        ]) {
          from.forwardTo(() => to);
          void from.closed.then(() => to.close());
        }
      },
      register: ({ containerId, address }) => {
        fleet.register(containerId, address);
        void rpc.closed.then(() => fleet.feed({ type: 'linkClosed', containerId }));
      },
    });
  }

  private onHostEnd(end: HostEnd): void {
    if ('exitCode' in end) {
      void this.end(end.exitCode ? 'failed' : 'succeeded', end.exitCode ? exitNote(end.exitCode) : end.why);
      return;
    }
    const message = `The driver's process ended unexpectedly (${end.crash}).`;
    const remedy = `Run: tshell logs ${this.parts.applicationId} --container am`;
    // A plain Error ends only this attempt.
    const mayRetry = setting(this.parts.briefing.settings, 'driver.supervise');
    this.fail(mayRetry ? new Error(message) : new TshellError('DRIVER_LOST', message, { fault: 'cluster', remedy }));
  }

  private onAbsent(absence: Absence): void {
    // A hosted driver may be slow to load on a busy node, and its end is told by its process.
    if (absence.kind !== 'silent' && this.host) return;
    if (absence.kind === 'closed') {
      // As in Spark: closing a shell's terminal is an ordinary way to leave it.
      void this.end('succeeded', 'The driver went away without stopping the application.');
      return;
    }
    const [what, key] =
      absence.kind === 'late' ? ['did not connect within', 'waitTime'] : ['was silent for', 'driverTimeout'];
    const message = `The application ended because its driver ${what} ${absence.ms / 1000} s.`;
    this.fail(
      new TshellError('DRIVER_ABSENT', message, { fault: 'cluster', remedy: `To wait longer, raise yarn.am.${key}.` }),
    );
  }

  private fail(error: unknown): void {
    if (this.ending) return;
    const attemptIsOver = [
      'ApplicationAttemptNotFoundException',
      'InvalidApplicationMasterRequestException',
      'InvalidToken',
    ];
    if (!isTshellError(error) || isTransient(error) || isRemote(error, ...attemptIsOver)) {
      // Without unregistering, so that YARN may try another attempt.
      log(
        `This attempt cannot go on: ${error instanceof Error && !isTshellError(error) ? error.stack : messageOf(error)}`,
      );
      process.exit(1);
    }
    this.driver.tell('failed', toReport(error));
    void this.end('failed', [error.message, error.remedy].filter(Boolean).join('\n'));
  }

  private end(outcome: Outcome, diagnostics: string): Promise<void> {
    this.ending ??= this.finish(outcome, diagnostics)
      .catch((error: unknown) => log(`Cannot unregister: ${messageOf(error)}`, 'warn'))
      .then(() => void setTimeout(() => process.exit(0), LINGER_MS));
    return this.ending;
  }

  /** Tidies first: YARN may kill this process as soon as it has the outcome. */
  private async finish(outcome: Outcome, diagnostics: string): Promise<void> {
    const { applicationId, briefing, scheduler } = this.parts;
    log(`The application ${outcome}. ${diagnostics}`);
    const staging = new StagingArea(briefing.hadoop, briefing.settings)
      .close(applicationId)
      .catch((error: unknown) => log(messageOf(error), 'warn'));
    await Promise.race([Promise.all([this.fleet.disband(), staging]), sleep(TIDY_MS)]);
    await this.registration;
    await scheduler.finish({
      diagnostics,
      trackingUrl: historyUrl(briefing.settings, briefing.hadoop.conf, applicationId),
      finalApplicationStatus: outcome === 'succeeded' ? 'APP_SUCCEEDED' : 'APP_FAILED',
    });
  }
}
