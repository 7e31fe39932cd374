/** The driver's executors: connects to those that the backend offers, watches them, and reports the application's state. */
import { EventEmitter, once } from 'node:events';
import { executorMemory } from '../config/memory.ts';
import { setting } from '../config/settings.ts';
import { executorCores } from '../config/sizing.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import { toReport } from '../errors/report.ts';
import type { Address } from '../net/channel.ts';
import type { Rpc } from '../net/rpc.ts';
import type { ClusterStatus, DriverEvent } from '../plan/events.ts';
import { greetingService } from '../plan/executor-api.ts';
import type { ConnectedExecutor, Environment } from '../plan/hosts.ts';
import type { Location } from '../storage/file-system.ts';
import type { Backend, ExecutorExit, ExecutorOffer } from './backend.ts';
import { watchHeartbeat } from './heartbeat.ts';

export interface Member extends ConnectedExecutor {
  readonly address: Address;
  /** The shuffle service that has its map output too. */
  readonly service?: Address;
}

export interface PoolListener {
  emit(event: DriverEvent): void;
  /** Serve what the executor may call; it has not been greeted yet. */
  connected(rpc: Rpc): void;
  added(member: Member): void;
  closing(id: string): void;
  lost(exit: ExecutorExit, member: Member): void;
  failed(error: Error): void;
}

/** The link closes at once, but only the backend knows why, and YARN takes a heartbeat or two to tell it. */
const VERDICT_TIMEOUT_MS = 20_000;
const MAX_CONNECT_FAILURES = 3;

export class ExecutorPool {
  readonly members = new Map<string, Member>();
  application: { applicationId?: string; queue?: string; uiUrl?: string; scratch?: Location } = {};
  wanted = 0;
  /** Set once no job can run any more. */
  failure: Error | undefined;
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly surplus = new Set<string>();
  /** Their link has closed, and the backend has yet to say why. */
  private readonly unreachable = new Set<string>();
  /** Offered, and neither greeted nor gone yet. */
  private readonly connecting = new Set<string>();
  private detail = 'starting';
  private stopped = false;
  private isSuperseded = false;
  private hasWarnedOfService = false;
  private connectFailures = 0;

  constructor(
    private readonly environment: Environment,
    private readonly backend: Backend,
    private readonly listener: PoolListener,
  ) {}

  start(wanted: number): void {
    this.wanted = wanted;
    this.changed();
    this.backend.start(this.wanted, {
      progress: ({ detail, ...application }) => {
        this.detail = detail ?? this.detail;
        this.application = { ...this.application, ...application };
        this.changed();
      },
      warning: (text) => this.warn(text),
      executorOffered: (offer) => void this.connect(offer),
      executorExited: (exit) => this.remove(exit),
      failed: (error) => this.fail(error),
    });
  }

  status(): ClusterStatus {
    const { settings } = this.environment;
    const { wanted, failure } = this;
    const executors = this.active().length;
    const [cores] = executorCores(settings);
    const { containerMb, overheadMb } = executorMemory(settings, cores);
    return {
      master: setting(settings, 'master').text,
      phase: this.stopped ? 'stopped' : failure ? 'failed' : executors >= wanted ? 'running' : 'starting',
      detail: executors || !wanted ? `executors ${executors} of ${wanted}` : this.detail,
      applicationId: this.application.applicationId,
      queue: this.application.queue,
      executors,
      wanted,
      memoryMb: containerMb - overheadMb,
      error: failure && !this.stopped ? toReport(failure) : undefined,
    };
  }

  /** The executors that take tasks, in the order of their ids. */
  active(): Member[] {
    const members = [...this.members.values()].filter(
      ({ info }) => !this.surplus.has(info.id) && !this.unreachable.has(info.id),
    );
    return members.sort((a, b) => Number(a.info.id) - Number(b.info.id));
  }

  /** `leaving` names executors that should go first; otherwise the newest do. */
  request(total: number, leaving: readonly string[] = []): void {
    this.wanted = total;
    this.backend.requestExecutors(total);
    for (const id of leaving) this.dismiss(id);
    this.trim();
  }

  /** Replaces an executor whose tasks fail, and the others on its host too where that is one of several. */
  exclude(id: string): void {
    const faulty = this.members.get(id)?.info;
    if (!faulty || this.surplus.has(id) || !setting(this.environment.settings, 'excludeOnFailure.enabled')) return;
    this.warn(`Executor ${id} on ${faulty.host} fails tasks that others can run, so it is being replaced.`);
    this.backend.excludeNodeOf?.(id);
    const all = this.active().map(({ info }) => info);
    const beside = all.filter(({ host }) => host === faulty.host);
    for (const each of beside.length < all.length ? beside : [faulty]) this.dismiss(each.id);
    this.changed();
  }

  isLeaving(id: string): boolean {
    return this.surplus.has(id);
  }

  /** Ends a surplus executor that has no task left, and has handed over its blocks. */
  release(id: string): void {
    if (this.surplus.has(id)) this.kill({ id, reason: 'it was no longer wanted', causedByApp: false });
  }

  async until(isReady: () => boolean, signal: AbortSignal): Promise<void> {
    while (!isReady()) {
      if (this.failure) throw this.failure;
      await once(this.changes, 'change', { signal });
    }
  }

  async stop(outcome: 'succeeded' | 'failed', reason: Error): Promise<void> {
    this.failure = reason;
    this.stopped = true;
    this.changes.emit('change');
    try {
      await this.backend.stop(outcome);
    } finally {
      for (const { rpc } of this.members.values()) rpc.close();
      this.members.clear();
      this.changed();
    }
  }

  /** Another application takes its place; what is left of this one ends without a word. */
  supersede(reason: Error): Promise<void> {
    this.isSuperseded = true;
    const outcome = this.failure ? 'failed' : 'succeeded';
    this.fail(reason);
    return this.stop(outcome, reason);
  }

  fail(error: Error): void {
    if (this.failure) return;
    this.failure = error;
    this.listener.failed(error);
    for (const id of this.members.keys()) this.remove({ id, reason: error.message, causedByApp: false });
    this.changed();
  }

  private async connect(offer: ExecutorOffer): Promise<void> {
    const { id, address, containerId } = offer;
    this.connecting.add(id);
    let rpc: Rpc | undefined;
    try {
      rpc = await offer.connect();
      this.listener.connected(rpc);
      const { cores, pid, servicePort } = await rpc.call(greetingService, 'hello', this.environment);
      if (!this.connecting.delete(id) || this.failure) return rpc.close();
      if (!servicePort && containerId) this.warnOfNoService(address.host);
      const service = servicePort ? { host: address.host, port: servicePort } : undefined;
      this.add({ info: { id, host: address.host, cores, pid, containerId }, rpc, address, service });
    } catch (error) {
      rpc?.close();
      if (!this.connecting.delete(id) || this.failure) return;
      this.backend.killExecutor(id);
      const message = `Executor ${id} started, but the driver cannot use it: ${messageOf(error)}`;
      if (++this.connectFailures < MAX_CONNECT_FAILURES || this.members.size) return this.warn(message);
      const remedy = "Check that this machine can reach the cluster's nodes.";
      this.fail(new TshellError('UNREACHABLE', message, { fault: 'cluster', remedy }));
    }
  }

  private warnOfNoService(host: string): void {
    if (this.hasWarnedOfService || !setting(this.environment.settings, 'shuffle.service.enabled')) return;
    this.hasWarnedOfService = true;
    this.warn(
      `tshell's shuffle service does not run on ${host}, so shuffle.service.enabled has no effect there. Map output is moved before an executor is let go.`,
    );
  }

  private add(member: Member): void {
    const { id } = member.info;
    const timeoutMs = setting(this.environment.settings, 'network.timeout');
    this.members.set(id, member);
    this.connectFailures = 0;
    watchHeartbeat(member.rpc, timeoutMs, () => {
      const remedy = 'If its node is only slow, raise network.timeout.';
      this.kill({ id, reason: `it did not answer for ${timeoutMs / 1000} s`, remedy, causedByApp: false });
    });
    void member.rpc.closed.then((reason) => {
      if (!this.members.has(id) || this.stopped) return;
      this.unreachable.add(id);
      this.listener.closing(id);
      setTimeout(() => this.kill({ id, reason: reason.message, causedByApp: false }), VERDICT_TIMEOUT_MS).unref();
    });
    this.listener.added(member);
    this.trim();
  }

  private trim(): void {
    for (const { info } of this.active().slice(this.wanted)) this.dismiss(info.id);
    this.changed();
  }

  private dismiss(id: string): void {
    this.surplus.add(id);
    this.listener.closing(id);
  }

  private kill(exit: ExecutorExit): void {
    if (!this.members.has(exit.id) || this.stopped) return;
    this.backend.killExecutor(exit.id);
    this.remove(exit);
  }

  private remove(exit: ExecutorExit): void {
    const member = this.members.get(exit.id);
    this.connecting.delete(exit.id);
    if (!member || this.stopped) return;
    this.members.delete(exit.id);
    this.unreachable.delete(exit.id);
    member.rpc.close();
    if (!this.surplus.delete(exit.id) && !this.failure)
      this.warn(`Executor ${exit.id} was lost: ${exit.reason.replace(/\.$/, '')}.`);
    this.listener.lost(exit, member);
    this.changed();
  }

  private warn(text: string): void {
    this.listener.emit({ type: 'notice', level: 'warning', text });
  }

  private changed(): void {
    if (!this.isSuperseded) this.listener.emit({ type: 'status', status: this.status() });
    this.changes.emit('change');
  }
}
