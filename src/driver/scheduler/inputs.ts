/** What a stage and its tasks read, worked out from the lineage and the blocks that exist. */
import { partitionKey, type StagePlan, type Stored, type Task } from '../../plan/executor-api.ts';
import { ancestry, type DefinedNode, narrowInputs, nodeOf } from '../../plan/graph.ts';
import type { Stage, State } from './state.ts';
import type { Preference } from './task-queue.ts';

const isShuffle = (node: DefinedNode): boolean => node.op.type === 'shuffle';

function isWhole({ graph, blocks }: State, shuffle: DefinedNode): boolean {
  return blocks.shuffle.count(shuffle.id) === nodeOf(graph, shuffle.parents[0]).partitions;
}

/** The shuffles that must be written before this RDD can be computed. Nothing behind a whole cache is needed. */
export function missingShuffles(state: State, rddId: number): DefinedNode[] {
  const isCached = (node: DefinedNode): boolean => state.blocks.cache.count(node.id) === node.partitions;
  return ancestry(state.graph, rddId, (node) => !isShuffle(node) && !isCached(node)).filter(
    (node) => isShuffle(node) && !isCached(node) && !isWhole(state, node),
  );
}

function outputOf({ graph }: State, { shuffleId, jobs }: Stage): StagePlan['output'] {
  if (shuffleId === undefined) return jobs[0].request.output;
  const { op, partitions } = nodeOf(graph, shuffleId);
  if (op.type !== 'shuffle') throw new Error(`RDD ${shuffleId} is not a shuffle`);
  return { type: 'shuffle', rddId: shuffleId, partitions, partitioner: op.partitioner, combiner: op.combiner };
}

export function planOf(state: State, stage: Stage): StagePlan {
  const nodes = ancestry(state.graph, stage.rddId, (node) => !isShuffle(node));
  const shuffles = nodes.filter((node) => isShuffle(node) && isWhole(state, node));
  return {
    id: ++state.lastId.plan,
    stageId: stage.id,
    name: stage.name,
    rddId: stage.rddId,
    nodes: nodes.map(({ id, name, op, partitions, parents, level }) => ({ id, name, op, partitions, parents, level })),
    output: outputOf(state, stage),
    mapOutputs: Object.fromEntries(shuffles.map(({ id }) => [id, state.blocks.shuffle.all(id)])),
    dependencies: stage.jobs[0].dependencies,
  };
}

export function taskInputs(
  state: State,
  stage: Stage,
  partition: number,
): Pick<Task, 'splits' | 'cached'> & { preference: Preference } {
  const splits: [string, unknown][] = [];
  const cached: [string, Stored][] = [];
  let preference: Preference = {};
  const seen = new Set<string>();
  const todo: [DefinedNode, number][] = [[nodeOf(state.graph, stage.rddId), partition]];
  for (const [node, index] of todo) {
    const key = partitionKey(node.id, index);
    if (seen.has(key)) continue;
    seen.add(key);
    const place = state.blocks.cache.get(node.id, index);
    const split = node.splits?.[index];
    if (place) {
      cached.push([key, place]);
      if (!preference.executorId) preference = { executorId: place.executorId };
    } else if (split) {
      splits.push([key, split.spec]);
      if (!preference.executorId && !preference.hosts?.length) preference = { hosts: split.hosts };
    } else {
      for (const input of narrowInputs(state.graph, node, index)) todo.push(input);
    }
  }
  const { executors, partitions } = stage.jobs[0].request;
  if (executors && stage.shuffleId === undefined) {
    preference = { executorId: executors[partitions.indexOf(partition)], pinned: true };
  }
  return { splits, cached, preference };
}
