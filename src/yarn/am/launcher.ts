/** Starts and stops the containers that the allocator is granted. */
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setting } from '../../config/settings.ts';
import { messageOf } from '../../errors/error.ts';
import { SHUFFLE_SERVICE, serviceKey } from '../../executor/blocks/node-service.ts';
import { isRemote } from '../../hadoop/ipc/remote-error.ts';
import { NodeLogs } from '../../hadoop/logs/node-logs.ts';
import type { Container } from '../../hadoop/proto/yarn-records.ts';
import { passableTokens } from '../../hadoop/security/token-file.ts';
import { webScheme } from '../../hadoop/yarn/addresses.ts';
import { formatContainerId } from '../../hadoop/yarn/ids.ts';
import { NodeManagers } from '../../hadoop/yarn/node-managers.ts';
import type { Address } from '../../net/channel.ts';
import { type MasterBriefing, packBriefing } from '../briefing.ts';
import { launchContext } from '../launch-context.ts';
import { LEDGER_FILE, ledgerLine } from '../logs/ledger.ts';
import type { Executor } from './allocator-state.ts';
import { log } from './log.ts';

const STDERR_TAIL_BYTES = 4096;

export class Launcher {
  readonly nodeManagers: NodeManagers;
  private readonly containers = new Map<string, Container>();
  private readonly ledger = join((process.env.LOG_DIRS ?? '.').split(',')[0], LEDGER_FILE);
  private readonly queued: (() => void)[] = [];
  private free: number;

  constructor(
    private readonly briefing: MasterBriefing,
    private readonly secret: Uint8Array,
    private readonly master: Address,
  ) {
    this.nodeManagers = new NodeManagers(briefing.hadoop.conf);
    this.free = setting(briefing.settings, 'yarn.containerLauncherMaxThreads');
  }

  /** Gives the container's id as text. */
  remember(container: Container): string {
    const containerId = formatContainerId(container.id);
    this.containers.set(containerId, container);
    return containerId;
  }

  forget(containerId: string): void {
    this.containers.delete(containerId);
  }

  async start({ id, containerId, node }: Executor): Promise<void> {
    if (this.free-- <= 0) await new Promise<void>((resolve) => this.queued.push(resolve));
    try {
      const container = this.containers.get(containerId);
      if (!container) return;
      const { settings, confFiles } = this.briefing;
      const own = {
        id,
        cores: setting(settings, 'executor.cores'),
        ports: setting(settings, 'executor.port'),
        master: this.master,
        usesShuffleService: setting(settings, 'shuffle.service.enabled'),
        confFiles,
      };
      log(`Starting executor ${id} in ${containerId} on ${node}`);
      const context = launchContext('container', this.briefing, packBriefing(this.secret, own, passableTokens()));
      const serviceData = own.usesShuffleService ? [{ key: SHUFFLE_SERVICE, value: serviceKey(this.secret) }] : [];
      await this.nodeManagers.start(container, { ...context, serviceData }).catch((error: unknown) => {
        // Many a spark-defaults.conf turns the service on, on nodes that have only Spark's. The driver warns of it.
        if (!isRemote(error, 'InvalidAuxServiceException')) throw error;
        return this.nodeManagers.start(container, context);
      });
      log(`Started executor ${id}`);
      appendFileSync(this.ledger, ledgerLine({ role: id, containerId, webAddress: container.nodeHttpAddress }));
    } finally {
      this.free++;
      this.queued.shift()?.();
    }
  }

  /** A failure is only logged: YARN ends the container anyway once it is released, or the application is over. */
  async stop(containerId: string): Promise<void> {
    const container = this.containers.get(containerId);
    if (!container) return;
    await this.nodeManagers
      .stop(container)
      .catch((error) => log(`Cannot stop ${containerId}: ${messageOf(error)}`, 'warn'));
  }

  logUrl(containerId: string): string | null {
    const { conf, user } = this.briefing.hadoop;
    const webAddress = this.containers.get(containerId)?.nodeHttpAddress;
    if (!webAddress) return null;
    return `${webScheme(conf)}://${webAddress}/node/containerlogs/${containerId}/${encodeURIComponent(user)}`;
  }

  async stderrOf(containerId: string): Promise<string> {
    const webAddress = this.containers.get(containerId)?.nodeHttpAddress;
    if (!webAddress) return '';
    return new NodeLogs(this.briefing.hadoop, { containerId, webAddress })
      .text('stderr', STDERR_TAIL_BYTES)
      .catch(() => '');
  }
}
