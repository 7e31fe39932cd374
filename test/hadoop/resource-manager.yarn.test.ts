import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { loadHadoopConf } from '../../src/hadoop/conf/load.ts';
import { ResourceManager } from '../../src/hadoop/yarn/resource-manager.ts';
import { clusterEnv } from '../support/cluster.ts';

test('of two ResourceManagers, one that accepts and then hangs is passed over', async () => {
  const hanging = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
  await once(hanging, 'listening');
  const hadoop = loadHadoopConf(clusterEnv, {});
  const conf = {
    ...hadoop.conf,
    'yarn.resourcemanager.ha.enabled': 'true',
    'yarn.resourcemanager.ha.rm-ids': 'hanging,active',
    'yarn.resourcemanager.address.hanging': `127.0.0.1:${hanging.address().port}`,
    'yarn.resourcemanager.address.active': hadoop.conf['yarn.resourcemanager.address'],
  };
  const rm = new ResourceManager({ ...hadoop, conf });
  onTestFinished(() => {
    rm.close();
    hanging.close();
  });
  expect(await rm.nodes()).toHaveLength(2);
});
