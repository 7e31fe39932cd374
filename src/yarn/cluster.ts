/** A client's way to the ResourceManager. */
import { codeOf, messageOf, TshellError } from '../errors/error.ts';
import { resourceManagerEndpoints } from '../hadoop/yarn/addresses.ts';
import { ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import type { Environment } from '../plan/hosts.ts';

export type Hadoop = NonNullable<Environment['hadoop']>;

/** With HA, none may be active during a failover. A lone address that refuses is more likely wrong than restarting. */
const FAILOVER_MS = 15_000;
const LONE_MS = 500;

export function hadoopOf({ hadoop }: Environment): Hadoop {
  if (!hadoop) throw new Error('An environment for YARN has a Hadoop configuration');
  return hadoop;
}

export function openResourceManager(hadoop: Hadoop, onRetry?: () => void): ResourceManager {
  const isHa = resourceManagerEndpoints(hadoop.conf, 'address').length > 1;
  return new ResourceManager(hadoop, { retryForMs: isHa ? FAILOVER_MS : LONE_MS, onRetry });
}

/** Adds where the address came from, which the IPC client cannot know. */
export function withConfHint(error: unknown, { dir }: Hadoop): unknown {
  if (codeOf(error) !== 'HADOOP_UNREACHABLE') return error;
  return new TshellError('HADOOP_UNREACHABLE', messageOf(error), {
    fault: 'cluster',
    remedy: `Check that YARN is up, and that yarn-site.xml in ${dir} is the cluster's.`,
  });
}
