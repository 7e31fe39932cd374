// The running minicluster, for tests. It talks to Hadoop without tshell's own clients, so that it can check them.
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { findJava, hadoopJvmFlags } from '../../src/minicluster/java.ts';
import { miniclusterLayout } from '../../src/minicluster/layout.ts';
import { miniclusterStatus } from '../../src/minicluster/minicluster.ts';
import * as processes from '../../src/minicluster/processes.ts';

const layout = miniclusterLayout();

export const confDir = layout.conf;
export const jarsDir = layout.jars;
/** Holds `nodemanager-N/logs/APPLICATION/CONTAINER/`. */
export const nodesDir = layout.nodes;
/** Add these to a child's environment, or to `process.env` before `createContext`. */
export const clusterEnv = { HADOOP_CONF_DIR: confDir, YARN_CONF_DIR: confDir, TSHELL_MINICLUSTER_DIR: layout.root };

/** `defaultFs`, `nameNodeUrl`, `resourceManagerUrl` and the daemons. */
export function cluster() {
  const status = miniclusterStatus();
  if (status.state !== 'running') throw new Error(`The minicluster is ${status.state}`);
  return status;
}

/** One WebHDFS request as the superuser, redirects followed. */
export function webHdfs(method, path, query, body?) {
  const encoded = path.split('/').map(encodeURIComponent).join('/');
  const search = new URLSearchParams({ 'user.name': userInfo().username, ...query });
  return fetch(`${cluster().nameNodeUrl}/webhdfs/v1${encoded}?${search}`, { method, body });
}

async function ok(pending) {
  const response = await pending;
  if (!response.ok) throw new Error(`${response.status} from ${response.url}: ${await response.text()}`);
  return response;
}

/** A path in HDFS that no other test uses. Remove it with `removeHdfs`. */
export const hdfsScratch = (name = 'test') => `/tmp/${name}-${randomUUID().slice(0, 8)}`;

/** Writes a file and gives its `hdfs://` address. `blockSize` must be a multiple of 512. */
export async function putHdfs(path, content, { blockSize = 2 ** 27 } = {}) {
  const query = { op: 'CREATE', overwrite: 'true', blocksize: blockSize, noredirect: 'true' };
  const { Location } = await (await ok(webHdfs('PUT', path, query))).json();
  // A DataNode says "100 Continue" unasked, which fetch takes for a broken answer.
  const [response] = await once(request(Location, { method: 'PUT' }).end(content), 'response');
  const answer = await text(response);
  if (response.statusCode !== 201) throw new Error(`${response.statusCode} from ${Location}: ${answer}`);
  return `${cluster().defaultFs}${path}`;
}

export async function readHdfs(path) {
  return Buffer.from(await (await ok(webHdfs('GET', path, { op: 'OPEN' }))).arrayBuffer());
}

/** Hadoop's FileStatus (`type`, `length`, `owner`, `permission`, `replication` …), or `undefined`. */
export async function statHdfs(path) {
  const response = await webHdfs('GET', path, { op: 'GETFILESTATUS' });
  return response.status === 404 ? undefined : (await (await ok(response)).json()).FileStatus;
}

/** The names in a folder, sorted; none if it does not exist. */
export async function listHdfs(path) {
  const response = await webHdfs('GET', path, { op: 'LISTSTATUS' });
  if (response.status === 404) return [];
  return (await (await ok(response)).json()).FileStatuses.FileStatus.map((entry) => entry.pathSuffix);
}

export async function removeHdfs(path) {
  await ok(webHdfs('DELETE', path, { op: 'DELETE', recursive: 'true' }));
}

/** Runs a class, or a `.java` file, with Hadoop's jars on the class path, and gives its stdout. */
export async function runHadoopJava(args, { conf = confDir, env = {} } = {}) {
  const java = await findJava(process.env);
  const flags = [...hadoopJvmFlags(java), '-XX:TieredStopAtLevel=1', `-Djdk.net.hosts.file=${join(confDir, 'hosts')}`];
  const classPath = [conf, join(jarsDir, '*')].join(delimiter);
  const options = { env: { ...process.env, LC_ALL: 'C.UTF-8', ...env }, maxBuffer: 2 ** 28 };
  return (await promisify(execFile)(join(java.home, 'bin/java'), [...flags, '-cp', classPath, ...args], options))
    .stdout;
}

/** `hdfs dfs ARGS`: Hadoop's own tool. */
export const fsShell = (...args) => runHadoopJava(['org.apache.hadoop.fs.FsShell', ...args]);

/** A page of the ResourceManager's REST API, such as `nodes` or `apps/ID/appattempts`. */
export async function resourceManager(path) {
  return (await ok(fetch(`${cluster().resourceManagerUrl}/ws/v1/cluster/${path}`))).json();
}

/** YARN's report: `id`, `state`, `finalStatus`, `name`, `queue`, `user`, `diagnostics`, `runningContainers` … */
export async function applicationReport(id) {
  return (await resourceManager(`apps/${id}`)).app;
}

export async function applications() {
  return (await resourceManager('apps')).apps?.app ?? [];
}

const hasEnded = ({ state }) => ['FINISHED', 'FAILED', 'KILLED'].includes(state);

/** Polls until `probe` gives something truthy, and gives that; `undefined` after the deadline. */
async function eventually(probe, timeoutMs) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(200)) {
    const value = await probe();
    if (value) return value;
  }
  return undefined;
}

/** Waits for an application to end, and gives its last report. */
export async function finalReport(id, timeoutMs = 120_000) {
  const ended = await eventually(async () => hasEnded(await applicationReport(id)), timeoutMs);
  const report = await applicationReport(id);
  if (!ended) throw new Error(`${id} is still ${report.state}`);
  return report;
}

export async function killApplication(id) {
  const url = `${cluster().resourceManagerUrl}/ws/v1/cluster/apps/${id}/state?user.name=${userInfo().username}`;
  await ok(fetch(url, { method: 'PUT', headers: { 'content-type': 'application/json' }, body: '{"state":"KILLED"}' }));
}

/** `{ pid, applicationId, containerId }` for each process in a container, of one application or of all. */
export function containerProcesses(id?) {
  return processes.containerProcesses(nodesDir).filter(({ applicationId }) => !id || applicationId === id);
}

/**
 * Waits for these applications to end and their processes to go. Otherwise it kills what is left of them, and fails.
 * Other applications are left alone: the cluster may be shared.
 */
export async function expectNoLeaks(ids: string[], timeoutMs = 60_000) {
  const isOurs = (id) => ids.includes(id);
  let apps = [];
  let left = [];
  const clean = await eventually(async () => {
    apps = (await applications()).filter((app) => isOurs(app.id) && !hasEnded(app));
    left = containerProcesses().filter(({ applicationId }) => isOurs(applicationId));
    return apps.length + left.length === 0;
  }, timeoutMs);
  if (clean) return;
  await Promise.all(apps.map(({ id }) => killApplication(id)));
  await processes.endProcesses(left, 2000);
  const leaks = [
    ...apps.map(({ id, name, state }) => `${id} (${name}) is ${state}`),
    ...left.map(({ pid, containerId }) => `process ${pid} of ${containerId}`),
  ];
  throw new Error(`Leaked: ${leaks.join('; ')}`);
}
