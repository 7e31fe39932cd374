/**
 * One application's executors over time: how many there should be, and what becomes of the shuffle output of one that is
 * let go. That moves to a peer, or with none left is parked in a shared folder, and tasks read it from there. Where
 * NodeManagers run the shuffle service it stays put, however the executor ends.
 */
import { setting } from '../config/settings.ts';
import { executorCores } from '../config/sizing.ts';
import { messageOf } from '../errors/error.ts';
import type { Rpc } from '../net/rpc.ts';
import { executorService, holderOfService, PARKED, serviceOfHolder } from '../plan/executor-api.ts';
import type { DriverHost } from '../plan/hosts.ts';
import type { Location } from '../storage/file-system.ts';
import { child } from '../storage/location.ts';
import { storageOf } from '../storage/storage.ts';
import type { Backend } from './backend.ts';
import { Elasticity } from './elasticity.ts';
import { ExecutorPool, type Member } from './executor-pool.ts';
import type { JobRunner } from './job-runner.ts';

export interface ClusterHost extends Pick<DriverHost, 'environment' | 'workDir' | 'emit'> {
  serveExecutor(rpc: Rpc): void;
  announce(member: Member): void;
  failJobs(error: unknown): void;
}

const REVIEW_MS = 100;

export class Cluster {
  readonly pool: ExecutorPool;
  /** Whether it has ever had an executor. */
  hasRun = false;
  private elasticity: Elasticity | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** One at a time, so that no executor leaves while it is being given blocks. */
  private handOvers: Promise<void> = Promise.resolve();
  private readonly parkedRdds = new Set<number>();

  constructor(
    private readonly host: ClusterHost,
    private readonly runner: JobRunner,
    backend: Backend,
  ) {
    this.pool = new ExecutorPool(host.environment, backend, {
      emit: (event) => host.emit(event),
      connected: (rpc) => host.serveExecutor(rpc),
      added: (member) => {
        this.hasRun = true;
        host.announce(member);
        runner.feed({ type: 'executorAdded', ...member.info });
      },
      closing: (id) => runner.feed({ type: 'executorClosing', id }),
      lost: (exit, { service }) => {
        // If the node has gone too, the first read says so, and the output is computed again then.
        const blocks = service && !this.pool.failure ? runner.state.blocks.shuffle.at(exit.id) : [];
        if (service && blocks.length) runner.feed({ type: 'blocksMoved', to: holderOfService(service), blocks });
        runner.feed({ type: 'executorLost', exit });
      },
      failed: (error) => {
        clearInterval(this.timer);
        host.failJobs(error);
        const services = runner.state.blocks.shuffle.holders().filter(serviceOfHolder);
        for (const id of [PARKED, ...services])
          runner.feed({ type: 'executorLost', exit: { id, reason: error.message, causedByApp: false } });
      },
    });
  }

  get isElastic(): boolean {
    return this.elasticity !== undefined;
  }

  /** `wanted` carries over the number that an earlier application had. */
  start(wanted?: number): void {
    const { settings } = this.host.environment;
    try {
      if (setting(settings, 'dynamicAllocation.enabled')) this.elasticity = new Elasticity(settings);
    } catch (error) {
      this.pool.fail(error as Error);
      return;
    }
    if (this.elasticity) this.timer = setInterval(() => this.review(), REVIEW_MS).unref();
    this.pool.start(this.elasticity?.initial ?? wanted ?? executorCores(settings).length);
  }

  request(total: number): void {
    this.elasticity?.requested(total);
    this.pool.request(total);
  }

  stop(outcome: 'succeeded' | 'failed', reason: Error): Promise<void> {
    clearInterval(this.timer);
    return this.pool.stop(outcome, reason);
  }

  /** A closing executor has no task left. */
  idle(id: string): void {
    if (!this.pool.isLeaving(id)) return;
    this.handOvers = this.handOvers.then(async () => {
      await this.handOver(id).catch((error) => {
        const text = `Executor ${id} could not hand over its shuffle output, which will be computed again: ${messageOf(error)}`;
        if (!this.pool.failure) this.host.emit({ type: 'notice', level: 'warning', text });
      });
      this.pool.release(id);
    });
  }

  parkingLot(): Location {
    return child(
      this.pool.application.scratch ?? { scheme: 'file', authority: '', path: this.host.workDir },
      'shuffle',
    );
  }

  dropParked(rddId: number): void {
    if (!this.parkedRdds.delete(rddId)) return;
    // If this fails, the folder goes with the application.
    storageOf(this.host)
      .remove(child(this.parkingLot(), String(rddId)), { recursive: true })
      .catch(() => {});
  }

  private async handOver(from: string): Promise<void> {
    const { shuffle } = this.runner.state.blocks;
    const blocks = shuffle.at(from);
    const leaver = this.pool.members.get(from);
    if (!leaver || leaver.service || !blocks.length) return;
    const loads = this.pool.active().map((member) => ({ member, load: shuffle.countAt(member.info.id) }));
    const peer = loads.sort((a, b) => a.load - b.load)[0]?.member;
    if (peer) {
      await peer.rpc.call(executorService, 'takeShuffle', { from, blocks });
    } else {
      for (const { rddId } of blocks) this.parkedRdds.add(rddId);
      await leaver.rpc.call(executorService, 'parkShuffle', blocks);
    }
    this.runner.feed({ type: 'blocksMoved', to: peer?.info.id ?? PARKED, blocks });
  }

  private review(): void {
    const { pool, runner } = this;
    const { state } = runner;
    const decision = this.elasticity?.decide({
      now: Date.now(),
      wanted: pool.wanted,
      waitingTasks: state.runnable.reduce((sum, { run }) => sum + (run?.queue.waiting.size ?? 0), 0),
      runningTasks: state.tasks.size,
      executors: pool.active().map(({ info: { id } }) => {
        const executor = state.executors.get(id);
        const idleSince = executor?.tasks.size ? undefined : executor?.lastUsedAt;
        return { id, idleSince, hasCache: state.blocks.cache.countAt(id) > 0 };
      }),
    });
    if (!decision) return;
    const wanted = decision.wanted - decision.release.length;
    if (wanted !== pool.wanted) pool.request(wanted, decision.release);
  }
}
