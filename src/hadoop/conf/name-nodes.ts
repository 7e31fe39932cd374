/** From the authority of an `hdfs:` or `webhdfs:` address to the web servers of its NameNodes. */
import { confList, confText, type HadoopConf } from './values.ts';

const STOCK_RPC_PORT = '8020';
const STOCK_WEB_PORTS = { http: '9870', https: '9871' };

function splitAddress(address: string): { host: string; port?: string } {
  const [, host, port] = /^(.*?)(?::(\d+))?$/s.exec(address) as RegExpExecArray;
  return { host, port };
}

export const defaultFs = (conf: HadoopConf): string => confText(conf, 'fs.defaultFS') ?? 'file:///';

/** A scheme, an authority and a path, with nothing decoded. Hadoop takes a bare `host:port` as HDFS. */
export function splitFsUri(uri: string): { scheme: string; authority: string; path: string } {
  const match = /^([a-z][\w+.-]*):(?:\/\/([^/]*))?(\/.*)?$/is.exec(uri);
  if (!match) return { scheme: uri === 'local' ? 'file' : 'hdfs', authority: uri === 'local' ? '' : uri, path: '/' };
  return { scheme: match[1].toLowerCase(), authority: match[2] ?? '', path: match[3] ?? '/' };
}

/** What follows a key's name for each NameNode of a nameservice: `.ns.nn1`, or `.ns` without HA. */
function suffixesOf(conf: HadoopConf, nameservice: string): string[] {
  const ids = confList(conf, `dfs.ha.namenodes.${nameservice}`);
  if (ids.length) return ids.map((id) => `.${nameservice}.${id}`);
  return confText(conf, `dfs.namenode.rpc-address.${nameservice}`) ? [`.${nameservice}`] : [];
}

/** Base URLs such as `http://nn1:9870`; several under HA. */
export function nameNodeUrls(conf: HadoopConf, scheme: string, authority: string): string[] {
  const httpsOnly = confText(conf, 'dfs.http.policy')?.toUpperCase() === 'HTTPS_ONLY';
  const protocol = scheme === 'swebhdfs' || (scheme === 'hdfs' && httpsOnly) ? 'https' : 'http';
  const typed = splitAddress(authority);
  const rpcOf = (suffix: string) => {
    const home = splitFsUri(defaultFs(conf));
    const fallback = suffix === '' && home.scheme === 'hdfs' ? home.authority : '';
    const { host, port = STOCK_RPC_PORT } = splitAddress(
      confText(conf, `dfs.namenode.rpc-address${suffix}`) ?? fallback,
    );
    return { host, port };
  };
  const webOf = (suffix: string) => {
    const key = `dfs.namenode.${protocol}-address`;
    const { host, port } = splitAddress(confText(conf, key + suffix) ?? '');
    const isWildcard = ['', '0.0.0.0', '[::]'].includes(host);
    return { host: isWildcard ? rpcOf(suffix).host || typed.host : host, port: port ?? STOCK_WEB_PORTS[protocol] };
  };
  const url = ({ host, port }: { host: string; port?: string }) =>
    `${protocol}://${host}:${port ?? STOCK_WEB_PORTS[protocol]}`;

  const members = suffixesOf(conf, typed.host);
  if (members.length) return members.map((suffix) => url(webOf(suffix)));
  if (scheme !== 'hdfs') return [url(typed)];
  const known = [...confList(conf, 'dfs.nameservices').flatMap((name) => suffixesOf(conf, name)), ''];
  const samePort = known.filter((suffix) => rpcOf(suffix).port === (typed.port ?? STOCK_RPC_PORT));
  const exact = samePort.find((suffix) => rpcOf(suffix).host.toLowerCase() === typed.host.toLowerCase());
  if (exact !== undefined) return [url(webOf(exact))];
  // Another name for a known NameNode, or another cluster. Either way it is the host that was typed.
  return [url({ host: typed.host, port: samePort.length ? webOf(samePort[0]).port : undefined })];
}

/** What delegation tokens for an address are filed under: a nameservice with HA, and otherwise the RPC port. */
export function tokenAddress(conf: HadoopConf, scheme: string, authority: string): string {
  const { host, port } = splitAddress(authority);
  if (confList(conf, `dfs.ha.namenodes.${host}`).length) return `ha-hdfs:${host}`;
  const rpc = confText(conf, `dfs.namenode.rpc-address.${host}`);
  if (rpc) return tokenAddress({}, 'hdfs', rpc);
  if (scheme === 'hdfs') return `${host}:${port ?? STOCK_RPC_PORT}`;
  // A web port, which may be that of a NameNode that the configuration knows.
  const [url] = nameNodeUrls(conf, scheme, authority);
  const policy = { ...conf, 'dfs.http.policy': scheme === 'swebhdfs' ? 'HTTPS_ONLY' : 'HTTP_ONLY' };
  const known = [...confList(conf, 'dfs.nameservices'), splitFsUri(defaultFs(conf)).authority];
  const same = known.find((name) => name && nameNodeUrls(policy, 'hdfs', name).includes(url));
  return same ? tokenAddress(conf, 'hdfs', same) : new URL(url).host;
}
