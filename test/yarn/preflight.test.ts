import { expect, test } from 'vitest';
import { siteXml } from '../../src/minicluster/site.ts';
import { hasFixedQueues } from '../../src/yarn/preflight.ts';
import { folderWith } from '../support/files.ts';

const STOCK = { 'queue-mappings': '', 'queue-mappings-override.enable': false, 'root.queues': 'default' };

test.each([
  ["Hadoop's stock file", STOCK, {}, true],
  ['no file', undefined, {}, false],
  ['a mapping', { ...STOCK, 'queue-mappings': 'u:%user:%user' }, {}, false],
  ['queues on demand', { 'root.auto-queue-creation-v2.enabled': true }, {}, false],
  ['the Fair scheduler', STOCK, { 'yarn.resourcemanager.scheduler.class': 'x.FairScheduler' }, false],
  ['queues kept in ZooKeeper', STOCK, { 'yarn.scheduler.configuration.store.class': 'zk' }, false],
])('whether queues are known to be fixed with %s', (_, queues, conf, expected) => {
  const entries = Object.entries(queues ?? {}).map(([name, value]) => [`yarn.scheduler.capacity.${name}`, value]);
  const dir = folderWith(queues ? { 'capacity-scheduler.xml': siteXml(Object.fromEntries(entries)) } : {});
  expect(hasFixedQueues({ dir, conf })).toBe(expected);
});
