/**
 * The ResourceManager as an ApplicationMaster sees it. `allocate` is a numbered exchange: a request that repeats the
 * last number gets the last response again and its body is ignored. So one is in flight at a time, and the IPC client
 * retries it byte for byte.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { HadoopConf } from '../conf/values.ts';
import { type CallOptions, IpcClient, type RequestOf, type ResponseOf } from '../ipc/client.ts';
import type { Endpoint } from '../ipc/connection.ts';
import { isRemote } from '../ipc/remote-error.ts';
import { masterProtocol } from '../proto/yarn-protocols.ts';
import type { Token } from '../security/credentials.ts';

type Master = typeof masterProtocol;
export type AllocateRequest = Omit<RequestOf<Master, 'allocate'>, 'responseId'>;
export type AllocateResponse = ResponseOf<Master, 'allocate'>;
export type Registration = ResponseOf<Master, 'registerApplicationMaster'>;

export const AM_TOKEN_KIND = 'YARN_AM_RM_TOKEN';

const FINISH_POLL_MS = 20;

export class SchedulerClient {
  private readonly ipc: IpcClient<Master>;
  private responseId = 0;

  constructor(
    endpoints: readonly Endpoint[],
    private token: Token,
    private readonly self: RequestOf<Master, 'registerApplicationMaster'>,
    private readonly retry: CallOptions,
    conf?: HadoopConf,
  ) {
    const login = () => ({ token: this.token, conf });
    this.ipc = new IpcClient(masterProtocol, { daemon: "ResourceManager's scheduler", endpoints, login });
  }

  async register(): Promise<Registration> {
    this.responseId = 0;
    try {
      return await this.ipc.call('registerApplicationMaster', this.self, this.retry);
    } catch (error) {
      // An earlier try got through and its reply was lost.
      const isRepeat =
        isRemote(error, 'InvalidApplicationMasterRequestException') && /already registered/i.test(error.detail);
      if (isRepeat) return masterProtocol.methods.registerApplicationMaster.response.zero();
      throw error;
    }
  }

  /** Gives `forgotten` if the ResourceManager restarted: this has registered again, and everything must be asked anew. */
  async allocate(request: AllocateRequest): Promise<AllocateResponse | 'forgotten'> {
    try {
      const response = await this.ipc.call('allocate', { ...request, responseId: this.responseId }, this.retry);
      this.responseId = response.responseId;
      // Tokens are checked only on connecting, so a missed roll-over would show a day later.
      this.token = response.amRmToken ?? this.token;
      return response;
    } catch (error) {
      if (!isRemote(error, 'ApplicationMasterNotRegisteredException')) throw error;
      await this.register();
      return 'forgotten';
    }
  }

  /** Resolves once the ResourceManager has stored the outcome. */
  async finish(request: RequestOf<Master, 'finishApplicationMaster'>): Promise<void> {
    for (;;) {
      try {
        if ((await this.ipc.call('finishApplicationMaster', request, this.retry)).isUnregistered) return;
        await sleep(FINISH_POLL_MS);
      } catch (error) {
        if (!isRemote(error, 'ApplicationMasterNotRegisteredException')) throw error;
        await this.register();
      }
    }
  }

  close(): void {
    this.ipc.close();
  }
}
