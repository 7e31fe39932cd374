// A real Hive metastore and a real HBase in the secure minicluster's realm: one JVM each, on loopback, in a scratch folder.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { pickAddresses } from '../../../src/minicluster/addresses.ts';
import { findJava, hadoopJvmFlags } from '../../../src/minicluster/java.ts';
import { findTool, kdcEnv, REALM, runTool } from '../../../src/minicluster/kerberos.ts';
import { siteXml } from '../../../src/minicluster/site.ts';
import { me, secureEnv, secureLayout } from '../../support/secure-cluster.ts';
import { jarsOf } from './jars.ts';

const LOG4J = `log4j.rootLogger=INFO,out
log4j.appender.out=org.apache.log4j.ConsoleAppender
log4j.appender.out.layout=org.apache.log4j.SimpleLayout
`;
const CORE_SITE = {
  'hadoop.security.authentication': 'kerberos',
  'hadoop.rpc.protection': 'privacy',
  [`hadoop.proxyuser.${me}.hosts`]: '*',
  [`hadoop.proxyuser.${me}.users`]: '*',
};

const freePort = async () => (await pickAddresses()).kdc.split(':')[1];

/** A principal that no other run has, so that its keys replace nobody's. */
async function newService(system, folder) {
  const name = `${system}-${randomUUID().slice(0, 8)}`;
  const script = `addprinc -randkey ${name}/localhost\nktadd -k service.keytab ${name}/localhost\n`;
  mkdirSync(folder, { recursive: true });
  await runTool(findTool('kadmin.local', process.env), ['-r', REALM], kdcEnv(secureLayout), folder, script);
  return {
    pattern: `${name}/_HOST@${REALM}`,
    principal: `${name}/localhost@${REALM}`,
    keytab: join(folder, 'service.keytab'),
  };
}

/** Gives the folder of the client's jars, the client's site file, and the way to stop the server. */
async function start(system, folder, { client, server, command, ready }) {
  const [clientJars, serverJars] = [await jarsOf(system, 'client'), await jarsOf(system, 'server')];
  const siteFile = join(folder, 'client', `${system}-site.xml`);
  mkdirSync(join(folder, 'client'));
  writeFileSync(siteFile, siteXml(client));
  writeFileSync(join(folder, `${system}-site.xml`), siteXml({ ...client, ...server }));
  writeFileSync(join(folder, 'core-site.xml'), siteXml(CORE_SITE));
  writeFileSync(join(folder, 'log4j.properties'), LOG4J);
  const java = await findJava(process.env);
  const classpath = [folder, ...[clientJars, serverJars, secureLayout.jars].map((jars) => join(jars, '*'))];
  const args = [
    ...hadoopJvmFlags(java),
    ...(java.major > 8 ? ['java.nio', 'sun.nio.ch'].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`) : []),
    ...['-Xmx512m', '-XX:TieredStopAtLevel=1', `-Djava.io.tmpdir=${folder}`],
    `-Djava.security.krb5.conf=${secureEnv.KRB5_CONFIG}`,
    ...['-cp', classpath.join(delimiter), ...command],
  ];
  const child = spawn(join(java.home, 'bin/java'), args, { cwd: folder, env: {}, stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = once(child, 'close');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const log = [];
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      createInterface(stream).on('line', (line) => log.push(line) && ready.test(line) && resolve(undefined));
    ended.then(() => reject(new Error(`${system} did not start:\n${log.slice(-40).join('\n')}`)));
  });
  const stop = async () => {
    kill();
    await ended;
  };
  return { clientJars, siteFile, log, stop };
}

export async function startMetastore(folder, tokenLifeMs) {
  const [{ pattern, principal, keytab }, port] = await Promise.all([newService('hive', folder), freePort()]);
  return start('hive', folder, {
    client: {
      'hive.metastore.uris': `thrift://localhost:${port}`,
      'hive.metastore.sasl.enabled': true,
      'hive.metastore.kerberos.principal': pattern,
    },
    server: {
      'hive.metastore.kerberos.principal': principal,
      'hive.metastore.kerberos.keytab.file': keytab,
      'hive.metastore.thrift.bind.host': '127.0.0.1',
      'hive.metastore.warehouse.dir': `file://${folder}/warehouse`,
      'hive.metastore.schema.verification': false,
      'hive.metastore.try.direct.sql': false,
      'hive.metastore.server.min.threads': 2,
      'hive.cluster.delegation.token.max-lifetime': `${tokenLifeMs}ms`,
      'hive.cluster.delegation.token.renew-interval': `${tokenLifeMs}ms`,
      'datanucleus.schema.autoCreateAll': true,
      'javax.jdo.option.ConnectionURL': 'jdbc:derby:memory:metastore;create=true',
      // The stock values name classes of the rest of Hive.
      'metastore.expression.proxy': 'org.apache.hadoop.hive.metastore.DefaultPartitionExpressionProxy',
      'metastore.task.threads.always': 'org.apache.hadoop.hive.metastore.events.EventCleanerTask',
    },
    command: ['org.apache.hadoop.hive.metastore.HiveMetaStore', '-p', port],
    ready: /Started the new metaserver/,
  });
}

/** A master, a region server and ZooKeeper. */
export async function startHBase(folder, tokenLifeMs) {
  const [{ pattern, principal, keytab }, port] = await Promise.all([newService('hbase', folder), freePort()]);
  const forDaemons = (properties) =>
    Object.fromEntries(
      ['master', 'regionserver'].flatMap((daemon) =>
        Object.entries(properties).map(([key, value]) => [`hbase.${daemon}.${key}`, value]),
      ),
    );
  return start('hbase', folder, {
    client: {
      'hbase.zookeeper.quorum': '127.0.0.1',
      'hbase.zookeeper.property.clientPort': port,
      'hbase.security.authentication': 'kerberos',
      'hbase.rpc.protection': 'privacy',
      ...forDaemons({ 'kerberos.principal': pattern }),
    },
    server: {
      ...forDaemons({ 'kerberos.principal': principal, 'keytab.file': keytab }),
      ...forDaemons({ 'ipc.address': '127.0.0.1', port: 0, 'info.port': -1 }),
      'hbase.master.hostname': 'localhost',
      'hbase.unsafe.regionserver.hostname': 'localhost',
      'hbase.tmp.dir': folder,
      'hbase.unsafe.stream.capability.enforce': false,
      'hbase.wal.provider': 'filesystem',
      'hbase.regionserver.handler.count': 4,
      'hbase.master.wait.on.regionservers.timeout': 100,
      'hbase.master.wait.on.regionservers.interval': 100,
      // A loaded machine must not look like a dead server.
      'zookeeper.session.timeout.localHBaseCluster': 600_000,
      'hbase.zookeeper.property.tickTime': 30_000,
      'hbase.coprocessor.region.classes': 'org.apache.hadoop.hbase.security.token.TokenProvider',
      'hbase.auth.token.max.lifetime': tokenLifeMs,
    },
    command: ['org.apache.hadoop.hbase.master.HMaster', 'start'],
    ready: /Master has completed initialization/,
  });
}
