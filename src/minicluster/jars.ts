/** Fetches stock Hadoop through the user's own Maven, so that their mirrors and proxies apply. */
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEPENDENCY_PLUGIN, runMaven } from '../deps/run-maven.ts';
import { TshellError } from '../errors/error.ts';
import { HADOOP_VERSION } from './layout.ts';
import { withLock } from './lock.ts';

const ARTIFACTS = [
  'hadoop-common',
  'hadoop-hdfs',
  'hadoop-hdfs-client',
  'hadoop-yarn-client',
  'hadoop-yarn-server-resourcemanager',
  'hadoop-yarn-server-nodemanager',
  // The ResourceManager loads its classes even with the timeline service off.
  'hadoop-yarn-server-timelineservice',
];

const dependency = (artifact: string): string =>
  `<dependency><groupId>org.apache.hadoop</groupId><artifactId>${artifact}</artifactId><version>${HADOOP_VERSION}</version></dependency>`;

const POM = `<project><modelVersion>4.0.0</modelVersion>
<groupId>tshell</groupId><artifactId>minicluster</artifactId><version>1</version><packaging>pom</packaging>
<dependencies>${ARTIFACTS.map(dependency).join('\n')}</dependencies></project>`;

export interface FetchOptions {
  readonly env: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  readonly onProgress: (text: string) => void;
}

async function fetchJars(cwd: string, { env, signal, onProgress }: FetchOptions): Promise<void> {
  const label = `fetching Hadoop ${HADOOP_VERSION} with Maven (once, about 90 MB)`;
  onProgress(label);
  const args = [`${DEPENDENCY_PLUGIN}:copy-dependencies`, '-DincludeScope=runtime', '-DoutputDirectory=lib'];
  const onDownload = (files: number) => files % 25 === 0 && onProgress(`${label}: ${files} files`);
  const need = 'The minicluster fetches Hadoop with Maven';
  const { ok, errors } = await runMaven(args, { cwd, env, signal, need, onDownload });
  if (ok) return;
  const message = `Maven could not fetch Hadoop ${HADOOP_VERSION}:\n${errors.slice(0, 3).join('\n')}`;
  throw new TshellError('FETCH_FAILED', message, {
    fault: 'cluster',
    remedy: 'Check the network, and the mirror and proxy in ~/.m2/settings.xml. What was fetched so far is kept.',
  });
}

/** The folder appears whole or not at all. */
export async function ensureJars(folder: string, options: FetchOptions): Promise<void> {
  if (existsSync(folder)) return;
  await withLock(`${folder}.lock`, options, async () => {
    if (existsSync(folder)) return;
    const work = `${folder}.partial`;
    rmSync(work, { recursive: true, force: true });
    mkdirSync(work);
    try {
      writeFileSync(join(work, 'pom.xml'), POM);
      await fetchJars(work, options);
      renameSync(join(work, 'lib'), folder);
    } finally {
      rmSync(work, { recursive: true, force: true });
    }
  });
}
