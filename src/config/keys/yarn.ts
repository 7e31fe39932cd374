import { flag, integer, interval, list, mebibytes, millis, oneOf, portRange, text, words } from '../key.ts';

/** Spark writes "for ever" as -1. */
const validity = (value: string): number | undefined => (value.trim() === '-1' ? undefined : millis('ms')(value));

export const yarnKeys = {
  'yarn.queue': {
    parse: (name: string) => name.trim() || 'default',
    default: 'default',
    doc: 'The YARN queue to submit to.',
  },
  'yarn.tags': { parse: list, doc: "Tags for the application's report, separated by commas." },
  'yarn.config.gatewayPath': {
    parse: text,
    doc: "A path on this machine that is elsewhere on the nodes. It is replaced in containers' extra class and library paths.",
  },
  'yarn.config.replacementPath': {
    parse: text,
    doc: "What replaces `yarn.config.gatewayPath`. `{{NAME}}` or `$NAME` is the container's environment variable.",
  },
  'yarn.rolledLog.includePattern': {
    parse: text,
    doc: 'A Java regular expression for the log files that YARN aggregates while the application runs.',
  },
  'yarn.rolledLog.excludePattern': {
    parse: text,
    doc: 'Log files to leave out of those that `yarn.rolledLog.includePattern` matches.',
  },
  'yarn.priority': {
    parse: integer(0),
    doc: 'Priority within the queue; higher goes first, up to the limit of the cluster.',
  },
  'yarn.applicationType': { parse: text, default: 'TSHELL', doc: "The application's type in YARN." },
  'yarn.maxAppAttempts': {
    parse: integer(1),
    doc: "Times the AM may be started. Unset: the cluster's limit, but 1 in cluster mode without `driver.supervise`.",
  },
  'yarn.stagingDir': {
    parse: text,
    doc: "An HDFS folder under which each user's runtime and staging folders are kept. Unset: the user's home.",
  },
  'yarn.preserve.staging.files': { parse: flag, default: 'false', doc: 'Keep the staging folder after the end.' },
  'yarn.submit.file.replication': {
    parse: integer(1),
    doc: "Replicas of each file that is staged. Unset: HDFS's default.",
  },
  'yarn.runtime': {
    parse: text,
    doc: "The containers' Node binary: `hdfs:` if staged, `local:` if on every node, or a file to upload. Unset: this one.",
  },
  'yarn.runtime.arch': {
    parse: oneOf('x64', 'arm64', 'ppc64le', 's390x'),
    doc: "The nodes' processor. Where this machine is not such a Linux, Node comes from npm. Unset: a Linux client's own, else x64.",
  },
  'shuffle.service.enabled': {
    parse: flag,
    default: 'false',
    doc: "Have the NodeManagers' tshell shuffle service serve the map output of executors that have ended.",
  },
  'yarn.relay': {
    parse: oneOf('auto', 'always', 'never'),
    default: 'auto',
    doc: 'Whether the driver reaches executors through the AM; `auto` does when it cannot reach them itself.',
  },
  'yarn.submit.waitAppCompletion': {
    parse: flag,
    default: 'true',
    doc: 'Whether `tshell submit` in cluster mode stays until the end. If not, it prints the id and leaves.',
  },
  'driver.cores': { parse: integer(1), default: '1', doc: "Cores of the driver's container in cluster mode." },
  'driver.memoryOverhead': {
    parse: mebibytes(0),
    aliases: ['yarn.driver.memoryOverhead'],
    doc: 'Added to `driver.memory` for the container in cluster mode. Unset: a tenth, at least 1g, and enough for virtual memory.',
  },
  'driver.extraNodeOptions': {
    parse: words,
    doc: "Flags for the driver's Node, in cluster mode and under `tshell submit`. A prompt in client mode takes `NODE_OPTIONS`.",
  },
  'driver.supervise': {
    parse: flag,
    default: 'false',
    doc: 'Run a program that fails in cluster mode again, up to `yarn.maxAppAttempts` times in all (unset: 2).',
  },
  'session.idleTimeout': {
    parse: millis('s'),
    default: '24h',
    doc: 'A session ends after this long with no client, cell, program or job; 0 for never.',
  },
  'yarn.am.memory': { parse: mebibytes(64), default: '512m', doc: "The AM's heap." },
  'yarn.am.memoryOverhead': {
    parse: mebibytes(0),
    doc: 'Added to `yarn.am.memory` for the container in client mode. Unset: a tenth, at least 384m.',
  },
  'yarn.am.cores': { parse: integer(1), default: '1', doc: "Cores of the AM's container in client mode." },
  'yarn.am.port': { parse: portRange, default: '0', doc: 'The port or range of ports for the AM; 0 for any.' },
  'yarn.am.waitTime': {
    parse: interval('ms'),
    default: '30s',
    doc: 'How long a new AM waits for the driver before it ends the application.',
  },
  'yarn.am.driverTimeout': {
    parse: interval('s'),
    default: '1h',
    doc: 'How long the driver may stay silent, as after Ctrl-Z, before the AM ends the application. A broken connection gets five minutes at most.',
  },
  'yarn.am.attemptFailuresValidityInterval': {
    parse: validity,
    doc: 'AM failures older than this do not count against `yarn.maxAppAttempts`.',
  },
  'yarn.am.nodeLabelExpression': { parse: text, doc: 'The label of the nodes that may run the AM.' },
  'yarn.am.extraNodeOptions': { parse: words, doc: "Flags for the AM's Node." },
  'yarn.am.extraLibraryPath': { parse: text, doc: "Put before the AM's `LD_LIBRARY_PATH`." },
  'yarn.appMasterEnv.*': { parse: text, doc: 'An environment variable of the AM. YARN copies it into the logs.' },
  'executorEnv.*': { parse: text, doc: 'An environment variable of the executors. YARN copies it into the logs.' },
  'executor.extraNodeOptions': { parse: words, doc: "Flags for the executors' Node." },
  'yarn.executor.nodeLabelExpression': { parse: text, doc: 'The label of the nodes that may run executors.' },
  'yarn.executor.launchTimeout': {
    parse: interval('s'),
    default: '2min',
    doc: 'How long a container may take to start its executor before it is given up.',
  },
  'yarn.max.executor.failures': {
    parse: integer(1),
    aliases: ['executor.maxNumFailures'],
    doc: 'Executor failures that fail the application. Unset: twice the executors, at least 3.',
  },
  'yarn.executor.failuresValidityInterval': {
    parse: validity,
    aliases: ['executor.failuresValidityInterval'],
    doc: 'Executor failures older than this do not count.',
  },
  'yarn.containerLauncherMaxThreads': {
    parse: integer(1),
    default: '25',
    doc: 'Containers that the AM starts at a time.',
  },
  'yarn.scheduler.heartbeat.interval-ms': {
    parse: interval('ms'),
    default: '3s',
    doc: 'How often an idle AM reports to the ResourceManager.',
  },
  'yarn.scheduler.initial-allocation.interval': {
    parse: interval('ms'),
    default: '20ms',
    doc: 'How often it does while containers are due. The pause grows as the wait goes on.',
  },
};
