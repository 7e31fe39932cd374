/** Where a configuration puts the ResourceManagers. Under HA each has keys of its own, which end in its id. */
import { TshellError } from '../../errors/error.ts';
import { confList, confText, type HadoopConf } from '../conf/values.ts';
import type { Endpoint } from '../ipc/connection.ts';

const PREFIX = 'yarn.resourcemanager.';
const STOCK_PORTS = {
  address: 8032,
  'scheduler.address': 8030,
  'webapp.address': 8088,
  'webapp.https.address': 8090,
};
const WILDCARD = '0.0.0.0';
const STOCK_PATIENCE_MS = 15 * 60_000;

function badAddress(message: string, remedy: string): TshellError {
  return new TshellError('BAD_HADOOP_CONF', message, { fault: 'usage', remedy: `${remedy} in yarn-site.xml.` });
}

function parseEndpoint(key: string, text: string, stockPort: number): Endpoint {
  const match = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text);
  const port = Number(match?.[3] ?? stockPort);
  if (!match || port > 65535) throw badAddress(`${key} is "${text}", which is not host:port.`, 'Correct it');
  return { host: match[1] ?? match[2], port };
}

export function resourceManagerEndpoints(conf: HadoopConf, role: keyof typeof STOCK_PORTS): Endpoint[] {
  const value = (key: string): string | undefined => confText(conf, PREFIX + key);
  const isHa = value('ha.enabled')?.toLowerCase() === 'true';
  const ids = confList(conf, `${PREFIX}ha.rm-ids`);
  if (isHa && ids.length === 0) {
    throw badAddress('ResourceManager HA is on, but no ResourceManager is listed.', `Set ${PREFIX}ha.rm-ids`);
  }
  return (isHa ? ids.map((id) => `.${id}`) : ['']).map((suffix) => {
    const find = (name: string, stockPort: number): Endpoint | undefined => {
      const text = value(name + suffix);
      return text === undefined ? undefined : parseEndpoint(PREFIX + name + suffix, text, stockPort);
    };
    const own = find(role, STOCK_PORTS[role]);
    // Hadoop's default host is the wildcard, which Java would dial as this machine. That is a guess, so it is refused.
    const named = [own, find('hostname', 0), find('address', 0)].find((at) => at && at.host !== WILDCARD);
    if (!named) {
      throw badAddress("Hadoop's configuration names no ResourceManager.", `Set ${PREFIX}hostname${suffix}`);
    }
    return { host: named.host, port: own?.port ?? STOCK_PORTS[role] };
  });
}

/** The scheme of the ResourceManagers' and NodeManagers' web servers. */
export function webScheme(conf: HadoopConf): 'http' | 'https' {
  return confText(conf, 'yarn.http.policy') === 'HTTPS_ONLY' ? 'https' : 'http';
}

export function resourceManagerUrls(conf: HadoopConf): string[] {
  const scheme = webScheme(conf);
  return resourceManagerEndpoints(conf, scheme === 'https' ? 'webapp.https.address' : 'webapp.address').map(
    ({ host, port }) => `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}`,
  );
}

/** How long a running application waits for a ResourceManager that is restarting or failing over. */
export function resourceManagerPatienceMs(conf: HadoopConf): number {
  const ms = Number(confText(conf, `${PREFIX}connect.max-wait.ms`) ?? STOCK_PATIENCE_MS);
  return ms === -1 ? Infinity : ms || STOCK_PATIENCE_MS;
}
