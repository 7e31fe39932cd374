// Each setting is observed where it acts: in YARN's report, in a container, or in HDFS.
import { once } from 'node:events';
import { readFileSync, readlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadHadoopConf } from '../../src/hadoop/conf/load.ts';
import { closedEndpoint } from '../hadoop/fixtures/ipc-stub.ts';
import {
  applicationReport,
  clusterEnv,
  confDir,
  hdfsScratch,
  listHdfs,
  putHdfs,
  removeHdfs,
  statHdfs,
  webHdfs,
} from '../support/cluster.ts';
import {
  confFlags,
  evaluateOnYarn,
  firstMasterPid,
  portsOf,
  stagingFolder,
  startYarnShell,
  tshell,
} from '../support/yarn-shell.ts';

const AWKWARD = `a b "c" 'd' $HOME \${X} \`id\` $(id) \\ \\" {{X}} }}} <LOG_DIR> <CPS> é\nsecond line`;
const processFile = (pid, name) => readFileSync(`/proc/${pid}/${name}`, 'utf8').split('\0');

describe('one application with many settings', () => {
  const shared = hdfsScratch('staging');
  const home = `${shared}/ann/.tshell`;
  let shell;
  let report;
  let am;
  let ports;

  beforeAll(async () => {
    await webHdfs('PUT', shared, { op: 'MKDIRS', permission: '777' });
    const taken = createServer();
    await once(taken.listen(0), 'listening');
    ports = [taken.address().port, taken.address().port + 50];
    const settings = {
      'yarn.priority': 7,
      'yarn.dist.files': await putHdfs(`${shared}/table.txt`, 'rows'),
      'yarn.tags': 'one,two',
      'yarn.applicationType': 'Custom',
      'yarn.stagingDir': shared,
      'yarn.preserve.staging.files': true,
      'yarn.submit.file.replication': 2,
      'yarn.runtime': `local:${process.execPath}`,
      'yarn.relay': 'always',
      'yarn.am.memory': '600m',
      'yarn.am.memoryOverhead': '900m',
      'yarn.am.cores': 2,
      'yarn.am.port': ports.join('-'),
      'yarn.am.extraNodeOptions': '--no-deprecation',
      'yarn.am.extraLibraryPath': '/opt/am libs',
      'yarn.appMasterEnv.AWKWARD': AWKWARD,
      'yarn.executor.memoryOverhead': '1g',
      'executorEnv.AWKWARD': AWKWARD,
      'executorEnv.HOME': '/mine',
      'executorEnv.LD_LIBRARY_PATH': '/second',
      'executor.extraLibraryPath': '/first:/gateway/lib',
      'yarn.config.gatewayPath': '/gateway',
      'yarn.config.replacementPath': '/home of/{{USER}}',
      'yarn.rolledLog.includePattern': 'std.*',
      'executor.extraNodeOptions': `--no-deprecation --conditions="it's $a }}"`,
    };
    const flags = ['--queue', 'adhoc', '--num-executors', '1', '--executor-memory', '1500m', '--executor-cores', '3'];
    shell = startYarnShell([...flags, ...confFlags(settings)], { HADOOP_USER_NAME: 'ann' });
    await shell.value('sc.waitForExecutors(1)');
    taken.close();
    report = await applicationReport(await shell.applicationId());
    am = firstMasterPid(report.id);
  });

  afterAll(async () => {
    await shell.close();
    await removeHdfs(shared);
  });

  const onExecutor = async (code) => (await shell.value(`sc.onExecutors(() => ${code})`))[0];

  test("YARN's report has the name, user, queue, type, priority, tags and sizes", () => {
    expect(report).toMatchObject({
      name: shell.name,
      user: 'ann',
      queue: 'root.adhoc',
      applicationType: 'Custom',
      priority: 7,
      allocatedMB: 1536 + 2560,
    });
    expect(report.applicationTags.split(',').sort()).toEqual(['one', 'two']);
  });

  test('the AM takes the next free port of its range', () => {
    const port = Number(report.amRPCAddress.split(':')[1]);
    expect(port > ports[0] && port <= ports[1]).toBe(true);
  });

  test("any value reaches a container's environment intact", async () => {
    expect(await onExecutor('process.env.AWKWARD')).toBe(AWKWARD);
    expect(processFile(am, 'environ')).toContain(`AWKWARD=${AWKWARD}`);
    expect(shell.output.stderr).toContain('executorEnv.HOME has no effect');
  });

  test('Node gets the extra flags and library paths, and is the one installed on the node', async () => {
    const [{ pid, cores }] = await shell.value('sc.executors()');
    expect(cores).toBe(3);
    expect(processFile(pid, 'cmdline')).toEqual(
      expect.arrayContaining(['--no-deprecation', "--conditions=it's $a }}"]),
    );
    expect(processFile(pid, 'environ')).toContain('LD_LIBRARY_PATH=/first:/home of/ann/lib:/second');
    expect(processFile(am, 'cmdline')).toEqual(
      expect.arrayContaining(['--no-deprecation', '--max-old-space-size=600']),
    );
    expect(processFile(am, 'environ').find((entry) => entry.startsWith('LD_LIBRARY_PATH'))).toBe(
      'LD_LIBRARY_PATH=/opt/am libs',
    );
    expect(readlinkSync(`/proc/${pid}/exe`)).toBe(process.execPath);
  });

  test("containers have the client's Hadoop configuration", async () => {
    const copy = await onExecutor('process.env.HADOOP_CONF_DIR');
    expect(copy).toContain(report.id);
    expect(readFileSync(join(copy, 'core-site.xml'))).toEqual(readFileSync(join(confDir, 'core-site.xml')));
  });

  test('the executor reads a distributed file from HDFS itself', async () => {
    expect(await onExecutor("require('node:fs').readFileSync(Files.get('table.txt'), 'utf8')")).toBe('rows');
    expect((await shell.run(':logs 1')).stdout).toMatch(/Read hdfs:\S+table\.txt from HDFS/);
  });

  test('a shuffle runs through the relay, and the driver has no connection to the executor', async () => {
    expect(
      await shell.value('sc.range(0, 100, 1, 4).map(n => [n % 2, 1]).reduceByKey((a, b) => a + b).values().collect()'),
    ).toEqual([50, 50]);
    const { connected } = portsOf(shell.child.pid);
    expect(connected).toContain(Number(report.amRPCAddress.split(':')[1]));
    expect(connected).not.toContain(portsOf(await shell.value('sc.executors()[0].pid')).listening[0]);
  });

  test('files are staged where and how the settings say, and preserved', async () => {
    await shell.end();
    const [bundle, ...others] = await listHdfs(`${home}/runtime`);
    expect([bundle, others]).toEqual([expect.stringMatching(/^runtime-[0-9a-f]{32}\.cjs$/), []]);
    expect(await statHdfs(`${home}/runtime/${bundle}`)).toMatchObject({ replication: 2, owner: 'ann' });
    expect(await statHdfs(`${home}/staging/${report.id}`)).toMatchObject({ permission: '700' });
  });
});

test('with HA addresses the active ResourceManager is found, and a staged runtime is not uploaded again', async () => {
  const { conf } = loadHadoopConf(clusterEnv, {});
  const { host, port } = await closedEndpoint();
  const settings = {
    'hadoop.yarn.resourcemanager.ha.enabled': true,
    'hadoop.yarn.resourcemanager.ha.rm-ids': 'standby,active',
  };
  for (const key of ['address', 'scheduler.address', 'webapp.address'].map((name) => `yarn.resourcemanager.${name}`)) {
    Object.assign(settings, { [`hadoop.${key}.standby`]: `${host}:${port}`, [`hadoop.${key}.active`]: conf[key] });
  }
  const flags = ['--num-executors', '1', ...confFlags(settings)];
  const first = await evaluateOnYarn('sc.onExecutors(() => process.execPath)[0]', flags);
  expect(first.code, first.stderr).toBe(0);
  expect((await tshell('logs', first.application.id, ...confFlags(settings))).stdout).toContain(
    'Executor 1 registered',
  );

  const staged = join(stagingFolder, '../runtime', /node-\w+/.exec(first.stdout)[0]);
  const before = await statHdfs(staged);
  const second = await evaluateOnYarn('sc.range(3).sum()', [
    '--num-executors',
    '1',
    ...confFlags({ 'yarn.runtime': `hdfs://${staged}` }),
  ]);
  expect([second.stdout, second.stderr]).toEqual(['3\n', expect.not.stringContaining('uploading')]);
  expect((await statHdfs(staged)).fileId).toBe(before.fileId);
});

test('a home that others may not enter gives private resources, which work as well', async () => {
  const shared = hdfsScratch('private');
  onTestFinished(() => removeHdfs(shared));
  await webHdfs('PUT', `${shared}/${userInfo().username}`, { op: 'MKDIRS', permission: '700' });
  const flags = [
    '--num-executors',
    '1',
    ...confFlags({ 'yarn.stagingDir': shared, 'yarn.runtime': `local:${process.execPath}` }),
  ];
  const code = "import { realpathSync } from 'node:fs'; sc.onExecutors(() => realpathSync('runtime.cjs'))[0]";
  expect((await evaluateOnYarn(code, flags)).stdout).toContain(`usercache/${userInfo().username}/filecache`);
});
