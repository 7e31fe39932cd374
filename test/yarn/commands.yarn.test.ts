// tshell status, kill, logs, cluster, clean and doctor, and :logs.
import { userInfo } from 'node:os';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startCli } from '../support/cli.ts';
import { clusterEnv, hdfsScratch, listHdfs, putHdfs, removeHdfs, webHdfs } from '../support/cluster.ts';
import { confFlags, expectCleanEnd, startYarnShell, tshell } from '../support/yarn-shell.ts';

describe('on a running application', () => {
  let shell;
  let id;
  const print = (text) => shell.run(`sc.onExecutors(() => console.log('${text}')).length`);

  beforeAll(async () => {
    shell = startYarnShell(['--num-executors', '1']);
    await shell.value('sc.waitForExecutors(1)');
    await print('first words');
    id = await shell.applicationId();
  });
  afterAll(() => shell.close());

  test('status shows the report', async () => {
    const { stdout } = await tshell('status', id);
    expect(stdout).toMatch(new RegExp(`name +${shell.name}\n.*state +RUNNING\n.*using +2 containers`, 's'));
  });

  test('cluster shows both nodes', async () => {
    const { stdout } = await tshell('cluster');
    expect(stdout.match(/RUNNING.* of 8 GB.* of 8/g)).toHaveLength(2);
    expect(stdout).toMatch(/adhoc.*default/s);
  });

  test("Flink's -q shows the same, and with -qu one queue", async () => {
    const [one, none] = await Promise.all(['adhoc', 'nowhere'].map((queue) => tshell('session', '-q', '-qu', queue)));
    expect(one, one.stderr).toMatchObject({ code: 0, stdout: expect.stringMatching(/RUNNING.*adhoc/s) });
    expect(one.stdout).not.toContain('default');
    expect(none).toMatchObject({ code: 3, stderr: expect.stringMatching(/no queue "nowhere".*adhoc/s) });
  });

  test(':logs shows an executor, the AM, and the launch script', async () => {
    expect((await shell.run(':logs 1')).stdout).toMatch(/^==> executor 1, container_\w+, stdout <==\n.*first words/);
    expect((await shell.run(':logs am')).stdout).toContain('Executor 1 registered');
    expect((await shell.run(':logs 1 --launch')).stdout).toMatch(
      /export CONTAINER_ID=.*directory\.info.*runtime\.cjs/s,
    );
    expect((await shell.run(':logs 9')).stderr).toMatch(/no container "9".*one of: am, 1\./s);
  });

  test('clean takes what is dead, and spares what a live application needs', async () => {
    const shared = hdfsScratch('clean');
    onTestFinished(() => removeHdfs(shared));
    const home = `${shared}/${userInfo().username}/.tshell`;
    const [used, unused, young] = ['a', 'b', 'c'].map((digit) => `node-${digit.repeat(32)}`);
    await putHdfs(
      `${home}/staging/${id}/application.json`,
      JSON.stringify({ version: 1, files: [`${home}/runtime/${used}`] }),
    );
    await putHdfs(`${home}/staging/application_1_0001/application.json`, '{}');
    for (const name of [used, unused, young, 'notes.txt']) {
      await putHdfs(`${home}/runtime/${name}`, 'x');
      if (name !== young) await webHdfs('PUT', `${home}/runtime/${name}`, { op: 'SETTIMES', modificationtime: 1000 });
    }
    const flags = confFlags({ 'yarn.stagingDir': shared });
    expect((await tshell('clean', '--dry-run', ...flags)).stdout.match(/^Would remove/gm)).toHaveLength(2);
    expect((await tshell('clean', ...flags)).stdout.match(/^Removed/gm)).toHaveLength(2);
    expect(await listHdfs(`${home}/staging`)).toEqual([id]);
    expect(await listHdfs(`${home}/runtime`)).toEqual([used, young, 'notes.txt']);
  });

  test('logs --follow prints each line once, until kill ends the application', async () => {
    const follower = startCli(['logs', id, '--follow', '--container', '1'], { env: clusterEnv });
    await follower.waitFor('first words');
    await print('second words');
    await follower.waitFor('second words');
    expect((await tshell('kill', id)).stdout).toBe(`Killed ${id}.\n`);
    const { code, stdout } = await follower.ended;
    expect([code, stdout.match(/\w+ words/g)]).toEqual([0, ['first words', 'second words']]);
    await expectCleanEnd(id, 'KILLED');
  });

  test('logs still finds the containers afterwards', async () => {
    expect((await tshell('logs', id)).stdout).toMatch(/==> AM, .*==> executor 1, .*second words/s);
    expect(await tshell('logs', id, '--file', 'nope')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('prelaunch.out'),
    });
    expect((await tshell('kill', id)).stdout).toContain('has already ended');
  });
});

test.each(['status', 'kill', 'logs'])(
  '%s refuses what is no id, and an id that YARN does not know',
  async (command) => {
    expect(await tshell(command, 'app-1')).toMatchObject({ code: 2, stderr: expect.stringContaining('looks like') });
    expect(await tshell(command, 'application_1_0001')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('does not know'),
    });
  },
);

test('doctor passes on a good cluster, with a real job', async () => {
  const { code, stdout } = await tshell('doctor');
  expect([code, stdout.match(/ ok /g).length]).toEqual([0, 6]);
  await expectCleanEnd(/application_\w+/.exec(stdout)[0], 'SUCCEEDED');
});

test('doctor names the step that fails', async () => {
  const { code, stdout, stderr } = await tshell('doctor', '--executor-memory', '64g');
  expect(code).toBe(3);
  expect(stdout).toMatch(/nodes\W+ok.*containers\W+FAILED.*HDFS\W+skipped/s);
  expect(stderr).toContain('Lower executor.memory');
});
