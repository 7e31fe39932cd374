import { expect, test } from 'vitest';
import { QueueWait } from '../../src/yarn/queue-wait.ts';
import { masterSize } from '../../src/yarn/sizes.ts';

const report = (numUsedContainers) => ({
  yarnApplicationState: 'ACCEPTED',
  diagnostics: '',
  appResourceUsage: { numUsedContainers },
});
const [WAITING, LAUNCHING] = [report(0), report(1)];

function waitOn(freeMb) {
  const nodes = async () => [
    { nodeState: 'NS_RUNNING', nodeLabels: [], capability: { memory: freeMb() }, used: { memory: 0 } },
  ];
  const heard = { detail: '', warnings: [] };
  const listener = { progress: (update) => Object.assign(heard, update), warning: (text) => heard.warnings.push(text) };
  return { heard, wait: new QueueWait('app', masterSize({}, {}), { nodes }, listener) };
}

test('a full cluster is one warning, and stays on the status line with its latest figure', async () => {
  let free = 100;
  const { wait, heard } = waitOn(() => free++);
  for (let at = 0; at <= 60_000; at += 500) await wait.observe(WAITING, at);
  expect(heard).toMatchObject({
    detail: expect.stringMatching(/waiting: the cluster is full.*103 MB/),
    warnings: [expect.any(String)],
  });
  expect(wait.isQueued).toBe(true);
});

test('a scheduler that is only slow gets time before it is blamed', async () => {
  const { wait, heard } = waitOn(() => 8192);
  for (const at of [0, 5000, 17_000]) await wait.observe(WAITING, at);
  expect([heard.detail, heard.warnings, wait.isQueued]).toEqual(['ACCEPTED', [], false]);
  await wait.observe(WAITING, 18_000);
  expect(heard.warnings).toEqual([expect.stringContaining('others come first')]);
});

test("the time that a failed attempt took does not count towards the next one's wait", async () => {
  const { wait, heard } = waitOn(() => 0);
  for (const [seen, at] of [
    [WAITING, 0],
    [LAUNCHING, 1000],
    [WAITING, 30_000],
    [WAITING, 31_000],
  ])
    await wait.observe(seen, at);
  expect(heard.warnings).toEqual([]);
});

test('the time that the ResourceManager was away, and then takes to recover, is not blamed on others', async () => {
  const { wait, heard } = waitOn(() => 8192);
  await wait.observe(WAITING, 0);
  wait.restartClock();
  for (let at = 60_000; at <= 75_000; at += 1000) await wait.observe(WAITING, at);
  expect(heard.warnings).toEqual([]);
});
