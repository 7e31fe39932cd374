/** The ResourceManager as a client sees it: applications, nodes and queues. */

import { setTimeout as sleep } from 'node:timers/promises';
import type { HadoopAccess } from '../conf/values.ts';
import { type CallOptions, IpcClient } from '../ipc/client.ts';
import type { Login } from '../ipc/connection.ts';
import { isRemote } from '../ipc/remote-error.ts';
import { clientProtocol } from '../proto/yarn-protocols.ts';
import type {
  ApplicationId,
  ApplicationReport,
  NodeReport,
  Resource,
  SubmissionContext,
} from '../proto/yarn-records.ts';
import { resourceManagerToken } from '../security/token-file.ts';
import { usesKerberos } from '../webhdfs/login.ts';
import { resourceManagerEndpoints } from './addresses.ts';

export interface Queue {
  readonly name: string;
  readonly isLeaf: boolean;
  readonly isRunning: boolean;
  readonly maySubmit: boolean;
  /** Fractions of the parent queue. */
  readonly capacity: number;
  readonly maximumCapacity: number;
  readonly usedMb: number;
  readonly runningApplications: number;
  readonly waitingApplications: number;
}

const KILL_POLL_MS = 50;

export function hasEnded({ yarnApplicationState: state }: ApplicationReport): boolean {
  return state === 'FINISHED' || state === 'FAILED' || state === 'KILLED';
}

function loginFor(access: HadoopAccess): Login {
  if (!usesKerberos(access.conf)) return { user: access.user };
  const token = resourceManagerToken();
  return token ? { token, conf: access.conf } : { kerberos: access, principalKey: 'yarn.resourcemanager.principal' };
}

export class ResourceManager {
  private readonly ipc: IpcClient<typeof clientProtocol>;

  constructor(
    access: HadoopAccess,
    private readonly retry: CallOptions = {},
  ) {
    const endpoints = resourceManagerEndpoints(access.conf, 'address');
    this.ipc = new IpcClient(clientProtocol, {
      daemon: 'ResourceManager',
      probe: 'getClusterMetrics',
      endpoints,
      login: () => loginFor(access),
    });
  }

  newApplication(): Promise<{ applicationId: ApplicationId; maximumCapability: Resource }> {
    return this.ipc.call('getNewApplication', {}, this.retry);
  }

  /** Safe to repeat: YARN ignores a second submission of the same id. */
  async submit(context: SubmissionContext): Promise<void> {
    await this.ipc.call('submitApplication', { applicationSubmissionContext: context }, this.retry);
  }

  /** `undefined` if the ResourceManager does not know the application, or no longer does. */
  async report(applicationId: ApplicationId, retry = this.retry): Promise<ApplicationReport | undefined> {
    try {
      return (await this.ipc.call('getApplicationReport', { applicationId }, retry)).applicationReport;
    } catch (error) {
      if (isRemote(error, 'ApplicationNotFoundException')) return undefined;
      throw error;
    }
  }

  /** Resolves once the application has ended, or at once if it is unknown. */
  async kill(applicationId: ApplicationId, diagnostics: string): Promise<void> {
    const ask = () => this.ipc.call('forceKillApplication', { applicationId, diagnostics }, this.retry);
    try {
      while (!(await ask()).isKillCompleted) await sleep(KILL_POLL_MS);
    } catch (error) {
      if (!isRemote(error, 'ApplicationNotFoundException')) throw error;
    }
  }

  /** The nodes in service, and those that should be. */
  async nodes(): Promise<NodeReport[]> {
    const nodeStates = ['NS_RUNNING', 'NS_UNHEALTHY', 'NS_LOST', 'NS_DECOMMISSIONING'] as const;
    return (await this.ipc.call('getClusterNodes', { nodeStates }, this.retry)).nodeReports;
  }

  /** Whether there is a running queue of this name that holds applications. One call, where `queues` takes one for each. */
  async isQueueOpen(queueName: string): Promise<boolean> {
    const { queueInfo } = await this.ipc.call('getQueueInfo', { queueName, includeChildQueues: true }, this.retry);
    return queueInfo.state === 'Q_RUNNING' && queueInfo.childQueues.length === 0;
  }

  async queues(): Promise<Queue[]> {
    const { queueUserAcls } = await this.ipc.call('getQueueUserAcls', {}, this.retry);
    return Promise.all(
      queueUserAcls.map(async ({ queueName, userAcls }) => {
        const { queueInfo } = await this.ipc.call('getQueueInfo', { queueName, includeChildQueues: true }, this.retry);
        return {
          name: queueName,
          isLeaf: queueInfo.childQueues.length === 0,
          isRunning: queueInfo.state === 'Q_RUNNING',
          maySubmit: userAcls.length > 0,
          capacity: queueInfo.capacity,
          maximumCapacity: queueInfo.maximumCapacity,
          usedMb: queueInfo.queueStatistics?.allocatedMemoryMB ?? 0,
          runningApplications: queueInfo.queueStatistics?.numAppsRunning ?? 0,
          waitingApplications: queueInfo.queueStatistics?.numAppsPending ?? 0,
        };
      }),
    );
  }

  close(): void {
    this.ipc.close();
  }
}
