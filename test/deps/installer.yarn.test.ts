import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createEnvironment } from '../../src/storage/environment.ts';
import { clusterEnv, hdfsScratch, putHdfs, removeHdfs } from '../support/cluster.ts';
import { application } from './linked.ts';

test("executors read a file in HDFS themselves, and take the driver's copy once it has changed or gone", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'tshell-installer-'));
  const scratch = hdfsScratch('installer');
  onTestFinished(() => rmSync(folder, { recursive: true }));
  onTestFinished(() => removeHdfs(scratch));
  const environment = createEnvironment({ master: { text: 'yarn', source: 'test' } }, clusterEnv);
  const { deps, addExecutor, addFile } = application(folder, environment);
  const path = `${scratch}/a.txt`;
  await addFile(await putHdfs(path, 'first'));
  async function onNewExecutor() {
    const executor = addExecutor();
    const { artifacts } = await executor.install(deps.snapshot());
    return { text: readFileSync(artifacts[0].path, 'utf8'), pulled: executor.pulled() };
  }

  expect(await onNewExecutor()).toEqual({ text: 'first', pulled: 0 });
  for (const change of [() => putHdfs(path, 'other'), () => putHdfs(path, 'cut'), () => removeHdfs(path)]) {
    await change();
    expect(await onNewExecutor()).toEqual({ text: 'first', pulled: 5 });
  }
});
