/** The driver's side of the link to the AM. It outlives any one attempt, and tells the next what the last one left. */
import { type Settings, setting } from '../config/settings.ts';
import type { BackendListener } from '../driver/backend.ts';
import { fromReport } from '../errors/report.ts';
import { dial } from '../net/channel.ts';
import type { Rpc } from '../net/rpc.ts';
import type { MasterConnection } from './application.ts';
import { driverSideService, masterService, REFUSAL_MS, type RunningExecutor } from './protocol.ts';

/** A firewall that drops packets says nothing. */
const DIRECT_TIMEOUT_MS = 5000;
const PATIENT = { refusalMs: REFUSAL_MS };
const LONGEST_PING_MS = 30_000;

export class Roster {
  master: MasterConnection | undefined;
  private readonly executors = new Map<string, RunningExecutor>();
  private readonly doomed = new Set<string>();
  /** Hosts that only the AM can reach. */
  private readonly hidden = new Set<string>();
  private nextId = 1;

  constructor(
    private readonly settings: Settings,
    private readonly secret: Uint8Array,
    private readonly listener: BackendListener,
    private target: number,
  ) {}

  /** Resolves when this attempt's link has closed. */
  async follow(master: MasterConnection, onFailure: (error: Error) => void): Promise<void> {
    const { rpc } = master;
    const { listener, executors } = this;
    this.master = master;
    rpc.serve(driverSideService, {
      offered: (executor) => {
        const { id, address, containerId } = executor;
        executors.set(id, executor);
        this.nextId = Math.max(this.nextId, Number(id) + 1);
        listener.executorOffered({ id, address, containerId, connect: () => this.connect(executor) });
      },
      exited: (exit) => {
        this.doomed.delete(exit.id);
        if (executors.delete(exit.id)) listener.executorExited(exit);
      },
      warning: ({ text, detail }) => {
        listener.warning(text);
        if (detail && executors.size === 0) listener.progress({ detail });
      },
      failed: (report) => onFailure(fromReport(report)),
    });
    rpc.notify(masterService, 'attach', { target: this.target, kept: [...executors.values()], nextId: this.nextId });
    for (const id of this.doomed) this.kill(id);
    const pingMs = Math.min(LONGEST_PING_MS, setting(this.settings, 'yarn.am.driverTimeout') / 4);
    const pinger = setInterval(() => rpc.notify(masterService, 'ping', undefined), pingMs);
    await rpc.closed;
    clearInterval(pinger);
    this.master = undefined;
  }

  resize(target: number): void {
    this.target = target;
    this.master?.rpc.notify(masterService, 'resize', target);
  }

  kill(id: string): void {
    const executor = this.executors.get(id);
    if (!executor) return;
    this.doomed.add(id);
    this.master?.rpc.notify(masterService, 'kill', executor.containerId);
  }

  exclude(id: string): void {
    const executor = this.executors.get(id);
    if (executor) this.master?.rpc.notify(masterService, 'exclude', executor.containerId);
  }

  private async connect({ address, containerId }: RunningExecutor): Promise<Rpc> {
    const mode = setting(this.settings, 'yarn.relay');
    if (mode === 'never') return dial(address, this.secret, PATIENT);
    if (mode === 'always' || this.hidden.has(address.host)) return this.relay(containerId);
    try {
      return await dial(address, this.secret, { ...PATIENT, timeoutMs: DIRECT_TIMEOUT_MS });
    } catch (error) {
      const rpc = await this.relay(containerId).catch(() => Promise.reject(error));
      if (this.hidden.size === 0) {
        this.listener.warning(
          `This machine cannot reach ${address.host}:${address.port}, so executors' traffic goes through the ApplicationMaster.`,
        );
      }
      this.hidden.add(address.host);
      return rpc;
    }
  }

  private async relay(containerId: string): Promise<Rpc> {
    if (!this.master) throw new Error('No ApplicationMaster is running');
    const rpc = await dial(this.master.address, this.secret, PATIENT);
    try {
      await rpc.call(masterService, 'relay', containerId);
      return rpc;
    } catch (error) {
      rpc.close();
      throw error;
    }
  }
}
