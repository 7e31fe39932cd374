/** The minicluster's Hadoop configuration: a strict site, with stock timing, on loopback. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Addresses } from './addresses.ts';
import type { Layout } from './layout.ts';
import { ALLOCATION_FILE, capacityQueues, fairAllocations, fairSite } from './queues.ts';
import { secureSite } from './secure-site.ts';

type Properties = Record<string, string | number | boolean>;

const NODE_MEMORY_MB = 8192;
const NODE_CORES = 8;
const STEP_MB = 512;

function hdfsSite(layout: Layout, at: Addresses): Properties {
  return {
    'dfs.replication': 1,
    'dfs.namenode.name.dir': pathToFileURL(join(layout.hdfs, 'name')).href,
    // Unlike the NameNode, the DataNode does not decode a URL, and dies of the % that stands for a space.
    'dfs.datanode.data.dir': join(layout.hdfs, 'data'),
    'dfs.namenode.http-address': at.nameNodeWeb,
    'dfs.datanode.hostname': 'localhost',
    'dfs.datanode.address': at.dataNode,
    'dfs.datanode.ipc.address': at.dataNodeIpc,
    'dfs.datanode.http.address': at.dataNodeWeb,
    // A block lost when the machine went down must not hold the next start in safe mode.
    'dfs.namenode.safemode.threshold-pct': 0,
    'dfs.namenode.safemode.extension': 0,
    // So that a small file can have several blocks.
    'dfs.namenode.fs-limits.min-block-size': 512,
    // The only DataNode is never too busy to be chosen.
    'dfs.namenode.redundancy.considerLoad': false,
  };
}

function yarnSite(layout: Layout, at: Addresses): Properties {
  return {
    'yarn.resourcemanager.hostname': '127.0.0.1',
    'yarn.resourcemanager.address': at.resourceManager,
    'yarn.resourcemanager.scheduler.address': at.scheduler,
    'yarn.resourcemanager.resource-tracker.address': at.tracker,
    'yarn.resourcemanager.admin.address': at.admin,
    'yarn.resourcemanager.webapp.address': at.resourceManagerWeb,
    'yarn.webapp.enable-rest-app-submissions': false,
    'yarn.application.classpath': `${layout.conf},${layout.jars}/*`,
    'yarn.cluster.max-application-priority': 10,
    'yarn.scheduler.minimum-allocation-mb': STEP_MB,
    'yarn.scheduler.maximum-allocation-mb': NODE_MEMORY_MB,
    'yarn.scheduler.maximum-allocation-vcores': NODE_CORES,
    'yarn.nodemanager.resource.memory-mb': NODE_MEMORY_MB,
    'yarn.nodemanager.resource.cpu-vcores': NODE_CORES,
    'yarn.nodemanager.pmem-check-enabled': true,
    'yarn.nodemanager.vmem-check-enabled': true,
    // True leaves the limits to cgroups, which are not set up here; false makes the NodeManager check them itself.
    'yarn.nodemanager.resource.memory.enforced': false,
    // It would take a node out of service on a laptop whose disk is 90% full.
    'yarn.nodemanager.disk-health-checker.enable': false,
    'yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage': 100,
    'yarn.nodemanager.localizer.cache.target-size-mb': 1024,
    ...(layout.edition.scheduler === 'fair' && fairSite(layout, STEP_MB)),
  };
}

const LOG4J = `log4j.rootLogger=\${hadoop.log.level},console
hadoop.log.level=WARN
log4j.appender.console=org.apache.log4j.ConsoleAppender
log4j.appender.console.target=System.err
log4j.appender.console.layout=org.apache.log4j.PatternLayout
log4j.appender.console.layout.ConversionPattern=%d{ISO8601} %p %c{1}: %m%n
log4j.logger.org.apache.hadoop.util.NativeCodeLoader=ERROR
log4j.logger.org.apache.hadoop.hdfs.server.namenode.FSNamesystem.audit=WARN
log4j.logger.datanode.webhdfs=WARN
`;

export function siteXml(properties: Properties): string {
  const text = (value: unknown): string => String(value).replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const lines = Object.entries(properties).map(
    ([name, value]) => `  <property><name>${text(name)}</name><value>${text(value)}</value></property>\n`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n<configuration>\n${lines.join('')}</configuration>\n`;
}

/** `extra` goes over all of it. */
export function writeSite(layout: Layout, at: Addresses, extra: Properties = {}): void {
  const secure = layout.isSecure ? secureSite(layout, at) : undefined;
  // The daemons' web servers look for these on the class path, and the Maven jars leave them out.
  for (const app of ['hdfs', 'datanode', 'static']) mkdirSync(join(layout.conf, 'webapps', app), { recursive: true });
  const files = {
    'core-site.xml': siteXml({
      'fs.defaultFS': `hdfs://${at.nameNode}`,
      'hadoop.tmp.dir': join(layout.nodes, 'tmp'),
      ...secure?.core,
      ...extra,
    }),
    'hdfs-site.xml': siteXml({ ...hdfsSite(layout, at), ...secure?.hdfs, ...extra }),
    'yarn-site.xml': siteXml({ ...yarnSite(layout, at), ...secure?.yarn, ...extra }),
    'capacity-scheduler.xml': siteXml({ ...capacityQueues(), ...secure?.scheduler, ...extra }),
    [ALLOCATION_FILE]: fairAllocations(layout),
    ...(secure && { 'ssl-server.xml': siteXml(secure.tls) }),
    'log4j.properties': LOG4J,
    // The daemons resolve names from this file alone, so they never wait for DNS or find an outside address.
    hosts: `127.0.0.1 localhost ${hostname()}\n`,
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(layout.conf, name), content);
}
