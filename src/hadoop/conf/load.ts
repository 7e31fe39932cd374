/** Finds a cluster's client configuration and reads it as Hadoop does. */
import { existsSync } from 'node:fs';
import { homedir, tmpdir, userInfo } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { TshellError } from '../../errors/error.ts';
import { RENAMED_KEYS, STOCK_VALUES } from './stock.ts';
import type { HadoopAccess, HadoopConf } from './values.ts';
import { expand } from './variables.ts';
import { readProperties } from './xml.ts';

/** In the order of reading: a later file wins, unless an earlier one said `final`. */
const SITE_FILES = ['core-site.xml', 'hdfs-site.xml', 'hdfs-rbf-site.xml', 'yarn-site.xml', 'resource-types.xml'];
const CONF_VARIABLES = ['YARN_CONF_DIR', 'HADOOP_CONF_DIR', 'HADOOP_CONF_PATH'];

function foldersNamedBy(variable: string, env: NodeJS.ProcessEnv): string[] {
  const value = env[variable];
  if (!value) return [];
  if (variable === 'HADOOP_HOME') return [resolve(value, 'etc/hadoop'), resolve(value, 'conf')];
  return value.split(delimiter).flatMap((folder) => (folder ? resolve(folder) : []));
}

const hasSiteFile = (folder: string): boolean => SITE_FILES.some((name) => existsSync(join(folder, name)));

/** The folders that the variables name act as a class path. An installation's own are used only failing those. */
function confFolders(env: NodeJS.ProcessEnv): string[] {
  const named = CONF_VARIABLES.flatMap((variable) => foldersNamedBy(variable, env)).filter(hasSiteFile);
  return named.length ? named : foldersNamedBy('HADOOP_HOME', env).filter(hasSiteFile).slice(0, 1);
}

export function noHadoopConf(purpose: string, env: NodeJS.ProcessEnv): TshellError {
  const places = [...CONF_VARIABLES, 'HADOOP_HOME'].map((variable) => {
    const folders = foldersNamedBy(variable, env).map(
      (folder) => `${folder} ${existsSync(folder) ? 'has no core-, hdfs- or yarn-site.xml' : 'does not exist'}`,
    );
    return `  ${variable}: ${folders.join('; ') || 'not set'}`;
  });
  const message = `${purpose} needs Hadoop's configuration, and none was found. tshell looked in:\n${places.join('\n')}`;
  return new TshellError('NO_HADOOP_CONF', message, {
    fault: 'usage',
    remedy:
      "Set HADOOP_CONF_DIR to the folder with your cluster's core-site.xml and yarn-site.xml, " +
      'or add --minicluster to try a private Hadoop on this machine.',
  });
}

function loginName(env: NodeJS.ProcessEnv): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user id that has no name.
    return env.USER || env.LOGNAME || String(process.getuid?.());
  }
}

/** The Java system properties that Hadoop's own commands would have, which come before keys of the same name. */
function systemProperties(env: NodeJS.ProcessEnv): Map<string, string | undefined> {
  const options = `${env.HADOOP_OPTS ?? ''} ${env.HADOOP_CLIENT_OPTS ?? ''}`.matchAll(/(?:^|\s)-D([^=\s]+)=(\S*)/g);
  return new Map([
    ['user.name', loginName(env)],
    ['user.home', homedir()],
    ['user.dir', process.cwd()],
    ['java.io.tmpdir', tmpdir()],
    ['hadoop.home.dir', env.HADOOP_HOME],
    ...[...options].map(([, name, value]): [string, string] => [name, value]),
  ]);
}

const currentName = (name: string): string => RENAMED_KEYS.get(name) ?? name;

function readConf(folders: string[], overrides: HadoopConf, env: NodeJS.ProcessEnv): HadoopConf {
  const values = new Map<string, string>();
  const finals = new Set<string>();
  const files = SITE_FILES.flatMap((name) => folders.map((folder) => join(folder, name)).find(existsSync) ?? []);
  for (const { name, value, isFinal } of files.flatMap((file) => readProperties(file, folders))) {
    const key = currentName(name);
    if (value !== undefined && !finals.has(key)) values.set(key, value);
    if (isFinal) finals.add(key);
  }
  // `final` binds later files only, as it does not bind Configuration.set.
  for (const [name, value] of Object.entries(overrides)) values.set(currentName(name), value);
  const system = systemProperties(env);
  const lookUp = (name: string) =>
    system.get(name) ?? values.get(currentName(name)) ?? STOCK_VALUES.get(currentName(name));
  return Object.fromEntries([...values].map(([key, value]) => [key, expand(value, lookUp, env)]));
}

export const hadoopUser = (env: NodeJS.ProcessEnv): string => env.HADOOP_USER_NAME || loginName(env);

/** `undefined` where there is none. `dir` is the first folder that has any of it. */
export function loadHadoopConf(
  env: NodeJS.ProcessEnv,
  overrides: HadoopConf = {},
): (HadoopAccess & { dir: string }) | undefined {
  const folders = confFolders(env);
  if (folders.length === 0) return undefined;
  return { dir: folders[0], conf: readConf(folders, overrides, env), user: hadoopUser(env) };
}
