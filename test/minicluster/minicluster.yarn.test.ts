import { userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { miniclusterStatus, startMinicluster } from '../../src/minicluster/minicluster.ts';
import { cluster, confDir, resourceManager } from '../support/cluster.ts';

const json = async (url) => (await fetch(url)).json();

test('is the stock Hadoop that was asked for, with two NodeManagers, all on loopback', async () => {
  const { hadoop, scheduler } = miniclusterLayout().edition;
  expect((await resourceManager('scheduler')).scheduler.schedulerInfo.type).toBe(`${scheduler}Scheduler`);
  expect(
    cluster()
      .daemons.map(({ name }) => name)
      .sort(),
  ).toEqual(['datanode', 'namenode', 'nodemanager-1', 'nodemanager-2', 'resourcemanager']);
  expect((await resourceManager('info')).clusterInfo.hadoopVersion).toBe(hadoop);
  const { beans } = await json(`${cluster().nameNodeUrl}/jmx?qry=Hadoop:service=NameNode,name=NameNodeInfo`);
  expect(beans[0].SoftwareVersion).toBe(hadoop);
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

test('a start that asks for another scheduler is refused, and leaves this one running', async () => {
  const other = cluster().edition.scheduler === 'fair' ? 'capacity' : 'fair';
  const env = { ...process.env, TSHELL_MINICLUSTER_SCHEDULER: other };
  await expect(startMinicluster({ env })).rejects.toThrow(new RegExp(`is running .*, not .* the ${other} scheduler`));
  expect(miniclusterStatus().state).toBe('running');
});
