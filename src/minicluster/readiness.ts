/** Asks the daemons' own web services how far they have come. */
import { request } from 'node:http';
import { userInfo } from 'node:os';
import { json } from 'node:stream/consumers';
import type { Addresses } from './addresses.ts';

/** `undefined` unless the daemon answers with success. */
function ask<T>(address: string, path: string, method = 'GET'): Promise<T | undefined> {
  return new Promise((resolve) => {
    const options = { method, agent: false, signal: AbortSignal.timeout(20_000) };
    const call = request(`http://${address}${path}`, options, (response) => {
      json(response).then(
        (body) => resolve(response.statusCode === 200 ? (body as T) : undefined),
        () => resolve(undefined),
      );
    });
    call.on('error', () => resolve(undefined)).end();
  });
}

/** Makes the folders in which any user can have their own, as an administrator would. */
async function makeSharedFolders({ nameNodeWeb }: Addresses): Promise<boolean> {
  const { username } = userInfo();
  const folders = { '/tmp': 1777, '/user': 1777, [`/user/${encodeURIComponent(username)}`]: 755 };
  for (const [path, mode] of Object.entries(folders)) {
    const query = `op=MKDIRS&permission=${mode}&user.name=${encodeURIComponent(username)}`;
    if (!(await ask(nameNodeWeb, `/webhdfs/v1${path}?${query}`, 'PUT'))) return false;
  }
  return true;
}

/** What the cluster still lacks; empty when it can be used. */
export async function missingParts(at: Addresses, isSecure: boolean): Promise<string[]> {
  const [hdfs, yarn] = await Promise.all([
    ask<{ beans: { NumLiveDataNodes?: number; NumStaleStorages?: number; CapacityTotal?: number }[] }>(
      at.nameNodeWeb,
      '/jmx?qry=Hadoop:service=NameNode,name=FSNamesystemState',
    ),
    ask<{ beans: { NumActiveNMs: number }[] }>(
      at.resourceManagerWeb,
      '/jmx?qry=Hadoop:service=ResourceManager,name=ClusterMetrics',
    ),
  ]);
  const missing: string[] = [];
  const state = hdfs?.beans[0];
  // A storage is stale until its blocks have been reported.
  if (!state) missing.push('the NameNode');
  else if (!state.CapacityTotal || state.NumStaleStorages) missing.push('the DataNode');
  if (!yarn) missing.push('the ResourceManager');
  else if ((yarn.beans[0]?.NumActiveNMs ?? 0) < at.nodes.length) missing.push('the NodeManagers');
  if (missing.length === 0 && !isSecure && !(await makeSharedFolders(at))) missing.push('HDFS to accept writes');
  return missing;
}
