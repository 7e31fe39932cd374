/**
 * Jars that already lie in HDFS (`yarn.jars`, `yarn.archive`). They become local resources, so NodeManagers fetch and
 * cache them, and nothing passes through the client.
 */
import { posix } from 'node:path';
import { setting } from '../../config/settings.ts';
import { LIBRARIES_FOLDER } from '../../deps/artifact.ts';
import { messageOf, TshellError } from '../../errors/error.ts';
import { openHdfs } from '../../hadoop/webhdfs/open.ts';
import type { Environment } from '../../plan/hosts.ts';
import { formatLocation } from '../../storage/location.ts';
import { storageOf } from '../../storage/storage.ts';
import type { StagedRuntime } from '../briefing.ts';
import { hadoopOf } from '../cluster.ts';
import { resourceOf } from './runtime.ts';

export async function preStagedLibraries(
  environment: Environment,
  signal: AbortSignal,
): Promise<StagedRuntime['resources']> {
  const archive = setting(environment.settings, 'yarn.archive');
  const key = archive ? 'yarn.archive' : 'yarn.jars';
  const sources = archive
    ? [archive]
    : (setting(environment.settings, 'yarn.jars') ?? []).filter((jar) => !jar.startsWith('local:'));
  if (!sources.length) return [];
  const refuse = (why: string): TshellError =>
    new TshellError('BAD_SETTING', `Cannot use ${key}: ${why}`, {
      fault: 'usage',
      remedy: 'It names what is in HDFS already. Send jars from this machine with --jars.',
    });
  const files = await storageOf({ environment })
    .findFiles(sources, { signal })
    .catch((error: unknown) => {
      signal.throwIfAborted();
      throw refuse(messageOf(error));
    });
  if (archive && (files.length !== 1 || !/\.(zip|jar|tar|tgz|tar\.gz)$/i.test(files[0].location.path))) {
    throw refuse(`${archive} is not one zip, jar, tar or tgz file.`);
  }
  const resources = new Map<string, StagedRuntime['resources'][number]>();
  for (const { location, size, modifiedMs } of files) {
    if (!['hdfs', 'viewfs'].includes(location.scheme)) throw refuse(`${formatLocation(location)} is not in HDFS.`);
    const { authority, path } = openHdfs(
      hadoopOf(environment),
      `${location.scheme}://${location.authority}${location.path}`,
    );
    const value = resourceOf(
      authority,
      path,
      { length: size ?? 0, modificationTime: modifiedMs, permission: '0' },
      false,
    );
    // The NodeManager pastes the link's name into a shell script.
    const link = archive ? LIBRARIES_FOLDER : `${LIBRARIES_FOLDER}/${posix.basename(path).replace(/[^\w.+-]/g, '_')}`;
    if (!resources.has(link))
      resources.set(link, { key: link, value: archive ? { ...value, type: 'ARCHIVE' } : value });
  }
  return [...resources.values()];
}
