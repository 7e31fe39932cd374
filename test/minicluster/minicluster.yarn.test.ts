import { userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { miniclusterStatus, startMinicluster } from '../../src/minicluster/minicluster.ts';
import { cluster, confDir, resourceManager } from '../support/cluster.ts';

const json = async (url) => (await fetch(url)).json();

test('is stock Hadoop 3.4.2 with two NodeManagers, all on loopback', async () => {
  expect(
    cluster()
      .daemons.map(({ name }) => name)
      .sort(),
  ).toEqual(['datanode', 'namenode', 'nodemanager-1', 'nodemanager-2', 'resourcemanager']);
  expect((await resourceManager('info')).clusterInfo.hadoopVersion).toBe('3.4.2');
  const { beans } = await json(`${cluster().nameNodeUrl}/jmx?qry=Hadoop:service=NameNode,name=NameNodeInfo`);
  expect(beans[0].SoftwareVersion).toBe('3.4.2');
  const { node } = (await resourceManager('nodes')).nodes;
  expect(node.map(({ state, id }) => [state, id.slice(0, 8)])).toEqual(Array(2).fill(['RUNNING', '127.0.0.']));
});

test('its NodeManagers are set to check physical and virtual memory', async () => {
  for (const { nodeHTTPAddress } of (await resourceManager('nodes')).nodes.node) {
    const { nodeInfo } = await json(`http://${nodeHTTPAddress}/ws/v1/node/info`);
    expect(nodeInfo).toMatchObject({ pmemCheckEnabled: true, vmemCheckEnabled: true });
  }
});

test('refuses applications over REST', async () => {
  const url = `${cluster().resourceManagerUrl}/ws/v1/cluster/apps/new-application?user.name=${userInfo().username}`;
  const response = await fetch(url, { method: 'POST' });
  expect([response.status, await response.text()]).toEqual([403, expect.stringMatching(/disabled/i)]);
});

test('a second start finds the first', async () => {
  const { daemons } = miniclusterStatus();
  expect(await startMinicluster()).toEqual({ confDir, started: false });
  expect(miniclusterStatus().daemons).toEqual(daemons);
});
