// The texts are those that Hadoop 3.4.2's schedulers and NodeManager write.
import { expect, test } from 'vitest';
import { resolveSettings } from '../../../src/config/settings.ts';
import { queueIsFull, whyEnded, whyNotActivated } from '../../../src/yarn/diagnosis/application.ts';
import { whyNeverFits, whyNoNodes, whyNoRoom } from '../../../src/yarn/diagnosis/capacity.ts';
import { explainExit } from '../../../src/yarn/diagnosis/exits.ts';
import { whyMoved, whyQueueClosed, whyQueueRefused } from '../../../src/yarn/diagnosis/queues.ts';
import { executorSize, masterSize } from '../../../src/yarn/sizes.ts';

const settings = (values = {}) => resolveSettings([{ source: 'test', values }]).settings;
const node = (memory, used = 0, more = {}) => ({
  nodeId: { host: 'n1' },
  nodeState: 'NS_RUNNING',
  nodeLabels: [],
  capability: { memory },
  used: { memory: used },
  ...more,
});
const maximum = { memory: 8192, virtualCores: 4 };
const misfit = (values, nodes = [node(8192)]) => whyNeverFits(executorSize(settings(values), {}), nodes, maximum);

test('a cluster without live nodes', () => {
  expect(whyNoNodes([node(1)])).toBeUndefined();
  expect(whyNoNodes([]).reason).toBe('the cluster has no live nodes');
  const sick = node(1, 0, { nodeState: 'NS_UNHEALTHY', healthReport: '1/1 local-dirs are bad' });
  expect(whyNoNodes([sick]).evidence).toBe('n1: 1/1 local-dirs are bad');
});

test('a request that can never be granted, with a size that can', () => {
  expect(misfit({})).toBeUndefined();
  expect(misfit({ 'executor.cores': '5' }).remedy).toBe('Set executor.cores to 4 or less.');
  for (const memory of [2048, 4096, 8192]) {
    const { reason, remedy } = misfit({ 'executor.memory': '8g' }, [node(memory)]);
    expect(reason).toContain(memory < 8192 ? `the largest node has ${memory} MB` : 'that YARN allows has 8192 MB');
    expect(misfit({ 'executor.memory': /(\d+m) fits/.exec(remedy)[1] }, [node(memory)])).toBeUndefined();
  }
});

test('a label that no node has', () => {
  const nodes = [node(8192, 0, { nodeLabels: ['gpu'] })];
  expect(misfit({ 'yarn.executor.nodeLabelExpression': 'gpu' }, nodes)).toBeUndefined();
  expect(misfit({ 'yarn.executor.nodeLabelExpression': 'ssd' }, nodes).remedy).toBe(
    'Set yarn.executor.nodeLabelExpression to one of: gpu.',
  );
});

test('a full cluster is told from a full queue', () => {
  const size = masterSize(settings(), {});
  expect(whyNoRoom(size, [node(8192, 7680)], true).reason).toContain('no node has 1024 MB free; the most is 512 MB');
  expect(whyNoRoom(size, [node(8192)], true).reason).toContain('the queue is full');
  const at = (used) => ({
    diagnostics: `Queue's Absolute capacity = 25.0 % ; Queue's Absolute used capacity = ${used} % ; Queue's Absolute max capacity = 50.0 % ;`,
  });
  expect([at(10), at(50), { diagnostics: '' }].map(queueIsFull)).toEqual([false, true, false]);
});

test('the AM share, under both schedulers', () => {
  const why = (diagnostics) => whyNotActivated({ queue: 'q', diagnostics });
  const capacity =
    "Queue's AM resource limit exceeded.  Details : Queue Resource Limit for AM = <memory:2048, vCores:1>;";
  expect(why(capacity).reason).toBe('the AM share of queue q is used up (2048 MB for ApplicationMasters)');
  expect(why('(Resource request: <memory:1024, vCores:1> exceeds maximum AM resource allowed).').remedy).toContain(
    'maxAMShare',
  );
  expect(why('Application is Activated, waiting for resources to be assigned for AM.')).toBeUndefined();
});

test.each(['user', 'queue'])("Fair's limit on the running applications of a %s", (kind) => {
  const diagnostics = `The ${kind} "x" has reached the maximum limit of runnable applications.`;
  expect(whyNotActivated({ queue: 'q', diagnostics })).toEqual({
    reason: `${kind} x runs as many applications as it may`,
    remedy: expect.stringContaining(`${kind}'s maxRunningApps`),
  });
});

test.each([
  ['etl', 'root.default', true],
  ['etl', 'root.big-etl', true],
  ['etl', 'root.teams.etl', false],
  ['root.etl', 'etl', false],
  ['default', 'root.ann', false],
])('asked for %s and placed in %s: moved is %s', (asked, queue, isMoved) => {
  expect(whyMoved(asked, { queue }) !== undefined).toBe(isMoved);
});

test.each([
  [{}, 2048],
  [{ 'yarn.scheduler.increment-allocation-mb': '256' }, 1280],
  [
    { 'yarn.scheduler.increment-allocation-mb': '256', 'yarn.resource-types.memory-mb.increment-allocation': '100' },
    1100,
  ],
  [{ 'yarn.scheduler.minimum-allocation-mb': '2500' }, 3072],
])('Fair rounds 1100 MB by a step of its own: %j', (conf, grantedMb) => {
  const fair = { 'yarn.resourcemanager.scheduler.class': 'org.apache.FairScheduler', ...conf };
  const asked = settings({ 'yarn.am.memory': '600m', 'yarn.am.memoryOverhead': '500m' });
  expect(masterSize(asked, fair).grantedMb).toBe(grantedMb);
});

test.each([
  ["Application submitted by user annwith illegal queue name 'q'.", '"q" cannot be the name of a queue'],
  ['Cannot submit application a to queue q because it has zero amount of resource for a', 'may use none of a resource'],
  ['Queue root.q is STOPPED. Cannot accept submission of application: a', 'queue "q" is stopped'],
  ['User ann does not have permission to submit application_1_0001 to queue q', 'ann may not submit to queue "q"'],
  ['Queue root.q already has 10 applications, cannot accept submission', 'queue "q" is full'],
])('%s', (text, reason) => {
  const queue = (name, more) => ({ name, isLeaf: true, isRunning: true, maySubmit: true, ...more });
  const queues = [
    queue('open'),
    queue('root', { isLeaf: false }),
    queue('off', { isRunning: false }),
    queue('vip', { maySubmit: false }),
  ];
  expect(whyQueueRefused(text, 'q', 'ann', queues)).toEqual({
    reason: expect.stringContaining(reason),
    remedy: 'Choose one with --queue: open.',
  });
});

test.each([
  ['nope', 'there is no queue "nope"'],
  ['tl', 'there is no queue "tl"'],
  ['root', 'queue "root" only holds other queues'],
  ['off', 'queue "off" is stopped'],
  ...['etl', 'root.etl', 'short', 'root.team.short'].map((name) => [name, undefined]),
])('before submitting, queue %s gives %s', (name, reason) => {
  const open = { isLeaf: true, isRunning: true, maySubmit: true };
  const queues = [
    { ...open, name: 'root', isLeaf: false },
    { ...open, name: 'root.etl' },
    { ...open, name: 'short' },
    { ...open, name: 'root.off', isRunning: false },
  ];
  expect(whyQueueClosed(name, 'ann', queues)?.reason).toBe(reason);
});

test('memory kills say which limit, how much, and what to raise', () => {
  const usage =
    'Current usage: 1.6 GB of 1.5 GB physical memory used; 11.2 GB of 3.1 GB virtual memory used. Killing container.';
  expect(explainExit(-104, usage, 'executor', '').reason).toMatch(/physical memory limit.*1.6 GB of 1.5 GB/);
  expect(explainExit(-103, usage, 'yarn.am', '')).toMatchObject({
    reason: expect.stringMatching(/virtual memory limit.*11.2 GB of 3.1 GB/),
    remedy: expect.stringContaining('Raise yarn.am.memoryOverhead'),
  });
});

test("an AM that cannot load shows the loader's words once", () => {
  const quote = `[2026-01-01 10:00:00.000]Container exited with a non-zero exit code 1. Error file: prelaunch.err.
Last 4096 bytes of prelaunch.err :
Last 4096 bytes of stderr :
./node: /lib64/libm.so.6: version \`GLIBC_2.27' not found (required by ./node)

`;
  const diagnostics = `AM Container for appattempt_1_0001_000002 exited with  exitCode: 1\n${quote}${quote}For more detailed output, check`;
  expect(whyEnded('app', { yarnApplicationState: 'FAILED', diagnostics })).toMatchObject({
    evidence: "./node: /lib64/libm.so.6: version `GLIBC_2.27' not found (required by ./node)",
    remedy: expect.stringContaining('yarn.runtime'),
  });
});

test('a small container grows until Node fits under the virtual-memory limit, unless the user or the site says no', () => {
  const small = { 'executor.memory': '128m' };
  const mb = (values, conf = {}) => executorSize(settings(values), conf).memoryMb;
  expect(mb(small)).toBeGreaterThan(800);
  expect(mb({ ...small, 'executor.memoryOverhead': '100' })).toBe(228);
  expect(mb(small, { 'yarn.nodemanager.vmem-check-enabled': 'false' })).toBe(512);
  expect(mb({})).toBe(1408);
});
