/** Reads an application report's diagnostics, which the schedulers write as prose. */
import type { ApplicationReport } from '../../hadoop/proto/yarn-records.ts';
import { explainExit, type Role } from './exits.ts';
import type { Explanation } from './explanation.ts';

/** Whether the AM has a container and is being started in it. */
export function isLaunching({ diagnostics, appResourceUsage }: ApplicationReport): boolean {
  return (
    appResourceUsage.numUsedContainers > 0 ||
    /has assigned a container for AM|AM container is launched/.test(diagnostics)
  );
}

/** Why the scheduler is not even looking for a node for the AM. */
export function whyNotActivated({ diagnostics, queue }: ApplicationReport): Explanation | undefined {
  const crowded = /The (user|queue) "(.*?)" has reached the maximum limit of runnable applications/.exec(diagnostics);
  if (crowded) {
    return {
      reason: `${crowded[1]} ${crowded[2]} runs as many applications as it may`,
      remedy: `End another application, or have the ${crowded[1]}'s maxRunningApps raised.`,
    };
  }
  const limit = /(Queue|User)'s AM resource limit exceeded|exceeds maximum AM resource allowed/.exec(diagnostics);
  if (!limit) return undefined;
  const isUsers = limit[1] === 'User';
  const label = isUsers ? 'User AM Resource Limit of the queue' : 'Queue Resource Limit for AM';
  const limitMb = new RegExp(`${label} = <memory:(\\d+)`).exec(diagnostics)?.[1];
  const knob = limit[1] ? 'yarn.scheduler.capacity.maximum-am-resource-percent' : "the queue's maxAMShare";
  return {
    reason: `${isUsers ? "this user's" : 'the'} AM share of queue ${queue} is used up${limitMb ? ` (${limitMb} MB for ApplicationMasters)` : ''}`,
    remedy: `End another application, choose another queue with --queue, or have ${knob} raised.`,
  };
}

export function queueIsFull({ diagnostics }: ApplicationReport): boolean {
  if (/exceeds current queue or its parents maximum/.test(diagnostics)) return true;
  const percent = (what: string): number =>
    Number(new RegExp(`Absolute ${what} capacity = ([\\d.]+)`).exec(diagnostics)?.[1]);
  return percent('used') >= Math.min(percent('max'), Number(/Absolute capacity = ([\d.]+)/.exec(diagnostics)?.[1]));
}

/** To a user outside an application's view ACL, YARN gives a report with this in place of everything but the name. */
export const isWithheld = ({ diagnostics, host }: ApplicationReport): boolean =>
  diagnostics === 'N/A' && host === 'N/A';

export function whyWithheld({ user }: ApplicationReport, viewer: string): Explanation {
  return {
    reason: `it belongs to ${user}, and YARN does not let ${viewer} see it`,
    remedy: 'Its owner can start it with your name in ui.view.acls.',
  };
}

/** Why an application ended that the driver did not end. `undefined` stands for one that YARN has forgotten. */
export function whyEnded(
  applicationId: string,
  report: ApplicationReport | undefined,
  role: Role = 'yarn.am',
): Explanation {
  if (!report) {
    const remedy = 'Start again. Applications survive a restart only with yarn.resourcemanager.recovery.enabled.';
    return { reason: 'the ResourceManager restarted and no longer knows it', remedy };
  }
  const diagnostics = report.diagnostics.trim();
  if (report.yarnApplicationState === 'KILLED') return { reason: 'it was killed', evidence: diagnostics || undefined };
  const logs = `tshell logs ${applicationId}`;
  const status = /AM Container for \S+ exited with +exitCode: (-?\d+)/.exec(diagnostics)?.[1];
  if (status === undefined)
    return { reason: 'YARN reports', evidence: diagnostics || 'no reason', remedy: `Its logs: ${logs}` };
  const exit = explainExit(Number(status), diagnostics, role, logs);
  return { ...exit, reason: `its ApplicationMaster was lost, as ${exit.reason}` };
}
