// Settings whose effect a stock cluster does not show: they are followed to the request or the component that they steer.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { unusedOnYarn } from '../../src/config/unused.ts';
import { parseContainerId } from '../../src/hadoop/yarn/ids.ts';
import { extraPath } from '../../src/jvm/host/side.ts';
import { allocatorOptions } from '../../src/yarn/am/fleet.ts';
import { Launcher } from '../../src/yarn/am/launcher.ts';
import { withHostedAttempts } from '../../src/yarn/hosted/plan.ts';
import { submissionContext } from '../../src/yarn/submission.ts';

const secret = Buffer.alloc(32);
const briefingOf = (values, conf = {}) => ({
  settings: resolveSettings([{ source: 'test', values }]).settings,
  hadoop: { conf, user: 'ann' },
  confFiles: {},
  runtime: { node: './node', resources: [] },
  target: 5,
});

test("the submission carries the priority, the attempts' window, and the AM's cores and label", () => {
  const briefing = briefingOf({
    'spark.yarn.priority': '3',
    'spark.yarn.am.attemptFailuresValidityInterval': '1h',
    'spark.yarn.am.cores': '2',
    'spark.yarn.am.nodeLabelExpression': 'stable',
  });
  expect(submissionContext({ id: 1, clusterTimestamp: 1 }, briefing, secret)).toMatchObject({
    priority: { priority: 3 },
    attemptFailuresValidityInterval: 3_600_000,
    amContainerResourceRequest: [{ capability: { virtualCores: 2 }, nodeLabelExpression: 'stable' }],
  });
});

test.each([
  [{}, 1],
  [{ 'spark.yarn.maxAppAttempts': '3' }, 3],
  [{ 'spark.driver.supervise': 'true' }, undefined],
])('in cluster mode, %j limits the attempts to %s', (values, attempts) => {
  const briefing = briefingOf({ master: 'yarn-cluster', ...values });
  const hosted = { ...briefing, settings: withHostedAttempts(briefing.settings) };
  expect(submissionContext({ id: 1, clusterTimestamp: 1 }, hosted, secret).maxAppAttempts).toBe(attempts);
});

test('the submission carries the patterns of rolled logs, if there is one to include', () => {
  const contextOf = (values) =>
    submissionContext({ id: 1, clusterTimestamp: 1 }, briefingOf(values), secret).logAggregationContext;
  const exclude = { 'spark.yarn.rolledLog.excludePattern': 'stdout' };
  expect(contextOf({ ...exclude, 'spark.yarn.rolledLog.includePattern': 'std.*' })).toEqual({
    rolledLogsIncludePattern: 'std.*',
    rolledLogsExcludePattern: 'stdout',
  });
  expect(contextOf(exclude)).toBeUndefined();
});

test.each([
  [{ 'yarn.am.cores': '2', 'yarn.am.memoryOverhead': '1g' }, [], ['yarn.am.cores', 'yarn.am.memoryOverhead']],
  [
    { 'yarn.am.extraJavaOptions': '-Da', 'driver.memoryOverhead': '1g' },
    ['yarn.am.extraJavaOptions', 'driver.memoryOverhead'],
    [],
  ],
  [{ 'yarn.rolledLog.excludePattern': 'a' }, ['yarn.rolledLog.excludePattern'], ['yarn.rolledLog.excludePattern']],
  [{ 'yarn.rolledLog.excludePattern': 'a', 'yarn.rolledLog.includePattern': 'b' }, [], []],
])('%j warns of %j in client mode, and of %j in cluster mode', (values, client, cluster) => {
  const warned = (isClusterMode) =>
    unusedOnYarn(briefingOf(values).settings, isClusterMode).map((text) => text.split(' ')[0]);
  expect([warned(false), warned(true)]).toEqual([client, cluster]);
});

test("the gateway path is replaced in a container's class path, and only there", () => {
  const { settings } = briefingOf({
    'spark.executor.extraClassPath': '/gateway/a.jar:/other/$X',
    'spark.yarn.config.gatewayPath': '/gateway',
    'spark.yarn.config.replacementPath': '{{ROOT}}/$X',
  });
  const pathIn = (isContainer) =>
    extraPath({ id: '1', settings, isContainer, env: { ROOT: '/r', X: 'x' } }, 'extraClassPath');
  expect([pathIn(true), pathIn(false)]).toEqual(['/r/x/a.jar:/other/$X', '/gateway/a.jar:/other/$X']);
});

test("the allocator takes Spark's keys and defaults, and never sleeps past the AM's expiry", () => {
  expect(allocatorOptions(briefingOf({}))).toMatchObject({
    maxFailures: 10,
    failureWindowMs: Infinity,
    idlePollMs: 3000,
  });
  const values = {
    'spark.executor.failuresValidityInterval': '2min',
    'spark.yarn.scheduler.initial-allocation.interval': '200ms',
    'spark.yarn.scheduler.heartbeat.interval-ms': '9000',
  };
  expect(allocatorOptions(briefingOf(values))).toMatchObject({
    failureWindowMs: 120_000,
    eagerPollMs: 200,
    idlePollMs: 9000,
  });
  expect(
    allocatorOptions(briefingOf(values, { 'yarn.am.liveness-monitor.expiry-interval-ms': '8000' })).idlePollMs,
  ).toBe(4000);
});

test('no more containers start at a time than yarn.containerLauncherMaxThreads', async () => {
  const logs = mkdtempSync(join(tmpdir(), 'tshell-launcher-'));
  vi.stubEnv('LOG_DIRS', logs);
  vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => {
    vi.restoreAllMocks().unstubAllEnvs();
    rmSync(logs, { recursive: true });
  });
  const launcher = new Launcher(briefingOf({ 'yarn.containerLauncherMaxThreads': '2' }), secret, {
    host: 'am',
    port: 1,
  });
  let underWay = 0;
  const seen = [];
  launcher.nodeManagers.start = async () => {
    seen.push(++underWay);
    await setImmediate();
    underWay--;
  };
  const start = (id) =>
    launcher.start({ id, containerId: launcher.remember({ id: parseContainerId(`container_1_1_1_${id}`) }) });
  await Promise.all(['1', '2', '3', '4', '5'].map(start));
  expect([seen.length, Math.max(...seen)]).toEqual([5, 2]);
});

test.each([
  ['yarn.am.port', '9-1'],
  ['yarn.am.port', '70000'],
  ['yarn.am.waitTime', '0'],
  ['executor.extraNodeOptions', '--title="open'],
])('%s=%s is refused', (key, value) => {
  expect(() => briefingOf({ [key]: value })).toThrow(expect.objectContaining({ code: 'BAD_SETTING' }));
});
