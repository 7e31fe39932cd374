// A shell that cannot start says the one reason, and its remedy.
import { userInfo } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { closedEndpoint } from '../hadoop/fixtures/ipc-stub.ts';
import { hdfsScratch, listHdfs, removeHdfs, webHdfs } from '../support/cluster.ts';
import { confFlags, evaluateOnYarn, expectCleanEnd, stagingFolder, yarnShell } from '../support/yarn-shell.ts';

async function refusal(args, env = {}, exitCode = 3) {
  const { code, stderr, application } = await evaluateOnYarn('sc.range(1).count()', args, env);
  expect(code, stderr).toBe(exitCode);
  expect(await listHdfs(stagingFolder)).not.toContain(application?.id);
  return { stderr, application };
}

test.each([
  [['--executor-memory', '64g'], /Cannot start an executor.*allows has 8192 MB.*executor\.memory/s],
  [['--executor-cores', '99'], /needs 99 cores.*executor\.cores to 8 or less/s],
  [confFlags({ 'yarn.am.memory': '9g' }), /Cannot start the ApplicationMaster.*yarn\.am\.memory/s],
  [confFlags({ 'yarn.executor.nodeLabelExpression': 'gpu' }), /no live node has the label "gpu"/],
  [confFlags({ 'yarn.am.nodeLabelExpression': 'gpu' }), /unset yarn\.am\.nodeLabelExpression/],
])('%j is refused before anything is submitted', async (args, message) => {
  expect(await refusal(args)).toEqual({ stderr: expect.stringMatching(message), application: undefined });
});

test.each([
  [{ 'executorEnv.A-B': 'x' }, 'executorEnv.A-B cannot be set'],
  [{ 'yarn.runtime': 'hdfs:///no/such/node' }, 'which is not a file'],
])('%j is a usage error', async (values, message) => {
  expect((await refusal(confFlags(values), {}, 2)).stderr).toContain(message);
});

test('a ResourceManager that does not answer', async () => {
  const { host, port } = await closedEndpoint();
  const { stderr } = await refusal(confFlags({ 'hadoop.yarn.resourcemanager.address': `${host}:${port}` }));
  expect(stderr).toMatch(new RegExp(`ResourceManager at ${host}:${port}: nothing listens there.*yarn-site.xml`, 's'));
});

test('a user without an HDFS home', async () => {
  const { stderr } = await refusal(confFlags({ 'hadoop.dfs.user.home.dir.prefix': '/homes' }), {
    HADOOP_USER_NAME: 'newcomer',
  });
  expect(stderr).toMatch(/newcomer has no home folder, \/homes\/newcomer.*yarn\.stagingDir/s);
});

test('a quota that is used up, which leaves no part of an upload', async () => {
  const shared = hdfsScratch('quota');
  onTestFinished(() => removeHdfs(shared));
  await webHdfs('PUT', shared, { op: 'MKDIRS' });
  await webHdfs('PUT', shared, { op: 'SETQUOTA', storagespacequota: 1000 });
  expect((await refusal(confFlags({ 'yarn.stagingDir': shared }))).stderr).toMatch(/a quota is used up.*tshell clean/s);
  expect(await listHdfs(`${shared}/${userInfo().username}/.tshell/runtime`)).toEqual([]);
});

test("a runtime that does not start on the node, with the node's own words", async () => {
  const { stderr, application } = await refusal(
    confFlags({ 'yarn.runtime': 'local:/no/such/node', 'yarn.maxAppAttempts': 1 }),
  );
  expect(stderr).toMatch(/Node does not start.*\/no\/such\/node: No such file or directory.*yarn\.runtime/s);
  expect((await expectCleanEnd(application.id, 'FAILED')).diagnostics).toMatch(/failed 1 times.*local limit is =1/);
});

test('fewer executors than asked is a warning, and jobs run', async () => {
  const shell = yarnShell(['--num-executors', '3', '--executor-memory', '3800m']);
  expect(await shell.value('sc.range(10).count()')).toBe(10);
  await shell.until(
    () => /granted [12] of 3 executors: the (cluster|queue) is full/.test(shell.output.stderr),
    'the warning',
  );
});
