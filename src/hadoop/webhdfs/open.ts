/** From an address and a configuration to a client. */
import { posix } from 'node:path';
import { TshellError } from '../../errors/error.ts';
import { MountTable } from '../conf/mount-table.ts';
import { defaultFs, nameNodeUrls, splitFsUri, tokenAddress } from '../conf/name-nodes.ts';
import { confText, type HadoopAccess, type HadoopConf } from '../conf/values.ts';
import { WebHdfs, type WebHdfsOptions } from './client.ts';
import { allowsDirectReads } from './direct-reads.ts';
import type { Patience } from './name-nodes.ts';

export const HDFS_SCHEMES = ['hdfs', 'webhdfs', 'swebhdfs'];

/** Octal (`027`), or the permissions to keep (`u=rwx,g=rx,o=`). */
function parseUmask(text: string): number | undefined {
  if (/^[0-7]+$/.test(text)) return Number.parseInt(text, 8);
  const clauses = [...text.matchAll(/([ugoa]*)=([rwx]*)/g)];
  let kept = 0;
  for (const [, who, what] of clauses) {
    const bits = [...what].reduce((sum, letter) => sum | (4 >> 'rwx'.indexOf(letter)), 0);
    for (const letter of who.replace(/^$|a/, 'ugo')) kept |= bits << (3 * 'ogu'.indexOf(letter));
  }
  return clauses.length ? 0o777 & ~kept : undefined;
}

function creationOf(conf: HadoopConf): WebHdfsOptions['creation'] {
  const size = /^(\d+)([kmg]?)$/.exec(confText(conf, 'dfs.blocksize')?.toLowerCase() ?? '');
  return {
    umask: parseUmask(confText(conf, 'fs.permissions.umask-mode') ?? ''),
    replication: Number(confText(conf, 'dfs.replication')) || undefined,
    blockSize: size ? Number(size[1]) * 1024 ** ['', 'k', 'm', 'g'].indexOf(size[2]) : undefined,
  };
}

export function webHdfsFor(
  access: HadoopAccess,
  { scheme, authority }: { scheme: string; authority: string },
  patience?: Patience,
): WebHdfs {
  const { conf } = access;
  const urls = nameNodeUrls(conf, scheme, authority);
  return new WebHdfs({
    urls,
    access,
    tokenAddress: tokenAddress(conf, scheme, authority),
    label: `${scheme}://${authority}`,
    readsDirectly: scheme === 'hdfs' && allowsDirectReads(conf),
    creation: creationOf(conf),
    ...patience,
  });
}

export function homeFolder({ conf, user }: HadoopAccess, scheme: string, authority: string): string {
  if (scheme === 'viewfs') return new MountTable(conf, authority).homeOf(user);
  return posix.join(confText(conf, 'dfs.user.home.dir.prefix') ?? '/user', user);
}

/** An address, or a path on the default file system, followed through `viewfs:` to the HDFS that holds it. */
export function openHdfs(access: HadoopAccess, address: string): { client: WebHdfs; authority: string; path: string } {
  const home = splitFsUri(defaultFs(access.conf));
  let place = /^[a-z][\w+.-]*:\//i.test(address)
    ? splitFsUri(address)
    : { ...home, path: posix.resolve(homeFolder(access, home.scheme, home.authority), address) };
  if (!place.authority && place.scheme === home.scheme) place = { ...place, authority: home.authority };
  const target = place.scheme === 'viewfs' && new MountTable(access.conf, place.authority).resolve(place.path);
  if (target) place = splitFsUri(target);
  if (HDFS_SCHEMES.includes(place.scheme) && place.authority) {
    return { client: webHdfsFor(access, place), authority: place.authority, path: posix.resolve(place.path) };
  }
  throw new TshellError('NOT_ON_HDFS', `${place.scheme}://${place.authority}${place.path} is not on HDFS.`, {
    fault: 'usage',
    remedy:
      place.scheme === 'viewfs'
        ? 'No mount point in fs.viewfs.mounttable covers it.'
        : `fs.defaultFS is ${defaultFs(access.conf)}. Set it to the cluster's HDFS in core-site.xml.`,
  });
}
