import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createContext } from 'tshell';
import { expect, it, onTestFinished } from 'vitest';
import { runCli } from '../support/cli.ts';
import { clusterEnv, expectNoLeaks, finalReport, killApplication } from '../support/cluster.ts';
import { itIsElastic } from './elastic-cases.ts';

Object.assign(process.env, clusterEnv);

function start(conf) {
  const sc = createContext({ master: 'yarn', conf });
  onTestFinished(async () => {
    sc.stop();
    await expectNoLeaks([sc.applicationId]);
  });
  return sc;
}

itIsElastic(start);

it('starts a new application for the job after a kill, with the same lineage and files', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'killed-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'note.txt'), 'four');
  const sc = start({});
  sc.addFile(join(dir, 'note.txt'));
  const shared = sc.broadcast(10);
  const size = () => process.getBuiltinModule('fs').statSync(globalThis.Files.get('note.txt')).size;
  const rdd = sc
    .range(3)
    .map((n) => n * shared.value + size())
    .repartition(2)
    .cache();
  expect(rdd.sum()).toBe(42);
  const first = sc.applicationId;
  const endless = sc
    .range(1)
    .async.foreach(() => new Promise(() => {}))
    .catch((error) => error);
  await killApplication(first);
  expect((await endless).message).toContain('it was killed');
  expect(rdd.sum()).toBe(42);
  expect(sc.applicationId).not.toBe(first);
  await expectNoLeaks([first]);
});

it('replaces a running application on :reconnect', async () => {
  const stdin = 'const rdd = sc.range(5).cache()\nrdd.sum()\n:reconnect\nrdd.sum() + 1\n';
  const { stdout, stderr } = await runCli(['--master', 'yarn', '--num-executors', '1'], { stdin, env: clusterEnv });
  const ids = [...new Set(stderr.match(/application_\w+/g))];
  await expectNoLeaks(ids);
  expect(stdout).toBe(`10\nStarted ${ids[1]}.\n11\n`);
  expect(await Promise.all(ids.map((id) => finalReport(id)))).toMatchObject([
    { finalStatus: 'SUCCEEDED' },
    { finalStatus: 'SUCCEEDED' },
  ]);
});
