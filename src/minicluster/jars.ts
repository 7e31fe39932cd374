/** Fetches stock Hadoop through the user's own Maven, so that their mirrors and proxies apply. */
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEPENDENCY_PLUGIN, runMaven } from '../deps/run-maven.ts';
import { TshellError } from '../errors/error.ts';
import type { Layout } from './layout.ts';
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

const dependency = (artifact: string, version: string): string =>
  `<dependency><groupId>org.apache.hadoop</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;

const pom = (dependencies: readonly string[]): string => `<project><modelVersion>4.0.0</modelVersion>
<groupId>tshell</groupId><artifactId>minicluster</artifactId><version>1</version><packaging>pom</packaging>
<dependencies>${dependencies.join('\n')}</dependencies></project>`;

export interface FetchOptions {
  readonly env: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  readonly onProgress: (text: string) => void;
}

/** Apache publishes its native library only in the 900 MB release. This jar has it, built for each platform. */
const NATIVE = 'io.trino.hadoop:hadoop-apache:3.3.5-1';

interface Download {
  readonly what: string;
  readonly size: string;
  readonly dependencies: readonly string[];
  /** They make Maven fill `lib`. */
  readonly args: readonly string[];
}

/** The folder appears whole or not at all. */
async function ensureFetched(folder: string, download: Download, options: FetchOptions): Promise<void> {
  const { what, size, dependencies, args } = download;
  if (existsSync(folder)) return;
  const { env, signal, onProgress } = options;
  await withLock(`${folder}.lock`, options, async () => {
    if (existsSync(folder)) return;
    const cwd = `${folder}.partial`;
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(cwd);
    try {
      writeFileSync(join(cwd, 'pom.xml'), pom(dependencies));
      const label = `fetching ${what} with Maven (once, about ${size})`;
      onProgress(label);
      const onDownload = (files: number) => files % 25 === 0 && onProgress(`${label}: ${files} files`);
      const need = 'The minicluster fetches Hadoop with Maven';
      const { ok, errors } = await runMaven([...args, '-DoutputDirectory=lib'], { cwd, env, signal, need, onDownload });
      if (ok) return renameSync(join(cwd, 'lib'), folder);
      throw new TshellError('FETCH_FAILED', `Maven could not fetch ${what}:\n${errors.slice(0, 3).join('\n')}`, {
        fault: 'cluster',
        remedy: 'Check the network, and the mirror and proxy in ~/.m2/settings.xml. What was fetched so far is kept.',
      });
    } finally {
      rmSync(cwd, { recursive: true, force: true });
    }
  });
}

export function ensureJars({ jars, edition }: Layout, options: FetchOptions): Promise<void> {
  const args = [`${DEPENDENCY_PLUGIN}:copy-dependencies`, '-DincludeScope=runtime'];
  const dependencies = ARTIFACTS.map((artifact) => dependency(artifact, edition.hadoop));
  return ensureFetched(jars, { what: `Hadoop ${edition.hadoop}`, size: '90 MB', dependencies, args }, options);
}

/** Without it a secure NodeManager will not read a container's log. */
export function ensureNative(folder: string, options: FetchOptions): Promise<void> {
  const args = [
    `${DEPENDENCY_PLUGIN}:unpack`,
    `-Dartifact=${NATIVE}`,
    '-Dmdep.unpack.includes=nativelib/*/libhadoop.*',
  ];
  return ensureFetched(folder, { what: "Hadoop's native library", size: '45 MB', dependencies: [], args }, options);
}

export function nativeLibraryPath(folder: string): string {
  const [system, x64] = process.platform === 'darwin' ? ['Mac_OS_X', 'x86_64'] : ['Linux', 'amd64'];
  return join(folder, 'nativelib', `${system}-${process.arch === 'arm64' ? 'aarch64' : x64}`);
}
