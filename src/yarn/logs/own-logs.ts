import type { ApplicationId } from '../../hadoop/proto/yarn-records.ts';
import { parseApplicationId } from '../../hadoop/yarn/ids.ts';
import type { Environment } from '../../plan/hosts.ts';
import { hadoopOf, openResourceManager } from '../cluster.ts';
import { ApplicationLogs, LAUNCH_FILES, type LogQuery, OUTPUT_FILES } from './application-logs.ts';

/** The logs of a shell's own application, by title. */
export async function readOwnLogs(
  environment: Environment,
  applicationId: string,
  isLaunch: boolean,
  query: Omit<LogQuery, 'files'>,
): Promise<Map<string, Buffer>> {
  const hadoop = hadoopOf(environment);
  const id = parseApplicationId(applicationId) as ApplicationId;
  const rm = openResourceManager(hadoop);
  const logs = new Map<string, Buffer>();
  try {
    const files = isLaunch ? LAUNCH_FILES : OUTPUT_FILES;
    for await (const { title, bytes } of new ApplicationLogs(hadoop, rm, id, { ...query, files }).read()) {
      const joined = Buffer.concat([logs.get(title) ?? Buffer.alloc(0), bytes]);
      logs.set(title, joined.subarray(query.tailBytes ? -query.tailBytes : 0));
    }
    return logs;
  } finally {
    rm.close();
  }
}
