// Real signals and YARN's real limits against running containers.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cluster, containerProcesses } from '../support/cluster.ts';
import {
  confFlags,
  evaluateOnYarn,
  eventually,
  expectCleanEnd,
  firstMasterPid,
  yarnShell,
} from '../support/yarn-shell.ts';

const ONE = ['--num-executors', '1'];
const executorIds = (shell) => shell.value('sc.executors().map(({ id }) => id)');

test('a killed executor is replaced until the limit', async () => {
  const shell = yarnShell([...ONE, ...confFlags({ 'yarn.max.executor.failures': 2 })]);
  const signalExecutor = async (id, signal) => {
    await eventually(() => executorIds(shell)).toEqual([id]);
    expect(await shell.value('sc.range(10).sum()')).toBe(45);
    process.kill(await shell.value('sc.executors()[0].pid'), signal);
  };
  await signalExecutor('1', 'SIGKILL');
  await shell.waitFor('killed by SIGKILL', 'stderr');
  await signalExecutor('2', 'SIGTERM');
  await shell.waitFor('Gave up after 2 executor failures', 'stderr');
  const report = await expectCleanEnd(await shell.applicationId(), 'FAILED');
  expect(report.diagnostics).toContain('yarn.max.executor.failures');
});

test('the next AM takes over the executors and their cache, and can add more', async () => {
  const shell = yarnShell(ONE);
  await shell.run('const cached = sc.range(4).map(() => Math.random()).cache()');
  const before = await shell.value('[cached.collect(), sc.executors()]');
  const id = await shell.applicationId();
  // YARN keeps only the containers that a node's heartbeat has reported as running, and no page shows when that is.
  await new Promise((resolve) => setTimeout(resolve, 4000));
  process.kill(firstMasterPid(id), 'SIGKILL');
  await shell.waitFor('took over the executors', 'stderr');
  expect(await shell.value('[cached.collect(), sc.executors()]')).toEqual(before);
  await shell.run('sc.requestExecutors(2)');
  await eventually(() => executorIds(shell)).toEqual(['1', '2']);
  await shell.run('sc.requestExecutors(1)');
  await eventually(() => new Set(containerProcesses(id).map(({ containerId }) => containerId)).size).toBe(2);
  await shell.end();
  await expectCleanEnd(id, 'SUCCEEDED');
});

test('a container that never registers is given up, with the end of its log', async () => {
  const stall = `--import "data:text/javascript,console.error('stuck here');await new Promise(()=>setInterval(()=>{},1e3))"`;
  // On a slow machine the first containers may be given up before they have written anything.
  const limits = { 'yarn.executor.launchTimeout': '2s', 'yarn.max.executor.failures': 1000 };
  const shell = yarnShell([...ONE, ...confFlags({ ...limits, 'executor.extraNodeOptions': stall })]);
  await shell.until(() => /did not register within 2 s:\s+stuck here/.test(shell.output.stderr), 'the warning');
});

test.each([
  ['physical', -104, 'globalThis.held = Array.from({ length: 13 }, () => Buffer.alloc(2 ** 27, 1))'],
  ['virtual', -103, 'globalThis.held = Array.from({ length: 8 }, () => Buffer.allocUnsafeSlow(2 ** 30))'],
])('a kill for %s memory (%i) says so, and what to set', async (kind, status, hoard) => {
  const job = `sc.range(0, 1, 1, 1).map(async () => { ${hoard}; await new Promise(() => setInterval(() => {}, 1000)) }).collect()`;
  const { code, stderr } = await evaluateOnYarn(job, [...ONE, ...confFlags({ 'task.maxFailures': 1 })]);
  expect(code).toBe(1);
  expect(stderr).toMatch(
    new RegExp(
      `${kind} memory limit \\(exit ${status}\\): it used .*failed in task 1\\.0 .*executor\\.memoryOverhead`,
      's',
    ),
  );
});

test.each([
  ['4 cores', ['--executor-cores', '4'], 4],
  ['the least memory', ['--executor-memory', '128m'], 1],
])('with %s, tasks that use fetch and WebAssembly stay under the virtual-memory limit', async (_name, args, cores) => {
  const shell = yarnShell([...ONE, ...args]);
  const fetching = `await fetch('${cluster().resourceManagerUrl}/ws/v1/cluster/info')`;
  const task = `async () => (globalThis.held = new WebAssembly.Memory({ initial: 1 })) && (${fetching}).ok`;
  expect(await shell.value(`sc.range(0, ${cores}, 1, ${cores}).map(${task}).collect()`)).toEqual(
    Array(cores).fill(true),
  );
  const [{ allocatedMB }] = await shell.submitted();
  const virtualMb =
    Number(
      /VmSize:\s+(\d+)/.exec(readFileSync(`/proc/${await shell.value('sc.executors()[0].pid')}/status`, 'utf8'))[1],
    ) / 1024;
  expect(virtualMb).toBeLessThan(2.1 * (allocatedMB - 1024));
});
