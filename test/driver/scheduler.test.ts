import { describe, expect, it } from 'vitest';
import { failure, node, scheduler, success } from './harness.ts';

const source = (partitions) => [node(1, 'range', partitions)];
const shuffled = [node(1, 'range', 2), node(2, 'shuffle', 2, [1]), node(3, 'group', 2, [2])];

function started(nodes, rddId, policy?) {
  const s = scheduler(nodes, policy);
  s.add('a');
  s.add('b');
  s.submit(1, rddId);
  return s;
}

describe('stages', () => {
  it('hold a job until an executor comes', () => {
    const s = scheduler(source(1));
    expect(s.submit(1, 1)).toEqual([]);
    s.add('a');
    expect(s.placed()).toEqual(['1.0@a']);
  });

  it('reuse a finished shuffle, and free it on release', () => {
    const s = started(shuffled, 3);
    expect(s.drain()).toEqual(['1.0', '1.1', '3.0', '3.1']);
    s.submit(2, 3);
    expect(s.drain()).toEqual(['3.0', '3.1']);
    expect(s.feed({ type: 'released', rddId: 2 })).toEqual([
      { type: 'dropBlocks', blocks: { kind: 'shuffle', rddId: 2 } },
    ]);
  });

  it('share a map stage, which lives on when one of its jobs is cancelled', () => {
    const s = started(shuffled, 3);
    s.submit(2, 3);
    expect(s.feed({ type: 'cancelled', jobId: 1 })).toEqual([]);
    expect(s.drain()).toEqual(['1.0', '1.1', '3.0', '3.1']);
    expect(s.all('jobSucceeded')).toMatchObject([{ jobId: 2 }]);
  });

  it('give a free core to the job with the fewest tasks', () => {
    const s = started([node(1, 'range', 9), node(2, 'range', 9)], 1);
    s.submit(2, 2);
    s.end(1);
    expect(s.placed()).toEqual(['1.1@b', '2.0@a']);
  });
});

describe('sending ahead', () => {
  const deep = { maxDepth: 16 };
  const returned = { type: 'returned' };

  it('tries one task, then queues many if they are quick and none if they are slow', () => {
    const held = [100, 0.1].map((durationMs) => {
      const s = started(source(60), 1, deep);
      expect(s.placed()).toEqual(['1.0@a', '1.1@b', '1.2@a', '1.3@b']);
      s.end(1, success({ durationMs }));
      return s.state.executors.get('a').tasks.size;
    });
    expect(held).toEqual([1, 16]);
  });

  it('runs a returned task next, as a first attempt, and then queues no more', () => {
    const s = started(source(60), 1, deep);
    s.end(4, returned);
    s.end(3, returned);
    expect(s.placed()).toEqual(['1.0@a', '1.1@b']);
    expect(s.end(2).filter(({ type }) => type === 'launch')).toMatchObject([{ task: { partition: 2, attempt: 0 } }]);
  });

  it('stops while a slow stage of another job waits', () => {
    const s = started([node(1, 'range', 60), node(2, 'range', 8)], 1, deep);
    s.submit(2, 2);
    s.drain(({ plan }) => {
      const holds = [...s.state.executors.values()].map(({ tasks }) => tasks.size);
      if (s.state.resultStages.get(2)?.run.queue.waiting.size) expect(Math.max(...holds)).toBeLessThanOrEqual(2);
      return success({ durationMs: plan.rddId === 1 ? 0.1 : 100 });
    });
    expect(s.all('jobSucceeded')).toHaveLength(2);
  });
});

describe('locality', () => {
  const splits = (...hosts) => ({ splits: hosts.map((host) => ({ hosts: [host], spec: host })) });

  it('sends a task to the host with its block, with only its own split', () => {
    const s = started([node(1, 'files', 2, [], splits('host-b', 'host-a'))], 1);
    expect(s.placed()).toEqual(['1.1@a', '1.0@b']);
    expect(s.running.get(1).task.splits).toEqual([['1:1', 'host-a']]);
    expect(s.running.get(1).plan.nodes[0].splits).toBeUndefined();
  });

  it('waits for a host only if an executor is there', () => {
    const placed = (host) => started([node(1, 'files', 2, [], splits(host, host))], 1, { hostWaitMs: 1000 }).placed();
    expect(placed('host-a')).toEqual(['1.0@a']);
    expect(placed('elsewhere')).toEqual(['1.0@a', '1.1@b']);
  });

  it('waits a while for the executor with the cached partition, then reads it from afar', () => {
    const s = scheduler([node(1, 'range', 2, [], { level: 'both' })]);
    s.add('a');
    s.submit(1, 1);
    s.drain(({ task }) => success({ cached: [[1, task.partition]] }));
    s.add('b');
    expect(s.submit(2, 1).at(-1)).toEqual({ type: 'wake', at: 3000 });
    expect(s.placed()).toEqual(['1.0@a']);
    s.now = 3000;
    expect(s.feed({ type: 'woken' })).toMatchObject([
      { executorId: 'b', task: { cached: [['1:1', { executorId: 'a' }]] } },
    ]);
  });
});

describe('speculation', () => {
  const straggling = () => {
    const s = started(source(2), 1, { speculation: { quantile: 0.5, multiplier: 3, minMs: 0 } });
    expect(s.end(1)).toEqual([{ type: 'wake', at: 300 }]);
    s.now = 300;
    s.feed({ type: 'woken' });
    expect(s.placed()).toEqual(['1.1@b', '1.1@a']);
    return s;
  };

  it('takes the attempt that ends first, and kills the other', () => {
    expect(straggling().end(3)).toMatchObject([{ type: 'kill', taskId: 2 }, { type: 'dropPlan' }, { taskIds: [1, 3] }]);
  });

  it('goes on with the other if one is lost', () => {
    const s = straggling();
    s.lose('b');
    expect(s.drain()).toEqual(['1.1']);
    expect(s.all('jobSucceeded')).toMatchObject([{ taskIds: [1, 3] }]);
  });
});

describe('a broken executor', () => {
  it('fails no job, and is named once the others have finished the stage', () => {
    const s = started(source(6), 1, { maxFailures: 4 });
    const onBroken = () => [...s.running.values()].find(({ executorId }) => executorId === 'a');
    while (onBroken()) s.end(onBroken().task.id, failure());
    s.now = 60_000;
    expect(s.feed({ type: 'woken' })).toEqual([]);
    expect(s.drain()).toHaveLength(6);
    expect([s.all('jobSucceeded').length, s.all('executorFaulty')]).toEqual([1, [{ type: 'executorFaulty', id: 'a' }]]);
  });

  it('is not what a task that fails everywhere is taken for', () => {
    const s = started(source(6), 1, { maxFailures: 4 });
    s.drain(() => failure());
    expect([s.all('jobFailed').length, s.all('executorFaulty')]).toEqual([1, []]);
  });
});

it('keeps a moved block when a reader fails to find it in its old place', () => {
  const s = started(shuffled, 3);
  for (const id of [1, 2]) s.end(id);
  s.feed({ type: 'blocksMoved', to: 'parked', blocks: s.state.blocks.shuffle.at('b') });
  s.lose('b');
  s.end(3, { ...failure(), type: 'inputLost', kind: 'shuffle', rddId: 2, executorId: 'b', taskIds: [2] });
  expect(s.drain().sort()).toEqual(['3.0', '3.1']);
});

describe('failures', () => {
  it('retry a task, then fail the job once and kill the rest', () => {
    const s = started(source(2), 1);
    s.end(1, failure());
    expect(s.running.get(3).task).toMatchObject({ partition: 0, attempt: 1 });
    s.end(3, failure());
    s.end(2, failure());
    expect(s.all('kill')).toMatchObject([{ taskId: 2 }]);
    expect(s.all('jobFailed').map(({ error }) => error.message)).toEqual([
      'boom\n  failed in task 1.0 (count) on executor a (host-a), 2 times',
    ]);
  });

  it('do not retry bad input', () => {
    const s = started(source(1), 1);
    s.end(1, failure('BAD_INPUT'));
    expect(s.all('jobFailed')).toHaveLength(1);
  });

  it.each([
    [false, 0],
    [true, 1],
  ])('count a lost executor against its task only if the application caused it (%s)', (causedByApp, failed) => {
    const s = started(source(1), 1, { maxFailures: 1 });
    s.lose('a', causedByApp);
    expect(s.all('jobFailed')).toHaveLength(failed);
    expect(s.feed({ type: 'taskEnded', taskId: 1, outcome: success() })).toEqual([]);
  });

  it('recompute only the lost map output, and count its accumulators once', () => {
    const s = started(shuffled, 3);
    const adding = () => success({ updates: [{ id: 9 }] });
    for (const id of [1, 2, 3]) s.end(id, adding());
    s.lose('b');
    expect(s.drain(adding)).toEqual(['1.1', '3.1']);
    expect(s.all('accumulate')).toHaveLength(4);
  });

  it('start the readers over when a recomputed block holds other rows', () => {
    const s = started(shuffled, 3);
    for (const id of [1, 2, 3]) s.end(id, success({ digest: 1 }));
    s.lose('b');
    expect(s.drain(() => success({ digest: 2 }))).toEqual(['1.1', '3.0', '3.1']);
    expect(s.all('jobSucceeded')[0].taskIds).not.toContain(3);
  });

  it('give up when shuffle output can never be fetched', () => {
    const s = started(shuffled, 3);
    const unreadable = ({ mapOutputs }) => ({
      ...failure(),
      type: 'inputLost',
      kind: 'shuffle',
      rddId: 2,
      executorId: mapOutputs[2][0].executorId,
      taskIds: [mapOutputs[2][0].taskId],
    });
    s.drain(({ plan }) => (plan.rddId === 1 ? success() : unreadable(plan)));
    expect(s.all('jobFailed')).toMatchObject([{ error: { message: expect.stringContaining('10 times') } }]);
  });

  it('fail a job whose task is pinned to a lost executor', () => {
    const s = started(source(2), 1);
    s.submit(2, 1, { executors: ['b', 'a'] });
    s.lose('b');
    expect(s.all('jobFailed')).toMatchObject([{ jobId: 2, error: { code: 'EXECUTOR_LOST' } }]);
  });
});
