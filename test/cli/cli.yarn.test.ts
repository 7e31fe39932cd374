import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Completer } from '../../src/shell/completion/completer.ts';
import { createEnvironment } from '../../src/storage/environment.ts';
import { runCli } from '../support/cli.ts';
import {
  clusterEnv,
  confDir,
  expectNoLeaks,
  finalReport,
  hdfsScratch,
  putHdfs,
  removeHdfs,
} from '../support/cluster.ts';
import { zipOf } from '../support/zip.ts';

const cwd = mkdtempSync(join(tmpdir(), 'tshell-cli-yarn-'));
const folder = hdfsScratch('cli');
const env = { TSHELL_MINICLUSTER_DIR: clusterEnv.TSHELL_MINICLUSTER_DIR };
const applicationIn = (text) => /application_\d+_\d+/.exec(text)[0];

afterAll(async () => {
  rmSync(cwd, { recursive: true });
  await removeHdfs(folder);
});

test('minicluster start prints only export lines', async () => {
  const { code, stdout } = await runCli(['minicluster', 'start'], { env });
  expect({ code, stdout }).toEqual({
    code: 0,
    stdout: `export HADOOP_CONF_DIR=${confDir}\nexport YARN_CONF_DIR=${confDir}\n`,
  });
  expect(await runCli(['minicluster', 'status'], { env })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^running\n/),
  });
});

test('--minicluster runs piped cells on YARN, with status on stderr only', async () => {
  const args = [
    '--minicluster',
    '--name',
    'piped',
    '--queue',
    'adhoc',
    '--total-executor-cores',
    '3',
    '--executor-cores',
    '2',
  ];
  const stdin = 'sc.waitForExecutors().map((executor) => executor.cores)\nsc.range(5).sum()\n';
  const { code, stdout, stderr } = await runCli(args, { env, stdin });
  expect({ code, stdout }).toEqual({ code: 0, stdout: '[ 2 ]\n10\n' });
  const id = applicationIn(stderr);
  expect(await finalReport(id)).toMatchObject({
    name: 'piped',
    queue: expect.stringMatching(/adhoc$/),
    finalStatus: 'SUCCEEDED',
  });
  await expectNoLeaks([id]);
});

test('a spark-submit command line keeps its properties file and archives, and tshell-env.sh finds the cluster', async () => {
  writeFileSync(join(cwd, 'tshell-env.sh'), `HADOOP_CONF_DIR='${confDir}'\n`);
  writeFileSync(join(cwd, 'team.conf'), 'spark.master yarn\nspark.yarn.queue adhoc\nspark.executor.instances 1\n');
  writeFileSync(join(cwd, 'model.zip'), zipOf({ 'v7/weights.txt': 'heavy' }));
  writeFileSync(
    join(cwd, 'score.ts'),
    `import { readFileSync } from 'node:fs'
     import { createContext, Files } from 'tshell'
     console.log(createContext().range(1).map(() => readFileSync(Files.get('m') + '/v7/weights.txt', 'utf8')).first())`,
  );
  const args = ['submit', '--verbose', '--properties-file', 'team.conf', '--archives', 'model.zip#m', 'score.ts'];
  const { code, stdout, stderr } = await runCli(args, { cwd, env: { TSHELL_CONF_DIR: cwd } });
  expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: 'heavy\n' });
  expect(stderr).toMatch(/^\s*yarn\.queue=adhoc {2}\(.*team\.conf\)$/m);
  expect(stderr).toMatch(/application_\d+_\d+.*ACCEPTED.*AM running.*executors 1 of 1/s);
  expect(await finalReport(applicationIn(stderr))).toMatchObject({
    queue: expect.stringMatching(/adhoc$/),
    finalStatus: 'SUCCEEDED',
  });
  await expectNoLeaks([applicationIn(stderr)]);
});

test("a submitted program's failure is YARN's final status", async () => {
  writeFileSync(
    join(cwd, 'job.ts'),
    "import { createContext } from 'tshell'\nthrow new Error('got ' + createContext().range(3).count())",
  );
  const args = ['submit', '--master', 'yarn-client', '--num-executors', '1', 'job.ts'];
  const { code, stderr } = await runCli(args, { cwd, env: clusterEnv });
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('Error: got 3') });
  expect(await finalReport(applicationIn(stderr))).toMatchObject({ finalStatus: 'FAILED' });
  await expectNoLeaks([applicationIn(stderr)]);
});

test('a cluster that cannot be used is reported once, with exit code 3', async () => {
  const args = ['--master', 'yarn', '--queue', 'nowhere', '--keep-going', '-e', 'sc.range(1).count()', '-e', '2'];
  const { code, stdout, stderr } = await runCli(args, { env: clusterEnv });
  expect({ code, stdout }).toEqual({ code: 3, stdout: '' });
  expect(stderr.match(/^Error: .*/gm)).toEqual([expect.stringContaining('nowhere')]);
});

test('Tab completes paths in HDFS', async () => {
  await putHdfs(`${folder}/books/a.txt`, 'a');
  const completer = new Completer(
    createEnvironment({ master: { text: 'yarn', source: 'test' } }, clusterEnv),
    async () => [],
  );
  for (const path of [folder, `hdfs://${folder}`]) {
    const code = `sc.textFile('${path}/b`;
    const { items } = await completer.answer({ type: 'complete', id: 1, code, cursor: code.length });
    expect(items).toEqual([{ text: `${path}/books/`, kind: 'folder' }]);
  }
});
