import { bytes, decimal, flag, integer, interval, list, mebibytes, millis, oneOf, portRange, text } from '../key.ts';
import { parseMaster } from '../master.ts';

export const engineKeys = {
  master: { parse: parseMaster, default: 'local[*]', doc: 'Where executors run: `local[K]` or `yarn`.' },
  'submit.deployMode': { parse: oneOf('client', 'cluster'), default: 'client', doc: 'Where the driver runs.' },
  'app.name': {
    parse: text,
    default: 'tshell',
    doc: "The application's name in YARN. `tshell submit` uses the program's file name or main class.",
  },
  'log.level': {
    parse: oneOf('all', 'trace', 'debug', 'info', 'warn', 'error', 'fatal', 'off'),
    default: 'info',
    doc: "How much tshell itself says, in notices and in the AM's log. `debug` adds every task; `error` drops warnings too.",
  },
  'executor.instances': {
    parse: integer(1),
    default: '2',
    doc: 'Executors to ask YARN for. If set, also the number of local ones.',
  },
  'executor.cores': {
    parse: integer(1),
    default: '1',
    doc: 'Tasks that one executor runs at a time. Unset locally: a share of K.',
  },
  'executor.memory': {
    parse: mebibytes(128),
    default: '1g',
    doc: "Memory for one executor's task heaps and cached blocks. Unset locally: 1g for each core.",
  },
  'executor.memoryOverhead': {
    parse: mebibytes(0),
    aliases: ['yarn.executor.memoryOverhead'],
    doc: 'Added to `executor.memory` for the container: Node itself, buffers and a JVM. Unset: a tenth, at least 384m.',
  },
  'driver.memory': {
    parse: mebibytes(128),
    doc: "Heap for the cells, or for a program. Unset: Node's own limit; 1g in cluster mode.",
  },
  'driver.maxResultSize': {
    parse: bytes,
    default: '1g',
    doc: 'Most encoded bytes that one job may send to the driver; 0 for no limit.',
  },
  'default.parallelism': {
    parse: integer(1),
    doc: 'Partitions when a call names none. Unset: the cores asked for, and on YARN at least 2.',
  },
  'task.maxFailures': {
    parse: integer(1),
    doc: 'Failed attempts of one task that fail its job. Unset: 4 on YARN; locally F of `local[K,F]`, or 1.',
  },
  'locality.wait': {
    parse: millis('ms'),
    default: '3s',
    doc: 'How long a task waits for the executor that has its cached partition before it takes any free one.',
  },
  'locality.wait.node': {
    parse: millis('ms'),
    default: '0',
    doc: 'The same for a host that has its HDFS block. With 0, such a host is preferred but not waited for.',
  },
  'network.timeout': {
    parse: interval('s'),
    default: '120s',
    doc: 'An executor that does not answer for this long is given up and replaced.',
  },
  'cleaner.periodicGC.interval': {
    parse: interval('s'),
    default: '5s',
    doc: 'How often the shell looks for RDDs and broadcasts that no variable reaches, to free them on the executors.',
  },
  'local.dir': {
    parse: list,
    doc: "Scratch folders on this machine; YARN's containers use their node's. Unset: the system's temporary folder.",
  },
  'task.spillThreshold': {
    parse: bytes,
    doc: 'Estimated size at which an aggregation, sort or join spills to disk. Unset: a share of the heap.',
  },
  'task.outputRate': {
    parse: integer(1),
    default: '1000',
    doc: "Lines a second that one core's tasks may print to the console; the rest go to the executor's log only.",
  },
  'executor.port': { parse: portRange, default: '0', doc: 'The port or range of ports for executors; 0 for any.' },
  'excludeOnFailure.enabled': {
    parse: flag,
    default: 'true',
    doc: 'Replace an executor that fails the tasks which others then finish, and place no more on its node.',
  },
  speculation: { parse: flag, default: 'false', doc: 'Start a second attempt of a slow task on another executor.' },
  'speculation.quantile': {
    parse: decimal(0, 1),
    default: '0.9',
    doc: 'The share of a stage that must be done first.',
  },
  'speculation.multiplier': {
    parse: decimal(1),
    default: '3',
    doc: "How many times the stage's median makes a task slow.",
  },
  'speculation.minTaskRuntime': { parse: millis('ms'), default: '100ms', doc: 'No quicker task counts as slow.' },
  'dynamicAllocation.enabled': {
    parse: flag,
    default: 'false',
    doc: 'Grow with the backlog of tasks, and shrink when idle.',
  },
  'dynamicAllocation.minExecutors': { parse: integer(0), default: '0', doc: 'Executors that are always kept.' },
  'dynamicAllocation.maxExecutors': {
    parse: integer(1),
    doc: 'Unset: no limit on YARN, and locally as many as without it.',
  },
  'dynamicAllocation.initialExecutors': {
    parse: integer(0),
    doc: 'Executors to start with, unless `minExecutors` or `--num-executors` is more.',
  },
  'dynamicAllocation.executorAllocationRatio': {
    parse: decimal(0.001, 1),
    default: '1',
    doc: 'The share of the executors that the backlog could use to ask for.',
  },
  'dynamicAllocation.schedulerBacklogTimeout': {
    parse: millis('s'),
    default: '1s',
    doc: 'How long tasks wait before one more executor is asked for. With no executor at all, they do not wait.',
  },
  'dynamicAllocation.sustainedSchedulerBacklogTimeout': {
    parse: millis('s'),
    doc: 'The time between later requests, each twice the last. Unset: `schedulerBacklogTimeout`.',
  },
  'dynamicAllocation.executorIdleTimeout': {
    parse: millis('s'),
    default: '60s',
    doc: 'An executor that is idle this long goes. Its shuffle output moves to another, or to HDFS.',
  },
  'dynamicAllocation.cachedExecutorIdleTimeout': {
    parse: millis('s'),
    doc: 'The same for one with cached partitions, which are then lost. Unset: it stays.',
  },
  'checkpoint.dir': { parse: text, doc: 'Folder for `rdd.checkpoint()`, as set by `sc.setCheckpointDir`.' },
};
