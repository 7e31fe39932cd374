/** What is asked before anything is submitted, so that a request that could never run is refused with its reason. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setting } from '../config/settings.ts';
import { confText } from '../hadoop/conf/values.ts';
import { readProperties } from '../hadoop/conf/xml.ts';
import type { ApplicationId } from '../hadoop/proto/yarn-records.ts';
import type { ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import type { Environment } from '../plan/hosts.ts';
import { type Hadoop, hadoopOf } from './cluster.ts';
import { whyNeverFits, whyNoNodes } from './diagnosis/capacity.ts';
import { asError } from './diagnosis/explanation.ts';
import { whyQueueClosed } from './diagnosis/queues.ts';
import { executorSize, masterSize } from './sizes.ts';

/** Keys with which a site makes queues on demand, or sends an application to another queue than it named. */
const PLACEMENT_KEY = /mapping|auto-create|auto-queue-creation|placement-rules/;

/**
 * Whether an application goes to the queue that it names, or nowhere. No call tells, so this is known only where the
 * client has the Capacity scheduler's own file. Elsewhere a queue that is not listed may still work, and YARN decides.
 */
export function hasFixedQueues({ dir, conf }: Hadoop): boolean {
  const file = join(dir, 'capacity-scheduler.xml');
  const scheduler = confText(conf, 'yarn.resourcemanager.scheduler.class') ?? 'CapacityScheduler';
  const store = confText(conf, 'yarn.scheduler.configuration.store.class') ?? 'file';
  if (!scheduler.endsWith('CapacityScheduler') || store !== 'file' || !existsSync(file)) return false;
  const own = readProperties(file, [dir]).map(({ name, value = '' }) => [name, value]);
  return ![...own, ...Object.entries(conf)].some(
    ([name, value]) =>
      name.startsWith('yarn.scheduler.') && PLACEMENT_KEY.test(name) && !/^\s*(false)?\s*$/.test(value),
  );
}

async function checkQueue(rm: ResourceManager, environment: Environment): Promise<void> {
  const hadoop = hadoopOf(environment);
  const name = setting(environment.settings, 'yarn.queue');
  const look = async () =>
    (await rm.isQueueOpen(name)) || !hasFixedQueues(hadoop)
      ? undefined
      : whyQueueClosed(name, hadoop.user, await rm.queues());
  // Where the question cannot be answered, the submission will tell.
  const why = await look().catch(() => undefined);
  if (why) throw asError('QUEUE_REFUSED', 'Cannot start on YARN', why);
}

/** Gives a new application's id, unless the cluster could never run it. */
export async function checkCluster(rm: ResourceManager, environment: Environment): Promise<ApplicationId> {
  const [{ applicationId, maximumCapability }, nodes] = await Promise.all([
    rm.newApplication(),
    rm.nodes(),
    checkQueue(rm, environment),
  ]);
  const dead = whyNoNodes(nodes);
  if (dead) throw asError('NO_NODES', 'Cannot start on YARN', dead);
  const { conf } = hadoopOf(environment);
  const sizes = { 'an executor': executorSize, 'the ApplicationMaster': masterSize };
  for (const [what, sizeOf] of Object.entries(sizes)) {
    const why = whyNeverFits(sizeOf(environment.settings, conf), nodes, maximumCapability);
    if (why) throw asError('CONTAINER_UNOBTAINABLE', `Cannot start ${what}`, why);
  }
  return applicationId;
}
