// The configuration of the cluster that the faults are tried on: two of every daemon, and ZooKeeper.
import { mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';

/** These addresses exist only inside the script's own network namespaces. */
export const MASTER = '10.77.0.1';
export const NODES = ['10.77.0.2', '10.77.0.3'];
export const CLIENT = '10.77.0.100';

export const nameNodeWeb = (n) => `${MASTER}:987${n}`;
export const resourceManagerWeb = (n) => `${MASTER}:8${n}88`;

const both = (properties) => ({ ...properties(1), ...properties(2) });

const hdfsSite = (root) => ({
  'dfs.nameservices': 'pair',
  'dfs.ha.namenodes.pair': 'nn1,nn2',
  ...both((n) => ({
    [`dfs.namenode.rpc-address.pair.nn${n}`]: `${MASTER}:802${n}`,
    [`dfs.namenode.http-address.pair.nn${n}`]: nameNodeWeb(n),
    [`dfs.namenode.name.dir.pair.nn${n}`]: `file://${root}/name-${n}`,
  })),
  'dfs.namenode.shared.edits.dir': `file://${root}/edits`,
  'dfs.client.failover.proxy.provider.pair':
    'org.apache.hadoop.hdfs.server.namenode.ha.ConfiguredFailoverProxyProvider',
  'dfs.replication': 2,
  'dfs.namenode.safemode.extension': 0,
  'dfs.namenode.redundancy.considerLoad': false,
  'dfs.namenode.datanode.registration.ip-hostname-check': false,
});

const yarnSite = {
  'yarn.resourcemanager.ha.enabled': true,
  'yarn.resourcemanager.cluster-id': 'faults',
  'yarn.resourcemanager.ha.rm-ids': 'rm1,rm2',
  ...both((n) => ({
    [`yarn.resourcemanager.hostname.rm${n}`]: MASTER,
    [`yarn.resourcemanager.scheduler.address.rm${n}`]: `${MASTER}:8${n}30`,
    [`yarn.resourcemanager.resource-tracker.address.rm${n}`]: `${MASTER}:8${n}31`,
    [`yarn.resourcemanager.address.rm${n}`]: `${MASTER}:8${n}32`,
    [`yarn.resourcemanager.admin.address.rm${n}`]: `${MASTER}:8${n}33`,
    [`yarn.resourcemanager.webapp.address.rm${n}`]: resourceManagerWeb(n),
  })),
  'yarn.resourcemanager.recovery.enabled': true,
  'yarn.resourcemanager.store.class': 'org.apache.hadoop.yarn.server.resourcemanager.recovery.ZKRMStateStore',
  'yarn.resourcemanager.connect.retry-interval.ms': 500,
  'yarn.resourcemanager.scheduler.monitor.enable': true,
  'yarn.resourcemanager.monitor.capacity.preemption.max_wait_before_kill': 1000,
  'yarn.resourcemanager.monitor.capacity.preemption.total_preemption_per_round': 1,
  'yarn.resourcemanager.monitor.capacity.preemption.natural_termination_factor': 1,
  // Ten minutes by default.
  'yarn.nm.liveness-monitor.expiry-interval-ms': 20_000,
  'yarn.scheduler.minimum-allocation-mb': 512,
  'yarn.nodemanager.resource.memory-mb': 8192,
  'yarn.nodemanager.resource.memory.enforced': false,
  'yarn.nodemanager.disk-health-checker.enable': false,
  'yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage': 100,
};

const queues = {
  'root.queues': 'default,urgent',
  'root.default.capacity': 25,
  'root.default.user-limit-factor': 4,
  'root.urgent.capacity': 75,
  'maximum-am-resource-percent': 0.5,
};

function xml(properties, prefix = '') {
  const property = ([name, value]) => `<property><name>${prefix}${name}</name><value>${value}</value></property>\n`;
  return `<configuration>\n${Object.entries(properties).map(property).join('')}</configuration>\n`;
}

/** `moreQueues` adds to capacity-scheduler.xml, whose keys a daemon's -D does not override. */
export function writeSite(root, moreQueues = {}) {
  const conf = join(root, 'conf');
  for (const app of ['hdfs', 'datanode', 'static']) mkdirSync(join(conf, 'webapps', app), { recursive: true });
  const files = {
    'core-site.xml': xml({
      'fs.defaultFS': 'hdfs://pair',
      'hadoop.tmp.dir': join(root, 'tmp'),
      // Hadoop's own clients, in the DataNodes and NodeManagers, would wait two minutes for a daemon that hangs.
      'ipc.client.rpc-timeout.ms': 8000,
      'hadoop.zk.address': `${MASTER}:2181`,
    }),
    'hdfs-site.xml': xml(hdfsSite(root)),
    'yarn-site.xml': xml(yarnSite),
    'capacity-scheduler.xml': xml({ ...queues, ...moreQueues }, 'yarn.scheduler.capacity.'),
    'log4j.properties': [
      'log4j.rootLogger=INFO,console',
      'log4j.appender.console=org.apache.log4j.ConsoleAppender',
      'log4j.appender.console.layout=org.apache.log4j.PatternLayout',
      'log4j.appender.console.layout.ConversionPattern=%d{ISO8601} %p %c{1}: %m%n',
    ].join('\n'),
    hosts: [`127.0.0.1 localhost ${hostname()}`, ...[MASTER, ...NODES, CLIENT].map((at) => `${at} ${at}`)].join('\n'),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(conf, name), content);
}
