// The jars of Hive and HBase, fetched once with Maven. Each is named, and taken without its dependencies: the minicluster's
// Hadoop has many of those, and most of the others are for parts that do not run here.
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDir } from '../../../src/config/layout.ts';
import { DEPENDENCY_PLUGIN, runMaven } from '../../../src/deps/run-maven.ts';

const [HIVE, HBASE] = ['4.0.1', '2.6.4-hadoop3'];
const all = (group, version, names) => names.split(' ').map((name) => `${group}:${name}:${version}`);

const SETS = {
  [`hive-${HIVE}-client`]: [
    `org.apache.hive:hive-standalone-metastore-common:${HIVE}`,
    `org.apache.hive:hive-storage-api:${HIVE}`,
    'org.apache.thrift:libthrift:0.16.0',
    'org.apache.thrift:libfb303:0.9.3',
  ],
  [`hive-${HIVE}-server`]: [
    `org.apache.hive:hive-standalone-metastore-server:${HIVE}`,
    'org.apache.derby:derby:10.14.2.0',
    'org.datanucleus:datanucleus-api-jdo:5.2.8',
    ...all('org.datanucleus', '5.2.10', 'datanucleus-core datanucleus-rdbms'),
    'org.datanucleus:javax.jdo:3.2.0-release',
    'javax.transaction:javax.transaction-api:1.3',
    ...all('org.apache.logging.log4j', '2.18.0', 'log4j-api log4j-core'),
    ...all('io.dropwizard.metrics', '3.1.0', 'metrics-jvm metrics-json'),
    'javolution:javolution:5.5.1',
    'com.github.ben-manes.caffeine:caffeine:2.8.1',
    'org.apache.commons:commons-dbcp2:2.9.0',
    'org.apache.commons:commons-pool2:2.10.0',
    'org.antlr:antlr4-runtime:4.9.3',
    'commons-collections:commons-collections:3.2.2',
    ...all('org.springframework', '5.3.21', 'spring-jdbc spring-beans spring-tx spring-core'),
  ],
  [`hbase-${HBASE}-client`]: [
    ...all('org.apache.hbase', HBASE, 'hbase-client hbase-common hbase-logging hbase-protocol hbase-protocol-shaded'),
    ...all('org.apache.hbase.thirdparty', '4.1.12', 'hbase-shaded-protobuf hbase-shaded-netty hbase-unsafe'),
    ...all('org.apache.hbase.thirdparty', '4.1.12', 'hbase-shaded-miscellaneous hbase-shaded-gson'),
    ...all('io.opentelemetry', '1.49.0', 'opentelemetry-api opentelemetry-context'),
    'io.opentelemetry.semconv:opentelemetry-semconv:1.29.0-alpha',
    'com.google.protobuf:protobuf-java:2.5.0',
  ],
  [`hbase-${HBASE}-server`]: [
    ...all('org.apache.hbase', HBASE, 'hbase-server hbase-procedure hbase-zookeeper hbase-replication hbase-asyncfs'),
    ...all('org.apache.hbase', HBASE, 'hbase-http hbase-metrics hbase-metrics-api'),
    ...all('org.apache.hbase', HBASE, 'hbase-hadoop-compat hbase-hadoop2-compat'),
    'com.github.ben-manes.caffeine:caffeine:2.8.1',
    'com.lmax:disruptor:3.4.4',
    'org.apache.hbase.thirdparty:hbase-shaded-jetty:4.1.12',
    'org.agrona:agrona:1.12.0',
    'org.apache.commons:commons-crypto:1.1.0',
  ],
};

function dependency(coordinates) {
  const [group, artifact, version] = coordinates.split(':');
  return `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>
<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions></dependency>`;
}

/** The folder with the jars of `hive` or `hbase`, for its `client` or, beyond those, for its `server`. */
export async function jarsOf(system, role) {
  const name = `${system}-${system === 'hive' ? HIVE : HBASE}-${role}`;
  const folder = join(cacheDir(process.env), 'test-jars', name);
  if (existsSync(folder)) return folder;
  mkdirSync(join(folder, '..'), { recursive: true });
  const cwd = mkdtempSync(`${folder}.partial-`);
  try {
    writeFileSync(
      join(cwd, 'pom.xml'),
      `<project><modelVersion>4.0.0</modelVersion><groupId>tshell</groupId><artifactId>test</artifactId><version>1</version>
<packaging>pom</packaging><dependencies>${SETS[name].map(dependency).join('\n')}</dependencies></project>`,
    );
    const args = [`${DEPENDENCY_PLUGIN}:copy-dependencies`, '-DoutputDirectory=lib'];
    const { ok, errors } = await runMaven(args, { cwd, need: `The tests fetch ${name} with Maven`, onDownload() {} });
    if (!ok) throw new Error(`Maven could not fetch ${name}:\n${errors.join('\n')}`);
    renameSync(join(cwd, 'lib'), folder);
    return folder;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
