/** Fetches stock Hadoop through the user's own Maven, so that their mirrors and proxies apply. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { codeOf, TshellError } from '../errors/error.ts';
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

const COPY = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';

export interface FetchOptions {
  readonly env: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  readonly onProgress: (text: string) => void;
}

async function runMaven(cwd: string, { env, signal, onProgress }: FetchOptions): Promise<void> {
  const label = `fetching Hadoop ${HADOOP_VERSION} with Maven (once, about 90 MB)`;
  onProgress(label);
  const maven = spawn('mvn', ['--batch-mode', COPY, '-DincludeScope=runtime', '-DoutputDirectory=lib'], {
    cwd,
    env,
    signal,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const problems: string[] = [];
  let files = 0;
  createInterface(maven.stderr).on('line', (line) => problems.push(line));
  createInterface(maven.stdout).on('line', (line) => {
    if (line.startsWith('[ERROR]')) problems.push(line);
    if (line.includes('Downloaded from') && ++files % 25 === 0) onProgress(`${label}: ${files} files`);
  });
  const [code] = await once(maven, 'close').catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    throw new TshellError('NO_MAVEN', 'The minicluster fetches Hadoop with Maven, but there is no mvn on the PATH.', {
      fault: 'usage',
      remedy: 'Install Maven (Debian and Ubuntu: apt install maven; macOS: brew install maven).',
    });
  });
  if (code === 0) return;
  throw new TshellError(
    'FETCH_FAILED',
    `Maven could not fetch Hadoop ${HADOOP_VERSION}:\n${problems.slice(0, 3).join('\n')}`,
    {
      fault: 'cluster',
      remedy: 'Check the network, and the mirror and proxy in ~/.m2/settings.xml. What was fetched so far is kept.',
    },
  );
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
      await runMaven(work, options);
      renameSync(join(work, 'lib'), folder);
    } finally {
      rmSync(work, { recursive: true, force: true });
    }
  });
}
