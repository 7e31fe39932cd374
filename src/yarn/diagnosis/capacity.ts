/** Whether a container fits the cluster: ever, and just now. */
import type { NodeReport, Resource } from '../../hadoop/proto/yarn-records.ts';
import type { ContainerSize } from '../sizes.ts';
import type { Explanation } from './explanation.ts';

const LARGEST_CONTAINER = 'the largest container that YARN allows has';
const OTHER_QUEUE = 'Wait, or choose another queue with --queue. To list them: tshell cluster';

/** What is left when no figure explains a wait. A scheduler that is merely slow looks the same. */
export const PASSED_OVER: Explanation = {
  reason: 'the nodes have memory free, but others come first or the cores are used up',
  remedy: OTHER_QUEUE,
};

const freeMb = ({ capability, used }: NodeReport): number => Math.max(0, capability.memory - used.memory);
const largest = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** The running nodes that a container with this label may use. Without one, the queue's own label could allow any. */
export function nodesFor(nodes: readonly NodeReport[], label: string | undefined): NodeReport[] {
  return nodes.filter(
    ({ nodeState, nodeLabels }) => nodeState === 'NS_RUNNING' && (!label || nodeLabels.includes(label)),
  );
}

/** By memory alone, as YARN's default calculator counts. */
export function roomOn(node: NodeReport, size: ContainerSize): number {
  return Math.floor(freeMb(node) / size.grantedMb);
}

export function whyNoNodes(nodes: readonly NodeReport[]): Explanation | undefined {
  if (nodesFor(nodes, undefined).length > 0) return undefined;
  const sick = nodes.filter(({ nodeState }) => nodeState === 'NS_UNHEALTHY');
  if (sick.length === 0) {
    const reason = `the cluster has no live nodes${nodes.length ? ` (${nodes.length} lost or being retired)` : ''}`;
    return { reason, remedy: 'Start a NodeManager, or read in its log why it cannot join the ResourceManager.' };
  }
  return {
    reason: `the cluster has no live nodes (${sick.length} unhealthy)`,
    evidence: `${sick[0].nodeId.host}: ${sick[0].healthReport}`,
    remedy: 'Mend what the nodes report. A disk more than 90% full is the usual cause.',
  };
}

function tooLarge(size: ContainerSize, limitMb: number, whose: string): Explanation | undefined {
  const { role, memoryMb, overheadMb } = size;
  if (memoryMb <= limitMb) return undefined;
  const fits = Math.floor(Math.min(limitMb - 384, limitMb / 1.1));
  return {
    reason: `it needs ${memoryMb} MB (${role}.memory and ${overheadMb} MB of overhead), and ${whose} ${limitMb} MB`,
    remedy: `Lower ${role}.memory or ${role}.memoryOverhead: at the default overhead, ${fits}m fits.`,
  };
}

/** A request that YARN would refuse, or accept and never grant. */
export function whyNeverFits(
  size: ContainerSize,
  nodes: readonly NodeReport[],
  maximum: Resource,
): Explanation | undefined {
  const usable = nodesFor(nodes, size.label);
  if (usable.length === 0) {
    const labels = [...new Set(nodes.flatMap(({ nodeLabels }) => nodeLabels))].sort();
    const key = `yarn.${size.role === 'executor' ? 'executor' : 'am'}.nodeLabelExpression`;
    const remedy = labels.length ? `Set ${key} to one of: ${labels.join(', ')}.` : `No node has a label; unset ${key}.`;
    return { reason: `no live node has the label "${size.label}"`, remedy };
  }
  if (size.cores > maximum.virtualCores) {
    const reason = `it needs ${size.cores} cores, and ${LARGEST_CONTAINER} ${maximum.virtualCores}`;
    return { reason, remedy: `Set ${size.role}.cores to ${maximum.virtualCores} or less.` };
  }
  // Most schedulers disregard a node's cores, so only its memory is held against it.
  const nodeMb = largest(usable.map(({ capability }) => capability.memory));
  return nodeMb < maximum.memory
    ? tooLarge(size, nodeMb, 'the largest node has')
    : tooLarge(size, maximum.memory, LARGEST_CONTAINER);
}

/** For a request that has been waiting. `queueIsFull` is YARN's word that the queue or the user is at a limit. */
export function whyNoRoom(size: ContainerSize, nodes: readonly NodeReport[], queueIsFull: boolean): Explanation {
  const none = whyNoNodes(nodes);
  if (none) return none;
  const most = largest(nodesFor(nodes, size.label).map(freeMb));
  const remedy = `Wait, lower ${size.role}.memory, or see what uses the cluster with: tshell cluster`;
  if (most < size.grantedMb) {
    return { reason: `the cluster is full (no node has ${size.grantedMb} MB free; the most is ${most} MB)`, remedy };
  }
  if (!queueIsFull) return PASSED_OVER;
  return { reason: "the queue is full (it is at its own limit, or at this user's share of it)", remedy: OTHER_QUEUE };
}
