// Runs tshell on a site that the tests' minicluster cannot also be: Kerberos with two NameNodes behind one name, HTTPS_ONLY
// on every web port, and log aggregation. It has a folder and loopback ports of its own. Build first, and start the
// secure minicluster once so that Hadoop is fetched.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { runnerImport } from 'vite';

const load = async (path) => (await runnerImport(join(import.meta.dirname, '..', `${path}.ts`))).module;
const parts = ['addresses', 'daemons', 'java', 'kerberos', 'layout', 'processes', 'site'];
const mini = Object.assign({}, ...(await Promise.all(parts.map((name) => load(`src/minicluster/${name}`)))));
const { runCli, startShell } = await load('test/support/cli');

const LIFETIME_MS = 60_000;
const root = mkdtempSync(join(tmpdir(), 'tshell-secure-site-'));
const layout = mini.miniclusterLayout({ ...process.env, TSHELL_MINICLUSTER_DIR: root }, true);
const java = await mini.findJava(process.env);
// Only the NameNode's addresses are taken from the second set.
const [at, second] = [await mini.pickAddresses(), await mini.pickAddresses()];
const env = { HADOOP_CONF_DIR: layout.conf, ...mini.kerberosEnv(layout) };
const trust = ['--conf', `ssl.caFile=${mini.certificateOf(layout)}`];
const nameNodes = { nn1: at, nn2: second };

const site = {
  'fs.defaultFS': 'hdfs://pair',
  'dfs.nameservices': 'pair',
  'dfs.ha.namenodes.pair': 'nn1,nn2',
  'dfs.ha.namenode.id': 'nn1',
  ...Object.fromEntries(
    Object.entries(nameNodes).flatMap(([id, { nameNode, nameNodeTls }]) => [
      [`dfs.namenode.rpc-address.pair.${id}`, nameNode],
      [`dfs.namenode.https-address.pair.${id}`, nameNodeTls],
      [`dfs.namenode.name.dir.pair.${id}`, `file://${layout.hdfs}/${id === 'nn1' ? 'name' : id}`],
    ]),
  ),
  'dfs.namenode.shared.edits.dir': `file://${layout.hdfs}/edits`,
  'dfs.client.failover.proxy.provider.pair':
    'org.apache.hadoop.hdfs.server.namenode.ha.ConfiguredFailoverProxyProvider',
  'dfs.namenode.delegation.token.max-lifetime': LIFETIME_MS,
  'dfs.http.policy': 'HTTPS_ONLY',
  'yarn.http.policy': 'HTTPS_ONLY',
  'yarn.resourcemanager.webapp.https.address': at.resourceManagerWeb,
  'yarn.nodemanager.webapp.https.address': at.nodes[0].web,
  'yarn.log-aggregation-enable': true,
};

const running = new Map();
const start = async (spec) => running.set(spec.name, await mini.launch(java, layout, spec));

async function until(what, probe) {
  for (const deadline = Date.now() + 400_000; Date.now() < deadline; await sleep(1000)) {
    if (await probe().catch(() => false)) return console.log(`ok: ${what}`);
  }
  throw new Error(`Gave up waiting for: ${what}`);
}

async function get(address, path) {
  const args = ['-sSfL', '--noproxy', '*', '--negotiate', '-u', ':', '--cacert', mini.certificateOf(layout)];
  const options = { env: { ...process.env, ...env } };
  return (await promisify(execFile)('curl', [...args, `https://${address}${path}`], options)).stdout;
}

const bean = async (address, name) => JSON.parse(await get(address, `/jmx?qry=Hadoop:service=${name}`)).beans[0];

/** What a failover controller would do. */
async function activate(id) {
  const args = ['-transitionToActive', '--forceactive', id];
  await start({ name: 'admin', mainClass: 'hdfs.tools.DFSHAAdmin', args, extraEnv: mini.kerberosEnv(layout, 'hdfs') });
  const state = async () => (await bean(nameNodes[id].nameNodeTls, 'NameNode,name=NameNodeStatus')).State;
  await until(`${id} is active`, async () => (await state()) === 'active');
}

async function startSite() {
  for (const folder of [layout.logs, join(layout.hdfs, 'edits')]) mkdirSync(folder, { recursive: true });
  mini.writeSite(layout, at, site);
  await mini.createRealm(layout, at, java, process.env);
  running.set('kdc', await mini.launchKdc(layout, process.env));
  await until('the KDC answers', () => mini.logIn(layout, process.env).then(() => true));
  await mini.logIn(layout, process.env, 'hdfs', 'hdfs/localhost');
  const specs = Object.fromEntries(mini.daemonSpecs(layout, at).map((spec) => [spec.name, spec]));
  await start({ ...specs.namenode, name: 'nn1' });
  cpSync(join(layout.hdfs, 'name'), join(layout.hdfs, 'nn2'), { recursive: true });
  await start({ ...specs.namenode, name: 'nn2', args: ['-Ddfs.ha.namenode.id=nn2'] });
  for (const name of ['datanode', 'resourcemanager']) await start(specs[name]);
  for (const [id, { nameNodeTls }] of Object.entries(nameNodes)) {
    const live = async () => (await bean(nameNodeTls, 'NameNode,name=FSNamesystemState')).NumLiveDataNodes;
    await until(`${id} has the DataNode`, live);
  }
  // The second, so that the first that a client tries is a standby.
  await activate('nn2');
  await mini.makeSecureFolders(java, layout, process.env);
  await start(specs['nodemanager-1']);
  const nodes = async () => (await bean(at.resourceManagerWeb, 'ResourceManager,name=ClusterMetrics')).NumActiveNMs;
  await until('YARN has its node', nodes);
}

function check(what, { stdout, stderr }, pattern) {
  assert.match(stdout + stderr, pattern, `${what}:\n${stdout}\n${stderr}`);
  console.log(`ok: ${what}`);
}

async function useSite(shell) {
  const count = "sc.textFile('numbers').map((n) => [n % 2, 1]).reduceByKey((a, b) => a + b).values().sum() + ' rows'";
  const tokens = "require('node:fs').readFileSync(process.env.HADOOP_TOKEN_FILE_LOCATION, 'latin1')";
  const [id] = /application_\d+_\d+/.exec((await shell.run('sc.applicationId')).stdout);
  const expiry = sleep(LIFETIME_MS);
  check('a save and a shuffle', await shell.run(`sc.range(100).saveAsTextFile('numbers')\n${count}`), /100 rows/);
  check("the nameservice's token", await shell.run(`sc.onExecutors(() => ${tokens}.match(/ha-hdfs:pair/)[0])`), /'ha-/);
  check('logs from the NodeManager', await runCli(['logs', id, ...trust], { env }), /Attempt 1 listens/);
  const withoutTrust = ['logs', id, '--conf', 'spark.hadoop.yarn.log-aggregation-enable=false'];
  check('no logs without the CA file', await runCli(withoutTrust, { env }), /self.signed certificate.*ssl\.caFile/s);
  const page = await get(at.resourceManagerWeb, `/proxy/${id}/jobs`);
  check("the pages through YARN's proxy", { stdout: page, stderr: '' }, /saveAsTextFile/);

  await mini.endProcesses([running.get('nn2')], 1000);
  await activate('nn1');
  check('a job after a failover', await shell.run(count), /100 rows/);
  await expiry;
  const grow = 'sc.requestExecutors(2); sc.waitForExecutors(2)';
  check('a new executor after the first tokens have ended', await shell.run(`${grow}\n${count}`), /100 rows/);
  assert.equal((await shell.end()).code, 0);
  const report = async () => JSON.parse(await get(at.resourceManagerWeb, `/ws/v1/cluster/apps/${id}`)).app;
  await until('the logs are aggregated', async () => (await report()).logAggregationStatus === 'SUCCEEDED');
  check('aggregated logs', await runCli(['logs', id, ...trust], { env }), /New tokens for hadoopfs/);
}

let shell;
try {
  await startSite();
  shell = startShell(['--master', 'yarn', '--num-executors', '1', ...trust], { env });
  await useSite(shell);
} catch (error) {
  console.error(error, `\nThe daemons' logs are in ${layout.logs}.`);
  process.exitCode = 1;
} finally {
  shell?.child.kill();
  await mini.endProcesses([...mini.containerProcesses(layout.nodes), ...running.values()], 5000);
  if (!process.exitCode) rmSync(root, { recursive: true });
}
