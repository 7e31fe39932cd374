/**
 * Puts the Node binary and tshell's bundle where NodeManagers can fetch them. Each is stored under its content hash,
 * so it is uploaded once; a launch that finds both makes one round of status calls and nothing else.
 */
import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { distFile } from '../../config/layout.ts';
import { setting } from '../../config/settings.ts';
import { codeOf, TshellError } from '../../errors/error.ts';
import type { LocalResource } from '../../hadoop/proto/yarn-records.ts';
import type { HdfsStatus, WebHdfs } from '../../hadoop/webhdfs/client.ts';
import { openHdfs } from '../../hadoop/webhdfs/open.ts';
import { resourceManagerEndpoints } from '../../hadoop/yarn/addresses.ts';
import type { Environment } from '../../plan/hosts.ts';
import { BUNDLE_LINK, type StagedRuntime } from '../briefing.ts';
import { isLoopback } from '../listening.ts';
import type { StagingArea } from './area.ts';
import { chunksOfFile, type Fingerprint, fingerprint, finishHash, newHash } from './fingerprint.ts';
import { fetchNode, packageFor, thisClient } from './node-binary.ts';

export interface Watcher {
  readonly signal: AbortSignal;
  progress(detail: string): void;
}

/** Its name in a container's working folder. */
const NODE_LINK = 'node';

const nameOf = (link: string, { hash }: Fingerprint): string => link.replace(/^\w+/, `$&-${hash}`);

function noRuntime(address: string): TshellError {
  return new TshellError('BAD_SETTING', `yarn.runtime is "${address}", which is not a file.`, {
    fault: 'usage',
    remedy: 'Name a Node binary: hdfs:///path, local:/path/on/every/node, or a path on this machine.',
  });
}

/** A PUBLIC file is kept by the node for everyone and fetched without a localiser, whose start costs about a second. */
async function foldersArePublic(hdfs: WebHdfs, path: string, signal: AbortSignal): Promise<boolean> {
  const names = path.split('/').slice(1, -1);
  const folders = ['/', ...names.map((_, depth) => `/${names.slice(0, depth + 1).join('/')}`)];
  const statuses = await Promise.all(folders.map((folder) => hdfs.status(folder, { signal })));
  return statuses.every((status) => status && Number.parseInt(status.permission, 8) & 0o001);
}

export function resourceOf(
  authority: string,
  file: string,
  status: Pick<HdfsStatus, 'length' | 'modificationTime' | 'permission'>,
  inPublicFolder: boolean,
): LocalResource {
  const [, host, port] = /^(.*?)(?::(\d+))?$/.exec(authority) ?? [];
  return {
    resource: { scheme: 'hdfs', host, port: port ? Number(port) : -1, file },
    size: status.length,
    timestamp: status.modificationTime,
    type: file.endsWith('.tar') ? 'ARCHIVE' : 'FILE',
    visibility: inPublicFolder && Number.parseInt(status.permission, 8) & 0o004 ? 'PUBLIC' : 'PRIVATE',
  };
}

/** The file gets its name only when it is whole, so a client that dies, or races another, spoils nothing. */
async function upload(
  area: StagingArea,
  local: Fingerprint,
  path: string,
  sent: (bytes: number) => void,
  signal: AbortSignal,
): Promise<void> {
  const { hdfs, replication } = area;
  const part = `${path}.${randomUUID()}.part`;
  const hasher = newHash();
  async function* content(): AsyncGenerator<Buffer> {
    for await (const chunk of chunksOfFile(local.file)) {
      hasher.update(chunk);
      yield chunk;
      sent(chunk.length);
    }
  }
  await hdfs.mkdirs(area.runtimes, { permission: '755', signal });
  try {
    await hdfs.write(part, content(), { permission: '644', replication, signal });
    if (finishHash(hasher) !== local.hash) {
      throw new TshellError('STAGING_FAILED', `${local.file} changed while it was being uploaded.`, {
        remedy: 'Start again.',
      });
    }
    await hdfs.rename(part, path, { signal });
  } catch (error) {
    await hdfs.remove(part).catch(() => {});
    if (codeOf(error) !== 'ALREADY_EXISTS') throw error;
  }
}

export async function stageFiles(
  area: StagingArea,
  files: Record<string, string>,
  { signal, progress }: Watcher,
): Promise<StagedRuntime['resources']> {
  const { hdfs, hadoop, runtimes, authority } = area;
  const look = async ([link, file]: [string, string]) => {
    const local = await fingerprint(file);
    const path = posix.join(runtimes, nameOf(link, local));
    return { link, local, path, status: await hdfs.status(path, { signal }) };
  };
  const inPublicFolder = () => foldersArePublic(hdfs, `${runtimes}/`, signal);
  let [isPublic, ...found] = await Promise.all([inPublicFolder(), ...Object.entries(files).map(look)]);
  // In a shared staging folder, somebody else could have put a file of this name there first.
  const isGood = ({ status, local }: (typeof found)[number]) =>
    status?.length === local.size && status.owner === hadoop.user;
  const wanting = found.filter((file) => !isGood(file));
  if (wanting.length > 0) {
    const total = wanting.reduce((sum, { local }) => sum + local.size, 0);
    let done = 0;
    const sent = (bytes: number): void => {
      done += bytes;
      progress(`uploading the runtime ${Math.floor((10 * done) / total) * 10}%`);
    };
    sent(0);
    for (const { local, path, status } of wanting) {
      if (status) await hdfs.remove(path, { signal });
      await upload(area, local, path, sent, signal);
    }
    [isPublic, ...found] = await Promise.all([inPublicFolder(), ...Object.entries(files).map(look)]);
  }
  return found.map((file) => {
    if (!file.status || !isGood(file)) {
      const remedy = `Remove it, and let only ${hadoop.user} write to ${runtimes}.`;
      throw new TshellError('STAGING_FAILED', `${file.path} is not the file that was uploaded.`, {
        fault: 'cluster',
        remedy,
      });
    }
    return { key: file.link, value: resourceOf(authority, file.path, file.status, isPublic) };
  });
}

async function preStaged(area: StagingArea, address: string, signal: AbortSignal): Promise<LocalResource> {
  const { client, authority, path } = openHdfs(area.hadoop, address);
  const [status, isPublic] = await Promise.all([
    client.status(path, { signal }),
    foldersArePublic(client, path, signal),
  ]);
  if (status?.type !== 'FILE') throw noRuntime(address);
  return resourceOf(authority, path, status, isPublic);
}

async function localNode(area: StagingArea, { settings, cwd }: Environment, watcher: Watcher): Promise<string> {
  const named = setting(settings, 'yarn.runtime');
  if (named) {
    const file = resolve(cwd, named.replace(/^file:(\/\/)?/, ''));
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw noRuntime(named);
    return file;
  }
  const clusterIsHere = resourceManagerEndpoints(area.hadoop.conf, 'address').every(({ host }) => isLoopback(host));
  const name = packageFor(thisClient(), setting(settings, 'yarn.runtime.arch'), clusterIsHere);
  return name ? fetchNode(name, watcher.signal, () => watcher.progress(`fetching ${name}`)) : process.execPath;
}

/** The names under which this installation's own runtime is stored. */
export async function ownRuntimeNames(): Promise<string[]> {
  return [
    nameOf(NODE_LINK, await fingerprint(process.execPath)),
    nameOf(BUNDLE_LINK, await fingerprint(distFile(BUNDLE_LINK))),
  ];
}

export async function stageRuntime(
  area: StagingArea,
  environment: Environment,
  watcher: Watcher,
): Promise<StagedRuntime> {
  const named = setting(environment.settings, 'yarn.runtime') ?? '';
  const bundle = { [BUNDLE_LINK]: distFile(BUNDLE_LINK) };
  if (named.startsWith('local:')) {
    return { node: named.replace(/^local:(\/\/)?/, ''), resources: await stageFiles(area, bundle, watcher) };
  }
  const node = `./${NODE_LINK}`;
  if (/^(hdfs|viewfs):/.test(named)) {
    const [value, rest] = await Promise.all([
      preStaged(area, named, watcher.signal),
      stageFiles(area, bundle, watcher),
    ]);
    return { node, resources: [{ key: NODE_LINK, value }, ...rest] };
  }
  const files = { [NODE_LINK]: await localNode(area, environment, watcher), ...bundle };
  return { node, resources: await stageFiles(area, files, watcher) };
}
