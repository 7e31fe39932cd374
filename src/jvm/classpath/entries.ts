/** The classpath of one side, in the order in which its JVM searches it. */
import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { setting } from '../../config/settings.ts';
import {
  type Installed,
  type InstalledArtifact,
  isOnClasspath,
  LIBRARIES_FOLDER,
  type Position,
} from '../../deps/artifact.ts';
import { extraPath, isSecure, roleOf, type Side } from '../host/side.ts';

export interface Entry {
  readonly name: string;
  readonly path: string;
  readonly source: 'added' | 'extraClassPath' | 'cluster';
  readonly artifact?: InstalledArtifact;
}

/** YARN's and MapReduce's own defaults. */
const STOCK_CLASSPATH = [
  '$HADOOP_CONF_DIR',
  ...['COMMON', 'HDFS', 'YARN', 'MAPRED'].flatMap((part) => {
    const folder = `$HADOOP_${part}_HOME/share/hadoop/${part === 'MAPRED' ? 'mapreduce' : part.toLowerCase()}`;
    return [`${folder}/*`, `${folder}/lib/*`];
  }),
].join(',');

const VARIABLE = /\$(\w+)|\$\{(\w+)\}|\{\{(\w+)\}\}/g;

/** `undefined` if a variable in it is not set. Each part of Hadoop is in HADOOP_HOME unless its own variable says. */
function withVariables(text: string, env: NodeJS.ProcessEnv): string | undefined {
  let isWhole = true;
  const expanded = text.replace(VARIABLE, (_, ...groups: (string | undefined)[]) => {
    const name = groups[0] ?? groups[1] ?? groups[2] ?? '';
    const value = env[name] ?? (/^HADOOP_\w+_HOME$/.test(name) ? env.HADOOP_HOME : undefined);
    isWhole &&= value !== undefined;
    return value ?? '';
  });
  return isWhole ? expanded : undefined;
}

/** As for `java -cp`, a last part of `*` means the folder's jars. Sorted, so that every node has the same order. */
function withWildcard(path: string): string[] {
  if (basename(path) !== '*') return [path];
  const folder = path.slice(0, -1);
  try {
    const names = readdirSync(folder).filter((name) => /\.(jar|JAR)$/.test(name));
    return names.sort().map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function expand(text: string, source: Entry['source'], side: Side, added: readonly Entry[]): Entry[] {
  return text
    .split(source === 'cluster' ? /[,:]|<CPS>/ : ':')
    .flatMap((item) => withVariables(item.trim(), side.env) || [])
    .flatMap((item) => {
      // In Spark a bare name means the shipped jar of that name, which lies in the container's folder.
      const shipped = added.find(({ name }) => name === item.replace(/^\.\//, ''));
      return shipped ?? withWildcard(resolve(side.cwd, item)).map((path) => ({ name: basename(path), path, source }));
    });
}

function preStagedClasspath({ settings, isContainer }: Side): string {
  const jars = setting(settings, 'yarn.archive') ? [] : (setting(settings, 'yarn.jars') ?? []);
  const onNodes = jars.filter((jar) => jar.startsWith('local:')).map((jar) => jar.slice('local:'.length));
  return isContainer ? [`${LIBRARIES_FOLDER}/*`, ...onNodes].join() : '';
}

function clusterClasspath({ settings, hadoop }: Side): string {
  if (!setting(settings, 'yarn.populateHadoopClasspath')) return '';
  const conf = hadoop?.conf ?? {};
  const yarn = conf['yarn.application.classpath']?.trim() || STOCK_CLASSPATH;
  return `${yarn},${conf['mapreduce.application.classpath'] ?? ''}`;
}

/** Without core-site.xml Hadoop's classes would not know to log in, nor how. */
function siteFolder(side: Side): Entry[] {
  const path = side.isContainer ? side.env.HADOOP_CONF_DIR : side.hadoop?.dir;
  return path && isSecure(side) ? [{ name: basename(path), path, source: 'cluster' }] : [];
}

export function effectiveClasspath({ artifacts }: Installed, side: Side): Entry[] {
  const role = roleOf(side);
  const added = artifacts
    .filter(({ kind }) => kind === 'jar')
    .map((artifact): Entry => ({ name: artifact.name, path: artifact.path, source: 'added', artifact }));
  const at = (position?: Position): Entry[] => added.filter(({ artifact }) => artifact?.position === position);
  const given = [
    ...expand(extraPath(side, 'extraClassPath'), 'extraClassPath', side, at(undefined)),
    ...expand(preStagedClasspath(side), 'cluster', side, []),
    ...expand(clusterClasspath(side), 'cluster', side, []),
  ];
  const middle = setting(side.settings, `${role}.userClassPathFirst`)
    ? [...at(undefined), ...given]
    : [...given, ...at(undefined)];
  const configuration = artifacts
    .filter((artifact) => artifact.kind === 'file' && isOnClasspath(artifact))
    .map((artifact): Entry => ({ name: artifact.name, path: dirname(artifact.path), source: 'added', artifact }));
  const seen = new Set<string>();
  return [...configuration, ...at('first'), ...middle, ...siteFolder(side), ...at('last')].filter(
    ({ path }) => !seen.has(path) && seen.add(path),
  );
}
