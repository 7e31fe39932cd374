/** The application's executors: runs the allocator, performs its effects, and keeps the driver told. */
import { setting } from '../../config/settings.ts';
import { messageOf } from '../../errors/error.ts';
import { isRemote, isTransient } from '../../hadoop/ipc/remote-error.ts';
import type { SchedulerClient } from '../../hadoop/yarn/scheduler-client.ts';
import type { Address } from '../../net/channel.ts';
import type { MasterBriefing } from '../briefing.ts';
import { asError, asWarning, type Explanation, withEvidence } from '../diagnosis/explanation.ts';
import { logsCommand } from '../logs/ledger.ts';
import type { Attachment } from '../protocol.ts';
import { executorSize } from '../sizes.ts';
import { step } from './allocator.ts';
import {
  type AllocatorOptions,
  type AllocatorState,
  createAllocator,
  type Effect,
  type Exit,
} from './allocator-state.ts';
import type { DriverLink } from './driver-link.ts';
import { type Feed, Heartbeat } from './heartbeat.ts';
import type { Launcher } from './launcher.ts';
import { log } from './log.ts';
import { explainExecutorExit } from './reasons.ts';

interface Parts {
  readonly applicationId: string;
  readonly briefing: MasterBriefing;
  readonly scheduler: SchedulerClient;
  readonly launcher: Launcher;
  readonly driver: DriverLink;
  /** Ends the application. */
  fail(error: unknown): void;
}

export function allocatorOptions({ settings, hadoop, target }: MasterBriefing): AllocatorOptions {
  const expiryMs = Number(hadoop.conf['yarn.am.liveness-monitor.expiry-interval-ms']) || Infinity;
  return {
    maxFailures: setting(settings, 'yarn.max.executor.failures') ?? Math.max(3, 2 * target),
    failureWindowMs: setting(settings, 'yarn.executor.failuresValidityInterval') ?? Infinity,
    launchTimeoutMs: setting(settings, 'yarn.executor.launchTimeout'),
    recoveryMs: Number(hadoop.conf['yarn.resourcemanager.work-preserving-recovery.scheduling-wait-ms']) || 10_000,
    eagerPollMs: setting(settings, 'yarn.scheduler.initial-allocation.interval'),
    idlePollMs: Math.min(setting(settings, 'yarn.scheduler.heartbeat.interval-ms'), expiryMs / 2),
  };
}

export class Fleet {
  readonly heartbeat: Heartbeat;
  private readonly state: AllocatorState;
  private readonly addresses = new Map<string, Address>();
  private isDisbanded = false;

  constructor(private readonly parts: Parts) {
    const { briefing, scheduler, launcher } = parts;
    const { settings, hadoop } = briefing;
    this.state = createAllocator(allocatorOptions(briefing));
    const size = executorSize(settings, hadoop.conf);
    this.heartbeat = new Heartbeat(this.state, this.feed, { hadoop, size, scheduler, launcher });
  }

  readonly feed: Feed = (input) => {
    if (this.isDisbanded) return;
    for (const effect of step(this.state, { ...input, at: performance.now() }))
      this.perform(effect).catch(this.parts.fail);
    this.heartbeat.wake();
  };

  adopt({ kept, nextId, target }: Attachment): void {
    for (const { containerId, address } of kept) this.addresses.set(containerId, address);
    this.feed({ type: 'adopted', executors: kept, nextId });
    this.feed({ type: 'resized', target });
  }

  register(containerId: string, address: Address): void {
    if (!this.state.containers.has(containerId)) throw new Error(`The application has given up ${containerId}`);
    this.addresses.set(containerId, address);
    this.feed({ type: 'registered', containerId });
  }

  addressOf(containerId: string): Address {
    const address = this.addresses.get(containerId);
    if (!address) throw new Error(`No executor runs in ${containerId}`);
    return address;
  }

  /** Stops every container now, where YARN would do so at each node's next heartbeat. */
  async disband(): Promise<void> {
    this.isDisbanded = true;
    this.heartbeat.stop();
    await Promise.all([...this.state.containers.keys()].map((containerId) => this.parts.launcher.stop(containerId)));
  }

  private async perform(effect: Effect): Promise<void> {
    const { launcher, driver, fail } = this.parts;
    switch (effect.type) {
      case 'launch':
        return launcher.start(effect.executor).catch((error: unknown) => {
          // A node that is away, or a grant from before the ResourceManager restarted.
          const byApp = !isTransient(error) && !isRemote(error, 'InvalidContainerException', 'InvalidToken');
          this.feed({ type: 'launchRefused', containerId: effect.executor.containerId, why: messageOf(error), byApp });
        });
      case 'offer': {
        const { id, containerId, node } = effect.executor;
        log(`Executor ${id} registered`);
        return driver.tell('offered', { id, containerId, node, address: this.addressOf(containerId) });
      }
      case 'stop':
        return launcher.stop(effect.executor.containerId);
      case 'exited':
        return this.report(effect.exit);
      case 'excluded':
        return this.warn(`Executors keep failing on ${effect.node}, so no more will be placed there.`);
      case 'starved': {
        const why = await this.heartbeat.whyStarved().catch(() => undefined);
        const count = `${this.state.target - effect.missing} of ${this.state.target} executors`;
        return why && this.warn(asWarning(`YARN has granted ${count}`, why), `waiting for executors: ${why.reason}`);
      }
      case 'giveUp': {
        const lead = `Gave up after ${effect.failures} executor failures (yarn.max.executor.failures). The last`;
        return fail(asError('EXECUTORS_FAILED', lead, await this.explain(effect.last)));
      }
    }
  }

  private async report(exit: Exit): Promise<void> {
    const { id, containerId, node, registered, causedByApp, verdict } = exit;
    this.addresses.delete(containerId);
    const why = await this.explain(exit);
    if (!registered) {
      if (causedByApp || verdict === 'refused') this.warn(asWarning(`Executor ${id} on ${node} did not start`, why));
      return;
    }
    log(asWarning(`Executor ${id} ended`, why), 'warn');
    this.parts.driver.tell('exited', { id, reason: withEvidence(why), remedy: why.remedy, causedByApp });
  }

  private async explain(exit: Exit): Promise<Explanation> {
    const { applicationId, launcher } = this.parts;
    return explainExecutorExit(exit, {
      logs: logsCommand(applicationId, exit.containerId),
      stderr: exit.verdict === 'silent' ? await launcher.stderrOf(exit.containerId) : '',
      launchTimeoutMs: this.state.options.launchTimeoutMs,
    });
  }

  private warn(text: string, detail?: string): void {
    log(text, 'warn');
    this.parts.driver.tell('warning', { text, detail });
  }
}
