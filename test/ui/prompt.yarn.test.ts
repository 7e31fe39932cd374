import { expect, onTestFinished, test } from 'vitest';
import { clusterEnv, expectNoLeaks, hdfsScratch, putHdfs, removeHdfs } from '../support/cluster.ts';
import { openTerminal } from '../support/terminal.ts';

test('on YARN the footer names the application, a job typed early waits, and Tab completes HDFS paths', async () => {
  const folder = hdfsScratch('prompt');
  onTestFinished(() => removeHdfs(folder));
  await putHdfs(`${folder}/moby-dick.txt`, 'Call me Ishmael.\n');
  const t = await openTerminal(['--master', 'yarn', '--queue', 'adhoc', '--num-executors', '1'], { env: clusterEnv });
  onTestFinished(t.close);
  expect(await t.run('sc.range(10).count()')).toMatch(/^10$/m);
  const [, id] = await t.until(() =>
    /● (application_\d+_\d+) · queue root\.adhoc · 1 executor × 1 GB$/.exec(t.screen()),
  );
  t.press(`sc.textFile('hdfs://${folder}/mo`, 'tab');
  await t.waitForLine(`tshell> sc.textFile('hdfs://${folder}/moby-dick.txt`);
  t.press('ctrl-u', 'ctrl-d');
  expect((await t.ended).exitCode).toBe(0);
  await expectNoLeaks([id]);
});
