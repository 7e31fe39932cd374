/** The logs that NodeManagers move to HDFS when an application ends: a file for each node, in one of two formats. */
import { isTshellError, messageOf, TshellError } from '../../errors/error.ts';
import { confList, confText, type HadoopAccess, type HadoopConf } from '../conf/values.ts';
import type { ApplicationId } from '../proto/yarn-records.ts';
import { openHdfs } from '../webhdfs/open.ts';
import { formatApplicationId } from '../yarn/ids.ts';
import { bytesAt, type LogChunk, type LogFilter, type RandomAccess } from './bytes.ts';
import { readIndexedFile } from './indexed-file.ts';
import { readTFile, TFILE_MAGIC } from './tfile.ts';

const BUCKETS = 10_000;

/** Every folder that a release, with any of the site's formats, may have used. */
export function aggregatedFolders(conf: HadoopConf, owner: string, id: ApplicationId): string[] {
  const listed = confList(conf, 'yarn.log-aggregation.file-formats');
  const bucket = String(id.id % BUCKETS).padStart(4, '0');
  const folders = (listed.length ? listed : ['TFile']).flatMap((format) => {
    const own = (key: string) => confText(conf, `yarn.log-aggregation.${format}.${key}`);
    const root = own('remote-app-log-dir') ?? confText(conf, 'yarn.nodemanager.remote-app-log-dir') ?? '/tmp/logs';
    const plain = confText(conf, 'yarn.nodemanager.remote-app-log-dir-suffix') ?? 'logs';
    const suffix = own('remote-app-log-dir-suffix') ?? `${plain}-${format.toLowerCase()}`;
    return [`bucket-${suffix}/${bucket}`, suffix, plain].map(
      (middle) => `${root}/${owner}/${middle}/${formatApplicationId(id)}`,
    );
  });
  return [...new Set(folders)];
}

/** One node's file, in either format. Every offset in it is checked before it is followed. */
export async function* readLogFile(
  { size, read }: RandomAccess,
  name: string,
  wanted: LogFilter,
): AsyncGenerator<LogChunk> {
  const file: RandomAccess = {
    size,
    read(start, end) {
      if (start >= 0 && start <= end && end <= size) return read(start, end);
      throw new Error('it points outside itself');
    },
  };
  try {
    const isTFile = (await bytesAt(file, 0, TFILE_MAGIC.length)).equals(TFILE_MAGIC);
    yield* (isTFile ? readTFile : readIndexedFile)(file, wanted);
  } catch (cause) {
    if (isTshellError(cause)) throw cause;
    const why = cause instanceof TypeError || cause instanceof RangeError ? 'its index is damaged' : messageOf(cause);
    throw new TshellError('NO_LOGS', `Cannot read the logs in ${name}: ${why}.`, { fault: 'cluster', cause });
  }
}

export async function* readAggregatedLogs(
  hadoop: HadoopAccess,
  { owner, id }: { readonly owner: string; readonly id: ApplicationId },
  wanted: LogFilter,
  signal?: AbortSignal,
): AsyncGenerator<LogChunk> {
  for (const folder of aggregatedFolders(hadoop.conf, owner, id)) {
    const { client, path } = openHdfs(hadoop, folder);
    if (!(await client.status(path, { signal }))) continue;
    for await (const page of client.list(path, { signal })) {
      for (const { pathSuffix, length, type } of page) {
        if (type !== 'FILE' || length === 0 || /(\.tmp|-checksum)$/.test(pathSuffix)) continue;
        const name = `${path}/${pathSuffix}`;
        const file: RandomAccess = { size: length, read: (start, end) => client.read(name, { start, end, signal }) };
        yield* readLogFile(file, name, wanted);
      }
    }
  }
}
