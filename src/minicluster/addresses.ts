import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { TshellError } from '../errors/error.ts';

const MASTER_ROLES = [
  'nameNode',
  'nameNodeWeb',
  'dataNode',
  'dataNodeIpc',
  'dataNodeWeb',
  'resourceManager',
  'scheduler',
  'tracker',
  'admin',
  'resourceManagerWeb',
  'kdc',
  'nameNodeTls',
  'dataNodeTls',
] as const;

export interface NodeAddresses {
  readonly host: string;
  readonly containers: string;
  readonly localizer: string;
  readonly web: string;
}

/** Each is `host:port`. */
export type Addresses = Readonly<Record<(typeof MASTER_ROLES)[number], string>> & {
  readonly nodes: readonly NodeAddresses[];
};

const LOOPBACK = '127.0.0.1';
/**
 * YARN names a node by its host, so each NodeManager gets a loopback address of its own. Neither shares the DataNode's:
 * the data is equally near to both, and a scheduler should not prefer one.
 */
const NODE_HOSTS = ['127.0.0.2', '127.0.0.3'];

function canListen(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, host, () => server.close(() => resolve(true)));
  });
}

export async function pickAddresses(): Promise<Addresses> {
  const taken = new Set<number>();
  const pick = async (host: string): Promise<string> => {
    for (let tries = 0; tries < 200; tries++) {
      // Below the range that systems give to outgoing connections, one of which could take the port before Hadoop does.
      const port = randomInt(20_000, 32_000);
      if (taken.has(port)) continue;
      taken.add(port);
      if (await canListen(host, port)) return `${host}:${port}`;
    }
    throw new TshellError('NO_FREE_PORT', `The minicluster found no free port on ${host}.`, {
      fault: 'cluster',
      remedy: 'Check that the loopback interface is up, and that ports 20000 to 32000 may be used.',
    });
  };
  const masters = await Promise.all(MASTER_ROLES.map(async (role) => [role, await pick(LOOPBACK)]));
  const nodes = NODE_HOSTS.map(async (wanted) => {
    // macOS has only 127.0.0.1; there the ports alone tell the nodes apart.
    const host = (await canListen(wanted, 0)) ? wanted : LOOPBACK;
    return { host, containers: await pick(host), localizer: await pick(host), web: await pick(host) };
  });
  return { ...Object.fromEntries(masters), nodes: await Promise.all(nodes) };
}
