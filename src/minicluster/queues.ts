/** The minicluster's two queues, in each scheduler's own terms. */
import { join } from 'node:path';
import type { Layout } from './layout.ts';

/** Each one's share in percent. Either may borrow the whole cluster. */
const QUEUES = { default: 75, adhoc: 25 };
/** At Capacity's stock 0.1 a second application waits in ACCEPTED. */
const AM_SHARE = 0.5;

export const ALLOCATION_FILE = 'fair-scheduler.xml';

export function capacityQueues(): Record<string, string | number> {
  const prefix = 'yarn.scheduler.capacity';
  const queues = Object.entries(QUEUES).flatMap(([queue, share]) => [
    [`${prefix}.root.${queue}.capacity`, share],
    [`${prefix}.root.${queue}.maximum-capacity`, 100],
    [`${prefix}.root.${queue}.user-limit-factor`, 100 / share],
  ]);
  return {
    [`${prefix}.root.queues`]: Object.keys(QUEUES).join(),
    [`${prefix}.maximum-am-resource-percent`]: AM_SHARE,
    ...Object.fromEntries(queues),
  };
}

/** What yarn-site.xml needs to run the Fair scheduler. */
export function fairSite({ conf }: Layout, stepMb: number): Record<string, string | number> {
  return {
    'yarn.resourcemanager.scheduler.class':
      'org.apache.hadoop.yarn.server.resourcemanager.scheduler.fair.FairScheduler',
    'yarn.scheduler.fair.allocation.file': join(conf, ALLOCATION_FILE),
    'yarn.scheduler.increment-allocation-mb': stepMb,
  };
}

/** The stock placement would make a queue for each user, and for any name asked for. Here those go to `default`. */
export function fairAllocations({ isSecure }: Layout): string {
  const queues = Object.entries(QUEUES).map(
    ([queue, share]) => `    <queue name="${queue}"><weight>${share}</weight></queue>`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<allocations>
  <queueMaxAMShareDefault>${AM_SHARE}</queueMaxAMShareDefault>
  <queue name="root">
    <aclAdministerApps>${isSecure ? 'yarn' : '*'}</aclAdministerApps>
${queues.join('\n')}
  </queue>
  <queuePlacementPolicy>
    <rule name="specified" create="false"/>
    <rule name="default"/>
  </queuePlacementPolicy>
</allocations>
`;
}
