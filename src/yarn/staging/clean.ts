/** Removes what dead applications left in the staging area, and the runtimes that nothing needs. */
import { posix } from 'node:path';
import type { HdfsStatus } from '../../hadoop/webhdfs/client.ts';
import { parseApplicationId } from '../../hadoop/yarn/ids.ts';
import { hasEnded, type ResourceManager } from '../../hadoop/yarn/resource-manager.ts';
import type { StagingArea } from './area.ts';
import { ownRuntimeNames } from './runtime.ts';

export interface Leftover {
  readonly path: string;
  readonly bytes: number;
  readonly why: string;
}

/** A younger runtime file may be an upload under way, or belong to an application that is about to be submitted. */
const SETTLE_MS = 10 * 60_000;
const RUNTIME_FILE = /^(node|runtime|driver|packages)-[0-9a-f]{32}(\.|$)/;

export async function entriesOf({ hdfs }: StagingArea, folder: string): Promise<HdfsStatus[]> {
  const entries: HdfsStatus[] = [];
  if (await hdfs.status(folder)) for await (const page of hdfs.list(folder)) entries.push(...page);
  return entries;
}

/** Only names that tshell itself makes are ever listed. */
export async function findLeftovers(area: StagingArea, rm: ResourceManager): Promise<Leftover[]> {
  const leftovers: Leftover[] = [];
  const needed = new Set((await ownRuntimeNames()).map((name) => posix.join(area.runtimes, name)));
  let knowsAllNeeds = true;
  for (const { pathSuffix: name } of await entriesOf(area, area.applications)) {
    const id = parseApplicationId(name);
    if (!id) continue;
    const report = await rm.report(id);
    const path = posix.join(area.applications, name);
    if (report && !hasEnded(report)) {
      const record = await area.record(name);
      knowsAllNeeds &&= record !== undefined;
      for (const file of record?.files ?? []) needed.add(file);
    } else {
      const why = report ? `the application is ${report.yarnApplicationState}` : 'YARN does not know the application';
      const bytes = (await entriesOf(area, path)).reduce((sum, { length }) => sum + length, 0);
      leftovers.push({ path, bytes, why });
    }
  }
  for (const { pathSuffix: name, length, modificationTime } of knowsAllNeeds
    ? await entriesOf(area, area.runtimes)
    : []) {
    const path = posix.join(area.runtimes, name);
    if (!RUNTIME_FILE.test(name) || needed.has(path) || Date.now() - modificationTime < SETTLE_MS) continue;
    const why = name.endsWith('.part') ? 'an upload that was cut off' : 'another version, which no application uses';
    leftovers.push({ path, bytes: length, why });
  }
  return leftovers;
}
