/** Why a queue takes no application: from the list of queues beforehand, or from YARN's words afterwards. */
import type { ApplicationReport } from '../../hadoop/proto/yarn-records.ts';
import type { Queue } from '../../hadoop/yarn/resource-manager.ts';
import type { Explanation } from './explanation.ts';

const unknown = (name: string): string => `there is no queue "${name}"`;
const notLeaf = (name: string): string => `queue "${name}" only holds other queues`;
const stopped = (name: string): string => `queue "${name}" is stopped`;

/** A queue goes by its whole path or by its last part, and releases differ in which of the two they report. */
function isSame(one: string, other: string): boolean {
  const [a, b] = [one, other].map((name) => `.${name}`.toLowerCase());
  return a.endsWith(b) || b.endsWith(a);
}

function withChoice(reason: string | undefined, user: string, queues: readonly Queue[]): Explanation | undefined {
  const open = queues.filter(({ isLeaf, isRunning, maySubmit }) => isLeaf && isRunning && maySubmit);
  const names = open.map(({ name }) => name).sort();
  const remedy = names.length
    ? `Choose one with --queue: ${names.join(', ')}.`
    : `No queue is open to ${user}; ask the cluster's administrator.`;
  return reason === undefined ? undefined : { reason, remedy };
}

/** The queues that take applications; with a name, only those that it means. */
export const leavesNamed = (name: string | undefined, queues: readonly Queue[]): Queue[] =>
  queues.filter((queue) => queue.isLeaf && (name === undefined || isSame(queue.name, name)));

export function whyQueueClosed(name: string, user: string, queues: readonly Queue[]): Explanation | undefined {
  const meant = queues.filter((queue) => isSame(queue.name, name));
  const leaves = leavesNamed(name, queues);
  if (queues.length === 0 || leaves.some(({ isRunning }) => isRunning)) return undefined;
  const reason = leaves.length > 0 ? stopped : meant.length > 0 ? notLeaf : unknown;
  return withChoice(reason(name), user, queues);
}

/** For a submission that YARN turned away with this text, if that has to do with the queue. */
export function whyQueueRefused(
  text: string,
  name: string,
  user: string,
  queues: readonly Queue[],
): Explanation | undefined {
  const reasons: [RegExp, string][] = [
    [/unknown queue/, unknown(name)],
    [/rejected by (placement rules|a mapping rule)/, `the cluster's placement rules do not allow queue "${name}"`],
    [/illegal queue name/, `"${name}" cannot be the name of a queue`],
    [/has zero amount of resource/, `queue "${name}" may use none of a resource that is needed`],
    [/non-leaf queue|not a leaf queue/i, notLeaf(name)],
    [/ambiguous queue/i, `several queues are called "${name}"`],
    [/is STOPPED/, stopped(name)],
    [
      /does not have permission to submit|cannot submit applications to queue/,
      `${user} may not submit to queue "${name}"`,
    ],
    [/already has \d+ applications/, `queue "${name}" is full (it holds as many applications as it may)`],
  ];
  return withChoice(reasons.find(([pattern]) => pattern.test(text))?.[1], user, queues);
}

/** Placement rules may pass over the queue that was asked for, even for a misspelt name, and YARN does not say so. */
export function whyMoved(asked: string, { queue }: ApplicationReport): Explanation | undefined {
  // To YARN, `default` means that no queue was named.
  if (asked === 'default' || isSame(asked, queue)) return undefined;
  return {
    reason: `the cluster's placement rules put it in ${queue}`,
    remedy: 'To list the queues: tshell cluster',
  };
}
