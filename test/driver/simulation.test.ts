// Random lineages under random faults. A block's content is modelled as the set of versions of the random shuffle blocks
// that went into it, and a job's result must never mix two versions of one block.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { narrowInputs } from '../../src/plan/graph.ts';
import { seededRandom } from '../../src/plan/random.ts';
import { failure, node, scheduler, success } from './harness.ts';

function randomLineage(pick) {
  const nodes = [node(1, 'range', 1 + pick(4))];
  for (let id = 2, size = 3 + pick(7); id <= size; id++) {
    const [a, b] = [nodes.at(-1 - pick(Math.min(2, nodes.length))), nodes[pick(nodes.length)]];
    const extra = { level: pick(4) ? undefined : 'both', isRandom: !pick(3) };
    const choices = [
      node(id, 'shuffle', 1 + pick(4), [a.id], extra),
      node(id, 'shuffle', 1 + pick(4), [a.id], extra),
      node(id, 'step', a.partitions, [a.id], extra),
      node(id, 'coalesce', 1 + pick(a.partitions), [a.id], extra),
      node(id, 'union', a.partitions + b.partitions, [a.id, b.id], extra),
    ];
    nodes.push(choices[pick(choices.length)]);
  }
  return nodes;
}

function simulate(seed) {
  const random = seededRandom(seed);
  const pick = (n) => Math.floor(random() * n);
  const nodes = randomLineage(pick);
  const s = scheduler(nodes, {
    maxFailures: 100,
    maxDepth: seed % 3 ? 8 : 1,
    speculation: seed % 2 ? { quantile: 0.5, multiplier: 1, minMs: 0 } : undefined,
  });
  const contents = new Map();
  const digests = new Map();
  const open = new Set();
  const counted = new Set();
  let lastId = 0;

  function execute({ task, plan }) {
    const graph = new Map(plan.nodes.map((each) => [each.id, each]));
    const cached = [];
    let lost;
    const read = (kind, rddId, { executorId, taskId }, key) => {
      if (executorId !== 'parked' && !s.state.executors.has(executorId))
        lost = { ...failure(), type: 'inputLost', kind, rddId, executorId, taskIds: [taskId] };
      return contents.get(key);
    };
    const compute = (at, p) => {
      const place = new Map(task.cached).get(`${at.id}:${p}`);
      if (place) return read('cache', at.id, place, `${place.taskId} ${at.id}:${p}`);
      const blocks = at.op.type === 'shuffle' ? plan.mapOutputs[at.id] : [];
      if (at.op.type === 'shuffle') assert.equal(blocks.length, nodes[at.parents[0] - 1].partitions);
      const content = [
        ...blocks.flatMap((block) => read('shuffle', at.id, block, block.taskId)),
        ...narrowInputs(graph, at, p).flatMap((input) => compute(...input)),
      ];
      if (at.level && !contents.has(`${task.id} ${at.id}:${p}`)) cached.push([at.id, p]);
      contents.set(`${task.id} ${at.id}:${p}`, content);
      return content;
    };
    const content = new Set(compute(graph.get(plan.rddId), task.partition));
    const block = plan.output.type === 'shuffle' && `${plan.output.rddId}:${task.partition}`;
    if (block && nodes[plan.output.rddId - 1].isRandom) content.add(`${block}=${task.id}`);
    contents.set(task.id, [...content].sort());
    const text = contents.get(task.id).join();
    if (!digests.has(text)) digests.set(text, digests.size);
    const updates = [{ id: block || `stage ${plan.stageId}:${task.partition}` }];
    return lost ?? success({ cached, updates, digest: digests.get(text), durationMs: pick(2) * 100 });
  }

  function observe(effects) {
    for (const effect of effects) {
      assert.notEqual(effect.type, 'jobFailed');
      if (effect.type === 'accumulate') assert.notEqual(counted.size, counted.add(effect.updates[0].id).size);
      if (effect.type !== 'jobSucceeded') continue;
      assert(open.delete(effect.jobId));
      const versions = new Set(effect.taskIds.flatMap((id) => contents.get(id)));
      assert.equal(
        new Set([...versions].map((version) => version.split('=')[0])).size,
        versions.size,
        [...versions].join(),
      );
    }
  }

  const anyOf = (items) => [...items][pick([...items].length)];
  const finishOne = (outcome?) => {
    const launch = anyOf(s.running.values());
    return launch ? s.end(launch.task.id, outcome ?? execute(launch)) : s.feed({ type: 'woken' });
  };
  const addExecutor = () => s.add(`e${++lastId}`, 1 + pick(2));
  const events = [
    addExecutor,
    addExecutor,
    () => s.lose(anyOf(s.state.executors.keys()), !pick(2)),
    () => s.feed({ type: 'executorClosing', id: anyOf(s.state.executors.keys()) }),
    () => s.submit([...open.add(++lastId)].at(-1), nodes.length - pick(3)),
    () => {
      const jobId = pick(3) ? undefined : anyOf(open);
      open.delete(jobId);
      return s.feed({ type: 'cancelled', jobId });
    },
    () =>
      s.feed({
        type: 'blocksMoved',
        blocks: s.state.blocks.shuffle.at(anyOf(s.state.executors.keys()) ?? ''),
        to: anyOf(['parked', ...s.state.executors.keys()]),
      }),
    () => finishOne(failure()),
    () => finishOne({ type: 'returned' }),
    ...Array(14).fill(() => finishOne()),
  ];
  for (let i = 0; i < 200; i++) {
    s.now += pick(1000);
    observe(events[pick(events.length)]());
  }
  observe(addExecutor());
  for (let i = 0; open.size || s.running.size; i++) {
    assert(i < 5000, 'the jobs do not end');
    s.now += 1000;
    observe(finishOne());
  }
  expect([s.state.jobs.size, s.state.mapStages.size, s.state.tasks.size]).toEqual([0, 0, 0]);
}

it('keeps its invariants, ends every job and never mixes versions of a block', () => {
  fc.assert(fc.property(fc.nat(), simulate), { seed: 4, numRuns: 150, endOnFailure: true });
});

it('runs 200,000 tasks on 2,000 executors, some of which are lost', () => {
  const s = scheduler([node(1, 'range', 100_000), node(2, 'shuffle', 100_000, [1])], { checked: false });
  for (let i = 0; i < 2000; i++) s.add(`e${i}`, 2);
  s.submit(1, 2);
  let ended = 0;
  let result;
  for (const taskId of s.running.keys()) {
    result = s.end(taskId).find(({ type }) => type === 'jobSucceeded') ?? result;
    if (++ended % 45_000 === 0) s.lose(`e${ended / 45_000}`);
  }
  expect(new Set(result.taskIds).size).toBe(100_000);
  // Each loss costs about one executor's share of the map stage, and no more.
  expect(ended).toBeLessThan(200_400);
});
