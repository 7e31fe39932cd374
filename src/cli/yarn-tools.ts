/** `tshell status`, `kill`, `cluster` and `clean`. */
import { counted, formatBytes, formatDuration } from '../display/numbers.ts';
import { messageOf, TshellError } from '../errors/error.ts';
import type { ApplicationId, ApplicationReport } from '../hadoop/proto/yarn-records.ts';
import { formatApplicationId } from '../hadoop/yarn/ids.ts';
import { hasEnded, type ResourceManager } from '../hadoop/yarn/resource-manager.ts';
import { isWithheld, whyEnded, whyNotActivated, whyWithheld } from '../yarn/diagnosis/application.ts';
import { whyNoNodes } from '../yarn/diagnosis/capacity.ts';
import { asError, asWarning } from '../yarn/diagnosis/explanation.ts';
import { leavesNamed, whyQueueClosed } from '../yarn/diagnosis/queues.ts';
import { StagingArea } from '../yarn/staging/area.ts';
import { findLeftovers } from '../yarn/staging/clean.ts';
import type { Flags } from './flags.ts';
import { applicationIdOf, say, showRows, warn, withYarn } from './yarn-access.ts';

const mebibytes = (count: number): string => formatBytes(count * 2 ** 20);
const percent = (fraction: number): string => `${Math.round(100 * fraction)}%`;

async function knownReport(rm: ResourceManager, id: ApplicationId): Promise<ApplicationReport> {
  const report = await rm.report(id);
  if (report) return report;
  throw new TshellError('NO_APPLICATION', `YARN does not know ${formatApplicationId(id)}.`, {
    fault: 'cluster',
    remedy:
      'Check the id. The ResourceManager forgets old applications, and without recovery all of them when it restarts.',
  });
}

function diagnosisOf(app: string, report: ApplicationReport, viewer: string): string {
  if (isWithheld(report)) return asWarning('No more is shown', whyWithheld(report, viewer));
  const barred = whyNotActivated(report);
  if (barred) return asWarning('Waiting', barred);
  return report.yarnApplicationState === 'FAILED'
    ? asWarning('Failed', whyEnded(app, report))
    : report.diagnostics.trim();
}

export function status(app: string, flags: Flags): Promise<number> {
  const id = applicationIdOf(app);
  return withYarn(flags, async ({ rm, hadoop }) => {
    const report = await knownReport(rm, id);
    const { numUsedContainers, usedResources } = report.appResourceUsage;
    const isRunning = report.yarnApplicationState === 'RUNNING' && !isWithheld(report);
    const rows = {
      application: formatApplicationId(id),
      name: report.name,
      type: report.applicationType,
      user: report.user,
      queue: report.queue,
      tags: report.applicationTags.join(', '),
      state: report.yarnApplicationState,
      'final status': report.finalApplicationStatus?.replace('APP_', ''),
      started: new Date(report.startTime).toISOString(),
      [hasEnded(report) ? 'ran for' : 'age']: formatDuration((report.finishTime || Date.now()) - report.startTime),
      AM: isRunning && `${report.host}:${report.rpcPort}, attempt ${report.currentApplicationAttemptId.attemptId}`,
      using: isRunning && `${counted(numUsedContainers, 'container')}, ${mebibytes(usedResources.memory)}`,
      'tracking URL': !isWithheld(report) && report.trackingUrl,
      diagnostics: diagnosisOf(app, report, hadoop.user),
    };
    const indent = 14;
    for (const [name, value] of Object.entries(rows)) {
      if (value) say(name.padEnd(indent) + value.replaceAll('\n', `\n${' '.repeat(indent)}`));
    }
  });
}

export function kill(app: string, flags: Flags): Promise<number> {
  const id = applicationIdOf(app);
  const name = formatApplicationId(id);
  return withYarn(flags, async ({ rm, hadoop, environment }) => {
    const report = await knownReport(rm, id);
    if (hasEnded(report)) return say(`${name} has already ended: ${report.yarnApplicationState}.`);
    await rm.kill(id, 'tshell kill').catch((error: unknown) => {
      if (!/cannot perform operation/.test(messageOf(error))) throw error;
      throw new TshellError('NOT_OWNER', `${name} belongs to ${report.user}, and ${hadoop.user} may not kill it.`, {
        fault: 'cluster',
        remedy: "Its owner, those in its admin.acls, and its queue's administrators can.",
      });
    });
    say(`Killed ${name}.`);
    // YARN gives a killed AM no time to tidy, and its driver may be gone.
    const tidy = async () => new StagingArea(hadoop, environment.settings).close(name);
    if (report.user === hadoop.user) await tidy().catch((error) => warn(messageOf(error)));
  });
}

export function cluster(flags: Flags): Promise<number> {
  return withYarn(flags, async ({ rm, hadoop }) => {
    const [nodes, queues] = await Promise.all([rm.nodes(), rm.queues()]);
    const asked = flags.queue as string | undefined;
    const leaves = leavesNamed(asked, queues);
    const why = asked !== undefined && leaves.length === 0 && whyQueueClosed(asked, hadoop.user, queues);
    if (why) throw asError('QUEUE_REFUSED', 'Cannot show the queue', why);
    const nodeRows = nodes.map(({ nodeId, nodeState, nodeLabels, capability, used, numContainers }) => ({
      node: `${nodeId.host}:${nodeId.port}`,
      state: nodeState?.replace('NS_', ''),
      containers: numContainers,
      'free memory': `${mebibytes(Math.max(0, capability.memory - used.memory))} of ${mebibytes(capability.memory)}`,
      'free cores': `${Math.max(0, capability.virtualCores - used.virtualCores)} of ${capability.virtualCores}`,
      ...(nodes.some((node) => node.nodeLabels.length > 0) && { labels: nodeLabels.join(', ') }),
    }));
    if (nodes.length > 0) showRows(nodeRows.sort((a, b) => a.node.localeCompare(b.node, 'en', { numeric: true })));
    const dead = whyNoNodes(nodes);
    if (dead) warn(asWarning('Nothing can run', dead));
    const queueRows = leaves.map((queue) => ({
      queue: queue.name,
      state: !queue.isRunning ? 'stopped' : queue.maySubmit ? 'open' : 'denied',
      share: percent(queue.capacity),
      // The Fair scheduler reports no limit.
      ...(queues.some(({ maximumCapacity }) => maximumCapacity > 0) && { limit: percent(queue.maximumCapacity) }),
      used: mebibytes(queue.usedMb),
      running: queue.runningApplications,
      waiting: queue.waitingApplications,
    }));
    showRows(queueRows.sort((a, b) => a.queue.localeCompare(b.queue)));
  });
}

export function clean(flags: Flags): Promise<number> {
  return withYarn(flags, async ({ rm, hadoop, environment }) => {
    const area = new StagingArea(hadoop, environment.settings);
    const leftovers = await findLeftovers(area, rm);
    for (const { path, bytes, why } of leftovers) {
      if (!flags.dryRun) await area.hdfs.remove(path, { recursive: true });
      say(`${flags.dryRun ? 'Would remove' : 'Removed'} ${path} (${formatBytes(bytes)}): ${why}.`);
    }
    if (leftovers.length === 0) say('Nothing to remove.');
  });
}
