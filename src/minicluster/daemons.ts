/** Launches Hadoop's daemons, detached from the command that asked for them. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { TshellError } from '../errors/error.ts';
import type { Addresses } from './addresses.ts';
import { nativeLibraryPath } from './jars.ts';
import { hadoopJvmFlags, type Java } from './java.ts';
import { findTool, kdcEnv, kerberosEnv, logIn } from './kerberos.ts';
import type { Layout } from './layout.ts';
import { identify, type ProcessId } from './processes.ts';

export interface DaemonSpec {
  readonly name: string;
  /** Under `org.apache.hadoop.`. */
  readonly mainClass: string;
  readonly args: readonly string[];
  readonly extraEnv?: NodeJS.ProcessEnv;
}

export interface Daemon extends ProcessId {
  readonly name: string;
}

const NAME_NODE = 'hdfs.server.namenode.NameNode';

/** In the order of starting. The NameNode is last, because it may have to wait for its storage to be formatted. */
export function daemonSpecs(layout: Layout, at: Addresses): DaemonSpec[] {
  const nodeManagers = at.nodes.map((node, index) => {
    const name = `nodemanager-${index + 1}`;
    const own = {
      hostname: node.host,
      address: node.containers,
      'localizer.address': node.localizer,
      'webapp.address': node.web,
      'local-dirs': join(layout.nodes, name, 'local'),
      'log-dirs': join(layout.nodes, name, 'logs'),
      // They start beside the ResourceManager, and would otherwise try it only twice a minute.
      'resourcemanager.connect.retry-interval.ms': 500,
      'resource-monitor.interval-ms': 0,
      // The stock value. Unset, it follows the one above, and 0 would switch off the memory limits.
      'container-monitor.interval-ms': 3000,
    };
    const args = Object.entries(own).map(([key, value]) => `-Dyarn.nodemanager.${key}=${value}`);
    return { name, mainClass: 'yarn.server.nodemanager.NodeManager', args };
  });
  return [
    { name: 'resourcemanager', mainClass: 'yarn.server.resourcemanager.ResourceManager', args: [] },
    ...nodeManagers,
    { name: 'datanode', mainClass: 'hdfs.server.datanode.DataNode', args: [] },
    { name: 'namenode', mainClass: NAME_NODE, args: [] },
  ];
}

const logFile = (layout: Layout, name: string): string => join(layout.logs, `${name}.log`);

async function spawnJvm(
  java: Java,
  layout: Layout,
  { name, mainClass, args, extraEnv }: DaemonSpec,
): Promise<ChildProcess> {
  const flags = [
    ...hadoopJvmFlags(java),
    '-Xmx768m',
    // Only the DataNode moves enough bytes to repay the optimising compiler.
    ...(name === 'datanode' ? [] : ['-XX:TieredStopAtLevel=1']),
    `-Djdk.net.hosts.file=${join(layout.conf, 'hosts')}`,
    `-Dyarn.log.dir=${layout.logs}`,
    `-Dhadoop.log.dir=${layout.logs}`,
    '-Dhadoop.log.level=INFO',
    ...(layout.isSecure ? [`-Djava.security.krb5.conf=${kerberosEnv(layout).KRB5_CONFIG}`] : []),
    ...(layout.isSecure && name.startsWith('nodemanager')
      ? [`-Djava.library.path=${nativeLibraryPath(layout.native)}`]
      : []),
    ...['-cp', [layout.conf, join(layout.jars, '*')].join(delimiter)],
  ];
  // Containers inherit from the NodeManager. As on a real node, nothing of the user's environment reaches them.
  const env = {
    PATH: '/usr/bin:/bin:/usr/sbin:/sbin',
    LANG: 'C.UTF-8',
    JAVA_HOME: java.home,
    HADOOP_HOME: layout.root,
    HADOOP_CONF_DIR: layout.conf,
    MALLOC_ARENA_MAX: '2',
  };
  const command = [join(java.home, 'bin', 'java'), ...flags, `org.apache.hadoop.${mainClass}`, ...args];
  return spawnLogged(layout, name, command, { ...env, ...extraEnv });
}

async function spawnLogged(
  layout: Layout,
  name: string,
  [program, ...args]: string[],
  env: NodeJS.ProcessEnv,
): Promise<ChildProcess> {
  const log = openSync(logFile(layout, name), 'w');
  const child = spawn(program, args, { cwd: layout.root, env, detached: true, stdio: ['ignore', log, log] });
  closeSync(log);
  await once(child, 'spawn');
  return child;
}

/** The lines of a daemon's log that are most likely to say why it ended. */
export function daemonFailure(layout: Layout, name: string): TshellError {
  const file = logFile(layout, name);
  const lines = readFileSync(file, 'utf8').split('\n');
  const causes = lines.filter((line) =>
    /^(\S+ (ERROR|FATAL) |\S+ \S+ (ERROR|FATAL) |Caused by|Error|[\w.]+Exception)/.test(line),
  );
  const reason = (causes.length ? causes : lines.filter(Boolean)).slice(-3).join('\n');
  return new TshellError('MINICLUSTER_FAILED', `The minicluster's ${name} ended while starting:\n${reason}`, {
    fault: 'cluster',
    remedy: `Its log is ${file}. To start from nothing, remove ${layout.root}.`,
  });
}

async function formatHdfs(java: Java, layout: Layout): Promise<void> {
  if (existsSync(join(layout.hdfs, 'name', 'current', 'VERSION'))) return;
  const child = await spawnJvm(java, layout, { name: 'format', mainClass: NAME_NODE, args: ['-format', '-force'] });
  const [code] = await once(child, 'exit');
  if (code === 0) return;
  rmSync(join(layout.hdfs, 'name'), { recursive: true, force: true });
  throw daemonFailure(layout, 'format');
}

export async function launch(java: Java, layout: Layout, spec: DaemonSpec): Promise<Daemon> {
  if (spec.mainClass === NAME_NODE) await formatHdfs(java, layout);
  const child = await spawnJvm(java, layout, spec);
  child.unref();
  return { name: spec.name, ...identify(child.pid as number) };
}

export async function launchKdc(layout: Layout, env: NodeJS.ProcessEnv): Promise<Daemon> {
  const child = await spawnLogged(layout, 'kdc', [findTool('krb5kdc', env) ?? 'krb5kdc', '-n'], kdcEnv(layout));
  child.unref();
  return { name: 'kdc', ...identify(child.pid as number) };
}

/** The folders in which any user can have their own. On a secure cluster only `hdfs` may make them. */
export async function makeSecureFolders(java: Java, layout: Layout, env: NodeJS.ProcessEnv): Promise<void> {
  const done = join(layout.hdfs, 'has-folders');
  if (existsSync(done)) return;
  await logIn(layout, env, 'hdfs', 'hdfs/localhost');
  const { username } = userInfo();
  const steps = [
    ['hdfs', '-Dfs.permissions.umask-mode=000', '-mkdir', '-p', '/tmp', '/user'],
    [username, '-mkdir', '-p', `/user/${username}`],
  ];
  for (const [user, ...args] of steps) {
    const spec = { name: 'folders', mainClass: 'fs.FsShell', args, extraEnv: kerberosEnv(layout, user) };
    const [code] = await once(await spawnJvm(java, layout, spec), 'exit');
    if (code !== 0) throw daemonFailure(layout, spec.name);
  }
  writeFileSync(done, '');
}
