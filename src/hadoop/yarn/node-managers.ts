/** The NodeManagers as an ApplicationMaster sees them. Each takes only its own token, which comes with a grant. */
import type { HadoopConf } from '../conf/values.ts';
import { IpcClient } from '../ipc/client.ts';
import type { Endpoint } from '../ipc/connection.ts';
import { RemoteError } from '../ipc/remote-error.ts';
import { containerProtocol } from '../proto/yarn-protocols.ts';
import type { Container, LaunchContext } from '../proto/yarn-records.ts';
import type { Token } from '../security/credentials.ts';

const START_RETRY_MS = 10_000;

const nameOf = ({ host, port }: Endpoint): string => `${host}:${port}`;

export class NodeManagers {
  private readonly tokens = new Map<string, Token>();

  constructor(private readonly conf: HadoopConf) {}

  /** A later token for a node replaces the earlier, whose key is about to retire. */
  addTokens(tokens: readonly { nodeId: Endpoint; token: Token }[]): void {
    for (const { nodeId, token } of tokens) this.tokens.set(nameOf(nodeId), token);
  }

  async start({ nodeId, containerToken }: Container, containerLaunchContext: LaunchContext): Promise<void> {
    const request = { startContainerRequest: [{ containerLaunchContext, containerToken }] };
    const { failedRequests } = await this.use(nodeId, (ipc) =>
      ipc.call('startContainers', request, { retryForMs: START_RETRY_MS }),
    );
    // Most refusals come inside a successful response.
    const refusal = failedRequests.at(0)?.exception;
    if (refusal) throw new RemoteError(`The NodeManager at ${nameOf(nodeId)}`, refusal.className, refusal.message);
  }

  /** Signals the container at once, where a release would wait for the node's next heartbeat. */
  async stop({ nodeId, id }: Container): Promise<void> {
    await this.use(nodeId, (ipc) => ipc.call('stopContainers', { containerId: [id] }));
  }

  /** A connection for each call: calls are rare, and thousands of nodes would mean thousands of idle sockets. */
  private async use<T>(node: Endpoint, call: (ipc: IpcClient<typeof containerProtocol>) => Promise<T>): Promise<T> {
    const token = this.tokens.get(nameOf(node));
    if (!token) throw new Error(`The ResourceManager gave no token for the node ${nameOf(node)}`);
    const ipc = new IpcClient(containerProtocol, {
      daemon: 'NodeManager',
      endpoints: [node],
      login: () => ({ token, conf: this.conf }),
    });
    try {
      return await call(ipc);
    } finally {
      ipc.close();
    }
  }
}
