/** The AM's conversation with the ResourceManager: sends what the allocator asks for, and feeds it the answers. */
import { messageOf } from '../../errors/error.ts';
import { confText, type HadoopAccess } from '../../hadoop/conf/values.ts';
import type { Endpoint } from '../../hadoop/ipc/connection.ts';
import type { Container, NodeReport } from '../../hadoop/proto/yarn-records.ts';
import { usesKerberos } from '../../hadoop/webhdfs/login.ts';
import { formatContainerId, parseContainerId } from '../../hadoop/yarn/ids.ts';
import { ResourceManager } from '../../hadoop/yarn/resource-manager.ts';
import type {
  AllocateRequest,
  AllocateResponse,
  Registration,
  SchedulerClient,
} from '../../hadoop/yarn/scheduler-client.ts';
import { nodesFor, roomOn, whyNoRoom } from '../diagnosis/capacity.ts';
import type { Explanation } from '../diagnosis/explanation.ts';
import type { ContainerSize } from '../sizes.ts';
import { type AllocatorState, type Input, missing } from './allocator-state.ts';
import type { Launcher } from './launcher.ts';
import { log } from './log.ts';
import { ANYWHERE, type Node } from './placement.ts';
import { pollDelay, type Request, takeRequest } from './requests.ts';

type Untimed<I> = I extends unknown ? Omit<I, 'at'> : never;
export type Feed = (input: Untimed<Input>) => void;

const EXECUTOR_PRIORITY = { priority: 1 };

export class Heartbeat {
  private readonly cluster: ResourceManager;
  private readonly namesHavePorts: boolean;
  private headroomMb = Infinity;
  private isStopped = false;
  /** Cuts the pause short, after something happened that YARN should hear of. */
  wake = (): void => {};

  constructor(
    private readonly state: AllocatorState,
    private readonly feed: Feed,
    private readonly parts: {
      hadoop: HadoopAccess;
      size: ContainerSize;
      scheduler: SchedulerClient;
      launcher: Launcher;
    },
  ) {
    this.cluster = new ResourceManager(parts.hadoop);
    this.namesHavePorts = confText(parts.hadoop.conf, 'yarn.scheduler.include-port-in-node-name') === 'true';
  }

  /** Allocates once `ready`. Rejects when the ResourceManager refuses, or stays away. */
  async run(registering: Promise<Registration>, ready: Promise<void>): Promise<void> {
    const { scheduler, launcher } = this.parts;
    const [registration] = await Promise.all([registering, this.survey()]);
    log('Registered with the ResourceManager');
    await ready;
    launcher.nodeManagers.addTokens(registration.nmTokensFromPreviousAttempts);
    this.inherit(registration.containersFromPreviousAttempts);
    while (!this.isStopped) {
      if (this.state.needsSurvey && missing(this.state) > 0) await this.survey();
      const response = await scheduler.allocate(this.encode(takeRequest(this.state, performance.now())));
      if (this.isStopped) return;
      if (response === 'forgotten') this.feed({ type: 'forgotten' });
      else this.digest(response);
      this.feed({ type: 'tick' });
      await this.pause(pollDelay(this.state, performance.now()));
    }
  }

  stop(): void {
    this.isStopped = true;
    this.cluster.close();
    this.wake();
  }

  async whyStarved(): Promise<Explanation> {
    const { size } = this.parts;
    return whyNoRoom(size, await this.cluster.nodes(), this.headroomMb < size.memoryMb);
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.isStopped ? 0 : ms);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private nameOf({ host, port }: Endpoint): string {
    return this.namesHavePorts ? `${host}:${port}` : host;
  }

  /** Knowing the nodes only makes grants quicker, so the AM goes on without. */
  private async survey(): Promise<void> {
    const { size, hadoop } = this.parts;
    // With Kerberos the list takes a login, which a container does not have.
    const listing = usesKerberos(hadoop.conf) ? Promise.resolve([]) : this.cluster.nodes();
    const reports = await listing.catch((error): NodeReport[] => {
      log(`Cannot list the nodes: ${messageOf(error)}`, 'warn');
      return [];
    });
    const nodes = new Map<string, Node>();
    for (const report of nodesFor(reports, size.label)) {
      if (!size.label && report.nodeLabels.length > 0) continue;
      const name = this.nameOf(report.nodeId);
      nodes.set(name, { name, rack: report.rackName, room: roomOn(report, size) + (nodes.get(name)?.room ?? 0) });
    }
    this.feed({ type: 'surveyed', nodes: [...nodes.values()] });
  }

  private encode({ asks, release, exclude, readmit }: Request): AllocateRequest {
    const { memoryMb, cores, label } = this.parts.size;
    return {
      ask: asks.map(({ name, count, relax }) => ({
        priority: EXECUTOR_PRIORITY,
        resourceName: name,
        capability: { memory: memoryMb, virtualCores: cores },
        numContainers: count,
        relaxLocality: relax,
        nodeLabelExpression: name === ANYWHERE ? label : undefined,
      })),
      release: release.map(parseContainerId),
      blacklistRequest: { blacklistAdditions: exclude, blacklistRemovals: readmit },
    };
  }

  private inherit(containers: readonly Container[]): void {
    if (containers.length === 0) return;
    this.feed({
      type: 'inherited',
      containerIds: containers.map((container) => this.parts.launcher.remember(container)),
    });
  }

  private digest(response: AllocateResponse): void {
    const { launcher } = this.parts;
    this.headroomMb = response.limit.memory;
    launcher.nodeManagers.addTokens(response.nmTokens);
    this.inherit(response.containersFromPreviousAttempts);
    const granted = response.allocatedContainers.map((container) => ({
      containerId: launcher.remember(container),
      node: this.nameOf(container.nodeId),
    }));
    const completed = response.completedContainerStatuses.map(({ containerId, exitStatus, diagnostics }) => ({
      containerId: formatContainerId(containerId),
      status: exitStatus,
      diagnostics,
    }));
    this.feed({ type: 'allocated', granted, completed });
    for (const { containerId } of completed) launcher.forget(containerId);
  }
}
