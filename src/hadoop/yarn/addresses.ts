/** Where a configuration puts the ResourceManagers. Under HA each has keys of its own, which end in its id. */
import { TshellError } from '../../errors/error.ts';
import type { Endpoint } from '../ipc/connection.ts';

type Conf = Readonly<Record<string, string | undefined>>;

const PREFIX = 'yarn.resourcemanager.';
const STOCK_PORTS = {
  address: 8032,
  'scheduler.address': 8030,
  'webapp.address': 8088,
  'webapp.https.address': 8090,
};
const WILDCARD = '0.0.0.0';

function badAddress(message: string, remedy: string): TshellError {
  return new TshellError('BAD_HADOOP_CONF', message, { fault: 'usage', remedy: `${remedy} in yarn-site.xml.` });
}

function parseEndpoint(key: string, text: string, stockPort: number): Endpoint {
  const match = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text);
  const port = Number(match?.[3] ?? stockPort);
  if (!match || port > 65535) throw badAddress(`${key} is "${text}", which is not host:port.`, 'Correct it');
  return { host: match[1] ?? match[2], port };
}

export function resourceManagerEndpoints(conf: Conf, role: keyof typeof STOCK_PORTS): Endpoint[] {
  const value = (key: string): string | undefined => conf[PREFIX + key]?.trim() || undefined;
  const isHa = value('ha.enabled')?.toLowerCase() === 'true';
  const ids = (value('ha.rm-ids') ?? '').split(/[\s,]+/).filter(Boolean);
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
export function webScheme(conf: Conf): 'http' | 'https' {
  return conf['yarn.http.policy']?.trim() === 'HTTPS_ONLY' ? 'https' : 'http';
}

export function resourceManagerUrls(conf: Conf): string[] {
  const scheme = webScheme(conf);
  return resourceManagerEndpoints(conf, scheme === 'https' ? 'webapp.https.address' : 'webapp.address').map(
    ({ host, port }) => `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}`,
  );
}
