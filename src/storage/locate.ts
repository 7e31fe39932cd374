/** From a path as the user wrote it to a Location. As in Hadoop, only `http(s):` addresses are percent-encoded. */

import { posix } from 'node:path';
import { inspect } from 'node:util';
import { withHome } from '../config/paths.ts';
import { isOnYarn } from '../config/settings.ts';
import { TshellError } from '../errors/error.ts';
import { hadoopUser, loadHadoopConf, noHadoopConf } from '../hadoop/conf/load.ts';
import { defaultFs, splitFsUri } from '../hadoop/conf/name-nodes.ts';
import type { HadoopAccess } from '../hadoop/conf/values.ts';
import { HDFS_SCHEMES, homeFolder } from '../hadoop/webhdfs/open.ts';
import type { Environment } from '../plan/hosts.ts';
import { hadoopOverrides } from './environment.ts';
import type { Location } from './file-system.ts';
import { localFile, percentDecoded } from './location.ts';

export interface LocateOptions {
  /** A path without a scheme is on this machine, whatever the master. */
  readonly local?: boolean;
}

const SCHEMES = ['file', ...HDFS_SCHEMES, 'viewfs', 'http', 'https', 'ftp'];

/** `12:00.log` and `a:b.csv` are names: a scheme is one of ours, or has `://` after it. */
export function schemeOf(text: string): string | undefined {
  const [, word, slashes] = /^([a-z][a-z\d+.-]*):(\/\/)?/i.exec(text) ?? [];
  return word && (slashes || SCHEMES.includes(word.toLowerCase())) ? word.toLowerCase() : undefined;
}

/** An address that names its NameNode needs no configuration. */
export function hadoopAccess({ hadoop, settings }: Environment): HadoopAccess {
  return hadoop ?? { conf: hadoopOverrides(settings), user: hadoopUser(process.env) };
}

const badPath = (message: string, remedy: string) => new TshellError('BAD_PATH', message, { remedy });

function locateLocal(path: string, { cwd }: Environment): Location {
  return localFile(posix.resolve(cwd, withHome(path)));
}

function locateOnWeb(text: string, scheme: string): Location {
  if (!URL.canParse(text)) throw badPath(`${text} is not a valid address.`, `Write ${scheme}://HOST/path.`);
  const url = new URL(text);
  return { scheme, authority: url.host, path: percentDecoded(url.pathname), url: url.href };
}

function locateOnHadoop(scheme: string, typedAuthority: string, path: string, environment: Environment): Location {
  const access = hadoopAccess(environment);
  const home = splitFsUri(defaultFs(access.conf));
  const authority = typedAuthority || (home.scheme === scheme ? home.authority : '');
  if (authority || (scheme === 'viewfs' && environment.hadoop)) {
    return { scheme, authority, path: posix.resolve(homeFolder(access, scheme, authority), path) };
  }
  // Reading the configuration again throws the reason, if it is there but broken.
  if (!environment.hadoop && !loadHadoopConf(process.env)) throw noHadoopConf(`${scheme}://${path}`, process.env);
  const fallback = locateOnDefault(scheme, home, path, environment);
  if (fallback) return fallback;
  throw badPath(
    `${scheme}://${path} names no NameNode, and fs.defaultFS is ${defaultFs(access.conf)}.`,
    `Write ${scheme}://HOST:PORT${path}.`,
  );
}

/** `webhdfs:///x` is the default HDFS, which tshell reaches in that way anyhow. */
function locateOnDefault(scheme: string, home: Location, path: string, environment: Environment): Location | undefined {
  const isUsable = HDFS_SCHEMES.includes(scheme) && HDFS_SCHEMES.includes(home.scheme) && home.authority;
  return isUsable ? locateOnHadoop(home.scheme, home.authority, path, environment) : undefined;
}

export function locate(text: string, environment: Environment, { local }: LocateOptions = {}): Location {
  if (typeof text !== 'string' || text === '' || text.includes('\0')) {
    throw badPath(`${inspect(text, { depth: 0 })} is not a path.`, "Give a string, such as 'hdfs:///data/sales.csv'.");
  }
  const typedScheme = schemeOf(text);
  if (!typedScheme && (local || !isOnYarn(environment.settings))) return locateLocal(text, environment);
  const [, typedAuthority = '', typedPath] = /^[^:]*:(?:\/\/([^/]*))?(.*)$/s.exec(text) ?? [];
  const { scheme, authority, path } = typedScheme
    ? { scheme: typedScheme, authority: typedAuthority, path: typedPath || '/' }
    : { ...splitFsUri(defaultFs(hadoopAccess(environment).conf)), path: text };
  if (!SCHEMES.includes(scheme)) {
    throw badPath(`tshell has no file system for ${scheme}: (${text}).`, `It knows ${SCHEMES.join(', ')}.`);
  }
  if (scheme === 'file') {
    if (authority === '' || authority === 'localhost') return locateLocal(path, environment);
    const rest = authority + typedPath;
    throw badPath(
      `${text} names a host, "${authority}", and file: reaches only this machine.`,
      `Write file:///${rest} for an absolute path, or file:${rest} for a relative one.`,
    );
  }
  if (scheme === 'http' || scheme === 'https') return locateOnWeb(text, scheme);
  if (!authority && scheme === 'ftp') throw badPath(`${text} names no server.`, 'Write ftp://HOST/path.');
  if (scheme === 'ftp') return { scheme, authority, path: posix.resolve('/', path) };
  if (scheme !== 'viewfs' && authority && !URL.canParse(`http://${authority}`)) {
    throw badPath(`"${authority}" in ${text} is not a host and port.`, `Write ${scheme}:///path for the default HDFS.`);
  }
  return locateOnHadoop(scheme, authority, path, environment);
}
