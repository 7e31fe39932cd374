// A site with node labels, ACLs, log aggregation, a scheduler that counts cores, and no shuffle service.
import { userInfo } from 'node:os';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { runCli, startShell } from '../support/cli.ts';
import { hdfsScratch, putHdfs, removeHdfs } from '../support/cluster.ts';
import { startSecondYarn } from '../support/second-yarn.ts';
import { confFlags, eventually } from '../support/yarn-shell.ts';
import { zipOf } from '../support/zip.ts';

const scratch = hdfsScratch('site');
const ROLL = 'yarn.nodemanager.log-aggregation.roll-monitoring-interval-seconds';
const QUEUES = 'yarn.scheduler.capacity';
/** The only node has this label, and takes no container that does not ask for it. */
const LABELS = { 'yarn.am.nodeLabelExpression': 'gpu', 'yarn.executor.nodeLabelExpression': 'gpu' };
let yarn;

const as = (user, ...args) => runCli(args, { env: { ...yarn.env, HADOOP_USER_NAME: user } });
const tshell = (...args) => as(undefined, ...args);
const reportOf = async (id) => (await yarn.rest(`apps/${id}`)).app;

beforeAll(async () => {
  yarn = await startSecondYarn({
    'yarn.node-labels.enabled': true,
    'yarn.node-labels.fs-store.root-dir': `file://\${hadoop.tmp.dir}/labels`,
    [`${QUEUES}.root.accessible-node-labels.gpu.capacity`]: 100,
    [`${QUEUES}.root.default.accessible-node-labels.gpu.capacity`]: 100,
    [`${QUEUES}.resource-calculator`]: 'org.apache.hadoop.yarn.util.resource.DominantResourceCalculator',
    'yarn.acl.enable': true,
    'yarn.admin.acl': userInfo().username,
    [`${QUEUES}.root.acl_administer_queue`]: userInfo().username,
    'yarn.log-aggregation-enable': true,
    'yarn.nodemanager.remote-app-log-dir': `${scratch}/logs`,
    [ROLL]: 1,
    [`${ROLL}.min`]: 1,
  });
  await yarn.rest(
    'add-node-labels',
    '<nodeLabelsInfo><nodeLabelInfo><name>gpu</name></nodeLabelInfo></nodeLabelsInfo>',
  );
  await yarn.rest(`nodes/${yarn.node.id}/replace-labels?labels=gpu`, '<none/>');
});

afterAll(async () => {
  await yarn?.stop();
  await removeHdfs(scratch);
});

describe('in client mode', () => {
  let shell;
  let id;

  beforeAll(async () => {
    const settings = {
      ...LABELS,
      'yarn.am.cores': 2,
      'yarn.containerLauncherMaxThreads': 1,
      'yarn.scheduler.heartbeat.interval-ms': 10,
      'yarn.rolledLog.includePattern': 'app.*',
      'yarn.rolledLog.excludePattern': '.*open',
      'shuffle.service.enabled': true,
      'ui.view.acls': 'viewer',
      'yarn.jar': await putHdfs(`${scratch}/old-spelling.jar`, zipOf({ a: '' })),
    };
    const flags = ['--master', 'yarn', '--num-executors', '2', '--executor-cores', '3', ...confFlags(settings)];
    shell = startShell(flags, { env: yarn.env });
    const { stdout, stderr } = await shell.run('sc.waitForExecutors(2).length\nsc.applicationId');
    expect(stdout, stderr).toContain('application_');
    [id] = /application_\w+/.exec(stdout);
  });
  afterAll(() => shell.child.kill() && shell.ended);

  test('the AM and the executors run on the labelled node, with their cores', async () => {
    expect(await reportOf(id)).toMatchObject({ amNodeLabelExpression: 'gpu', allocatedVCores: 2 + 2 * 3 });
  });

  test('yarn.jar is fetched by the node', async () => {
    expect((await shell.run(':logs 1 --launch')).stdout).toContain('old-spelling.jar');
  });

  test('a shuffle service that the node lacks costs a warning, and no job', async () => {
    const sums = 'sc.range(0, 10, 1, 2).map((n) => [0, n]).reduceByKey((a, b) => a + b).values().collect()';
    expect((await shell.run(sums)).stdout).toBe('[ 45 ]\n');
    expect(shell.output.stderr).toMatch(/warning: .*shuffle service/);
  });

  test('with one launcher thread, a container starts only when the one before has', async () => {
    const { stdout } = await tshell('logs', id, '--container', 'am');
    expect(stdout.match(/Start(ing|ed) executor \d/g).map((line) => line.replace(' executor', ''))).toEqual([
      ...['Starting 1', 'Started 1'],
      ...['Starting 2', 'Started 2'],
    ]);
  });

  test('an idle AM sends heartbeats at the pace that is set', async () => {
    // At the default pace, this many would outlast the test's patience.
    const before = yarn.heartbeats();
    await eventually(yarn.heartbeats).toBeGreaterThan(before + 50);
  });

  test('YARN shows the report and the logs to those in the view ACL, and tshell tells others why not', async () => {
    const [viewer, logs, status, kill] = await Promise.all([
      as('viewer', 'logs', id, '--container', 'am'),
      ...['logs', 'status', 'kill'].map((command) => as(command === 'kill' ? 'viewer' : 'other', command, id)),
    ]);
    expect(viewer.stdout, viewer.stderr).toContain('Executor 1 registered');
    const why = `it belongs to ${userInfo().username}, and YARN does not let other see it`;
    expect(logs).toMatchObject({ code: 3, stderr: expect.stringContaining(why) });
    expect(status.stdout).toContain(why);
    expect(status.stdout).not.toContain('N/A');
    expect(kill).toMatchObject({ code: 3, stderr: expect.stringMatching(/viewer may not kill.*admin\.acls/s) });
  });

  test('logs that match the pattern reach HDFS while it runs, and all of them at the end', async () => {
    const write = "require('fs').writeFileSync(`${process.env.LOG_DIRS}/${name}`, `in ${name}\\n`)";
    const names = "['app.open', 'other.log', 'app.log']";
    await shell.run(`sc.range(1).foreach(() => { for (const name of ${names}) ${write} })`);
    const left = "sc.onExecutors(() => require('fs').readdirSync(process.env.LOG_DIRS)).flat().join(' ')";
    // The NodeManager removes a file once it is in HDFS.
    await eventually(async () => (await shell.run(left)).stdout).not.toContain('app.log');
    expect((await shell.run(left)).stdout).toMatch(/app\.open.*other\.log/);
    const read = async (...files) =>
      (await tshell('logs', id, ...files.flatMap((name) => ['--file', name]))).stdout.match(/^in .*/gm)?.sort();
    expect(await read('app.log', 'other.log')).toEqual(['in app.log', 'in other.log']);

    await shell.end();
    await eventually(async () => (await reportOf(id)).logAggregationStatus).toBe('SUCCEEDED');
    expect(await read('app.log', 'app.open', 'other.log')).toEqual(['in app.log', 'in app.open', 'in other.log']);
  });
});

test("in cluster mode the AM has the driver's cores, and asks for executors at the pace that is set", async () => {
  const pauseMs = 1000;
  // The node has no room for the executor, so the AM keeps asking.
  const flags = confFlags({ ...LABELS, 'yarn.scheduler.initial-allocation.interval': pauseMs });
  const started = await tshell('session', 'start', '--driver-cores', '3', '--executor-memory', '7g', ...flags);
  expect(started.code, started.stderr).toBe(0);
  expect(await reportOf(started.stdout.trim())).toMatchObject({ allocatedVCores: 3, runningContainers: 1 });
  // A busy machine only makes this longer. One may be under way, and the driver's arrival prompts two more.
  const [since, before] = [performance.now(), yarn.heartbeats()];
  await eventually(yarn.heartbeats).toBeGreaterThan(before + 4);
  expect(performance.now() - since).toBeGreaterThan(pauseMs);
  expect((await tshell('kill', started.stdout.trim())).code).toBe(0);
});
