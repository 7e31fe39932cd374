import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { application } from './linked.ts';

let folder;
beforeEach(({ onTestFinished }) => {
  folder = mkdtempSync(join(tmpdir(), 'tshell-installer-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
});

const content = Buffer.alloc(5_500_000, 'several pieces, and a part of one. ');

test('content reaches present and later executors once, under any number of names', async () => {
  const { deps, addExecutor, addFile } = application(folder);
  writeFileSync(join(folder, 'big'), content);
  const present = addExecutor();
  expect(await addFile('big')).toMatchObject({ executors: 1 });
  await addFile('big#again');
  const later = addExecutor();
  for (const executor of [present, later]) {
    const [{ artifacts }] = await Promise.all([executor.install(deps.snapshot()), executor.install(deps.snapshot())]);
    expect(artifacts.map(({ path }) => readFileSync(path).equals(content))).toEqual([true, true]);
    expect(executor.pulled()).toBe(content.length);
  }
});

test('content that does not match its hash is refused on arrival', async () => {
  const { deps, addExecutor, addFile } = application(folder);
  writeFileSync(join(folder, 'a.txt'), 'right');
  await addFile('a.txt');
  const { path } = (await deps.current()).artifacts[0];
  chmodSync(path, 0o644);
  writeFileSync(path, 'wrong');
  await expect(addExecutor().install(deps.snapshot())).rejects.toThrow('a.txt arrived damaged on executor 1 (node)');
});

test('a change that one executor cannot take changes nothing, but a lost executor is no obstacle', async () => {
  const { deps, addExecutor, addFile } = application(folder);
  writeFileSync(join(folder, 'a.txt'), 'text');
  const broken = addExecutor();
  mkdirSync(join(folder, '1'));
  writeFileSync(join(folder, '1/deps'), 'a file where the store should be');
  await expect(addFile('a.txt')).rejects.toThrow('Executor 1 on node failed');
  expect(deps.snapshot()).toMatchObject({ version: 0, artifacts: [] });
  broken.driver.close();
  expect(await addFile('a.txt')).toMatchObject({ executors: 0 });
  expect(deps.snapshot().version).toBe(1);
});

test('a transfer that takes a while reports its progress', async () => {
  const { events, addExecutor, addFile } = application(folder);
  writeFileSync(join(folder, 'big'), content);
  addExecutor();
  let now = 0;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => ++now * 1000);
  await addFile('big').finally(() => clock.mockRestore());
  const sending = events.map(({ activity }) => activity).filter(({ label }) => label === 'sending to executor 1');
  expect(sending[0].done).toBeLessThan(content.length);
  expect(sending.at(-1)).toMatchObject({ done: content.length, total: content.length, ended: true });
});
