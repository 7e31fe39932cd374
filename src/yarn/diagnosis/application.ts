/** Reads an application report's diagnostics, which the schedulers write as prose. */
import type { ApplicationReport } from '../../hadoop/proto/yarn-records.ts';
import type { Queue } from '../../hadoop/yarn/resource-manager.ts';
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

/** Placement rules may pass over the queue that was asked for, even for a misspelt name, and YARN does not say so. */
export function whyMoved(asked: string, { queue }: ApplicationReport): Explanation | undefined {
  // To YARN, `default` means that no queue was named. A queue may be reported by its path or by its last part.
  const endsIn = (path: string, end: string): boolean => `.${path}`.toLowerCase().endsWith(`.${end}`.toLowerCase());
  if (asked === 'default' || endsIn(queue, asked) || endsIn(asked, queue)) return undefined;
  return {
    reason: `the cluster's placement rules put it in ${queue}`,
    remedy: 'To list the queues: tshell cluster',
  };
}

export function queueIsFull({ diagnostics }: ApplicationReport): boolean {
  if (/exceeds current queue or its parents maximum/.test(diagnostics)) return true;
  const percent = (what: string): number =>
    Number(new RegExp(`Absolute ${what} capacity = ([\\d.]+)`).exec(diagnostics)?.[1]);
  return percent('used') >= Math.min(percent('max'), Number(/Absolute capacity = ([\d.]+)/.exec(diagnostics)?.[1]));
}

/** Why YARN turned a submission away, if that has to do with the queue. */
export function whyQueueRefused(
  text: string,
  name: string,
  user: string,
  queues: readonly Queue[],
): Explanation | undefined {
  const open = queues.filter(({ isLeaf, isRunning, maySubmit }) => isLeaf && isRunning && maySubmit);
  const remedy = open.length
    ? `Choose one with --queue: ${open
        .map((queue) => queue.name)
        .sort()
        .join(', ')}.`
    : `No queue is open to ${user}; ask the cluster's administrator.`;
  const reasons: [RegExp, string][] = [
    [/unknown queue/, `there is no queue "${name}"`],
    [/rejected by (placement rules|a mapping rule)/, `the cluster's placement rules do not allow queue "${name}"`],
    [/illegal queue name/, `"${name}" cannot be the name of a queue`],
    [/has zero amount of resource/, `queue "${name}" may use none of a resource that is needed`],
    [/non-leaf queue|not a leaf queue/i, `queue "${name}" only holds other queues`],
    [/ambiguous queue/i, `several queues are called "${name}"`],
    [/is STOPPED/, `queue "${name}" is stopped`],
    [
      /does not have permission to submit|cannot submit applications to queue/,
      `${user} may not submit to queue "${name}"`,
    ],
    [/already has \d+ applications/, `queue "${name}" is full (it holds as many applications as it may)`],
  ];
  const reason = reasons.find(([pattern]) => pattern.test(text))?.[1];
  return reason === undefined ? undefined : { reason, remedy };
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
