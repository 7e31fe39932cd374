// A highly available Hadoop in a network namespace, joined by a cable to a second one in which the driver runs.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, openSync, readlinkSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import hadoop from '../spark/minicluster.mjs';
import { CLIENT, MASTER, NODES, nameNodeWeb, resourceManagerWeb, writeSite } from './site.mjs';

export const CLUSTER_SPACE = 'tshell-cluster';
export const CLIENT_SPACE = 'tshell-client';
export const root = join(tmpdir(), 'tshell-faults');
export const confDir = join(root, 'conf');
const jars = hadoop.jarsDir;

const run = (...command) => execFileSync(command[0], command.slice(1), { encoding: 'utf8' });
export const inSpace = (space, ...command) => run('ip', 'netns', 'exec', space, ...command);
export const isUp = () => existsSync(`/run/netns/${CLUSTER_SPACE}`);

/** Polls until `probe` gives something truthy, and gives that. */
export async function until(what, probe, timeoutMs = 400_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(250)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}; the logs are in ${root}`);
}

async function ask(address, path) {
  try {
    const options = { redirect: 'manual', signal: AbortSignal.timeout(10_000) };
    return await (await fetch(`http://${address}${path}`, options)).json();
  } catch {
    return undefined;
  }
}

const HADOOP = 'org.apache.hadoop';
const defines = (prefix, own) => Object.entries(own).map(([key, value]) => `-D${prefix}${key}=${value}`);

/** Each gives the main class and arguments of its first or second copy. */
const DAEMONS = {
  zookeeper: () => ['org.apache.zookeeper.server.ZooKeeperServerMain', '2181', join(root, 'zookeeper')],
  namenode: (n) => [`${HADOOP}.hdfs.server.namenode.NameNode`, `-Ddfs.ha.namenode.id=nn${n}`],
  resourcemanager: (n) => [
    `${HADOOP}.yarn.server.resourcemanager.ResourceManager`,
    `-Dyarn.resourcemanager.ha.id=rm${n}`,
  ],
  datanode: (n, host = NODES[n - 1]) => [
    `${HADOOP}.hdfs.server.datanode.DataNode`,
    ...defines('dfs.datanode.', {
      hostname: host,
      'data.dir': join(root, `data-${n}`),
      address: `0.0.0.0:9${n}66`,
      'ipc.address': `0.0.0.0:9${n}67`,
      'http.address': `${host}:9${n}64`,
    }),
  ],
  nodemanager: (n, host = NODES[n - 1]) => [
    `${HADOOP}.yarn.server.nodemanager.NodeManager`,
    ...defines('yarn.nodemanager.', {
      hostname: host,
      address: `${host}:8041`,
      'local-dirs': join(root, `node-${n}/local`),
      'log-dirs': join(root, `node-${n}/logs`),
    }),
  ],
};

function java(name, args) {
  const home = process.env.JAVA_HOME || dirname(dirname(realpathSync(run('which', 'java').trim())));
  const flags = [
    ...['--add-opens=java.base/java.lang=ALL-UNNAMED', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Xmx512m'],
    ...defines('', {
      daemon: name,
      'java.net.preferIPv4Stack': true,
      'jdk.net.hosts.file': join(confDir, 'hosts'),
      'yarn.log.dir': root,
      'zookeeper.admin.enableServer': false,
    }),
    ...['-cp', `${confDir}:${jars}/*`],
  ];
  const log = openSync(join(root, `${name}.log`), 'a');
  return spawn('ip', ['netns', 'exec', CLUSTER_SPACE, join(home, 'bin/java'), ...flags, ...args], {
    cwd: root,
    env: { PATH: '/usr/bin:/bin:/usr/sbin:/sbin', JAVA_HOME: home, HADOOP_HOME: root, HADOOP_CONF_DIR: confDir },
    detached: true,
    stdio: ['ignore', log, log],
  });
}

async function tool(...args) {
  const [code] = await once(java('tool', args), 'exit');
  if (code) throw new Error(`${args.join(' ')} failed; see ${root}/tool.log`);
}

/** Only this script starts anything in the namespace, so whatever runs there is its own. */
export function processes() {
  const pids = run('ip', 'netns', 'pids', CLUSTER_SPACE).split('\n').filter(Boolean);
  if (!pids.length) return [];
  const lines = run('ps', '-ww', '-o', 'pid=,args=', '-p', pids.join()).trim().split('\n');
  return lines.map((line) => ({ pid: Number.parseInt(line, 10), command: line }));
}

export function containersOn(n) {
  return processes().filter(({ pid }) => {
    try {
      return readlinkSync(`/proc/${pid}/cwd`).includes(`/node-${n}/`);
    } catch {
      return false;
    }
  });
}

const find = (kind, n) => processes().find(({ command }) => command.includes(`-Ddaemon=${kind}-${n} `));

export function signal(pid, name) {
  try {
    process.kill(pid, name);
  } catch {
    // It has ended by itself.
  }
}

export const start = (kind, n, conf = {}) =>
  find(kind, n) || java(`${kind}-${n}`, [...DAEMONS[kind](n), ...defines('', conf)]).unref();

export async function kill(kind, n) {
  signal(find(kind, n).pid, 'SIGKILL');
  await until(`${kind} ${n} to end`, () => !find(kind, n));
}

export const freeze = (kind, n) => signal(find(kind, n).pid, 'SIGSTOP');

const nameNodeState = async (n) =>
  (await ask(nameNodeWeb(n), '/jmx?qry=Hadoop:service=NameNode,name=FSNamesystemState'))?.beans[0];

/** 1 or 2; `undefined` while neither is. */
export async function active(kind) {
  const stateOf = async (n) =>
    kind === 'namenode'
      ? (await ask(nameNodeWeb(n), '/jmx?qry=Hadoop:service=NameNode,name=NameNodeStatus'))?.beans[0]?.State
      : (await ask(resourceManagerWeb(n), '/ws/v1/cluster/info'))?.clusterInfo?.haState;
  const states = await Promise.all([1, 2].map(stateOf));
  return states.findIndex((state) => /^active$/i.test(state)) + 1 || undefined;
}

/** What a failover controller would do. */
export const activateNameNode = (n) =>
  tool(`${HADOOP}.hdfs.tools.DFSHAAdmin`, '-transitionToActive', '--forceactive', `nn${n}`);

export const safeMode = (step) => tool(`${HADOOP}.hdfs.tools.DFSAdmin`, '-safemode', step);

export const yarnPage = async (path) =>
  ask(resourceManagerWeb(await until('a ResourceManager', () => active('resourcemanager'))), `/ws/v1/cluster/${path}`);

/** Starts whatever is not running, and waits until the cluster is whole. */
export async function heal() {
  inSpace(CLIENT_SPACE, 'iptables', '-F');
  for (const { pid } of processes()) signal(pid, 'SIGCONT');
  start('zookeeper', 1);
  for (const kind of ['namenode', 'resourcemanager', 'datanode', 'nodemanager']) for (const n of [1, 2]) start(kind, n);
  for (const n of [1, 2]) {
    await until(`NameNode ${n}`, async () => {
      const state = await nameNodeState(n);
      return state?.NumLiveDataNodes === 2 && state.FSState === 'Operational';
    });
    await until(`ResourceManager ${n}`, () => ask(resourceManagerWeb(n), '/ws/v1/cluster/info'));
    await until(`DataNode ${n}`, () => ask(`${NODES[n - 1]}:9${n}64`, '/jmx?qry=java.lang:type=Runtime'));
    await until(`NodeManager ${n}`, () => ask(`${NODES[n - 1]}:8042`, '/ws/v1/node/info'));
  }
  if (!(await active('namenode'))) await activateNameNode(1);
  await until('the nodes', async () => (await yarnPage('metrics'))?.clusterMetrics.activeNodes === 2);
  await fetch(`http://${nameNodeWeb(await active('namenode'))}/webhdfs/v1/user/root?op=MKDIRS&user.name=root`, {
    method: 'PUT',
  });
}

/** Makes the namespaces and the daemons' files. `heal`, from the client's namespace, then starts them. */
export async function create() {
  if (!existsSync(jars)) throw new Error('Run `tshell minicluster start` once, to fetch Hadoop.');
  mkdirSync(join(root, 'edits'), { recursive: true });
  writeSite(root);
  for (const space of [CLUSTER_SPACE, CLIENT_SPACE]) run('ip', 'netns', 'add', space);
  inSpace(CLUSTER_SPACE, 'ip', 'link', 'add', 'cable', 'type', 'veth', 'peer', 'name', 'cable', 'netns', CLIENT_SPACE);
  for (const [space, hosts] of Object.entries({ [CLUSTER_SPACE]: [MASTER, ...NODES], [CLIENT_SPACE]: [CLIENT] })) {
    for (const host of hosts) inSpace(space, 'ip', 'address', 'add', `${host}/24`, 'dev', 'cable');
    for (const link of ['lo', 'cable']) inSpace(space, 'ip', 'link', 'set', link, 'up');
  }
  await tool(...DAEMONS.namenode(1), '-format', '-force');
  cpSync(join(root, 'name-1'), join(root, 'name-2'), { recursive: true });
}

export async function destroy() {
  await until('the daemons to end', () => !processes().map(({ pid }) => signal(pid, 'SIGKILL')).length);
  for (const space of [CLUSTER_SPACE, CLIENT_SPACE]) run('ip', 'netns', 'delete', space);
  rmSync(root, { recursive: true, force: true });
}

/** Runs `scenario` under daemons of one kind that have these settings too. The next scenario gets ordinary ones. */
export async function withSite(conf, scenario, kind = 'resourcemanager') {
  const killBoth = () => Promise.allSettled([1, 2].map((n) => kill(kind, n)));
  await killBoth();
  for (const n of [1, 2]) start(kind, n, conf);
  await heal();
  await scenario().finally(killBoth);
}
