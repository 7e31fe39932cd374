import { bytes, integer, list, mebibytes, millis, oneOf, text } from '../key.ts';
import { parseMaster } from '../master.ts';

export const engineKeys = {
  master: { parse: parseMaster, default: 'local[*]', doc: 'Where executors run: `local[K]` or `yarn`.' },
  'submit.deployMode': { parse: oneOf('client', 'cluster'), default: 'client', doc: 'Where the driver runs.' },
  'app.name': { parse: text, default: 'tshell', doc: "The application's name in YARN." },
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
  'driver.memory': { parse: mebibytes(128), doc: "Heap for the shell's cells. Unset: Node's own limit." },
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
    parse: millis('s'),
    default: '120s',
    doc: 'An executor that does not answer for this long is given up and replaced.',
  },
  'cleaner.periodicGC.interval': {
    parse: millis('s'),
    default: '5s',
    doc: 'How often the shell looks for RDDs and broadcasts that no variable reaches, to free them on the executors.',
  },
  'local.dir': {
    parse: list,
    doc: "Scratch folders for the driver and local executors. Unset: the system's temporary folder.",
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
  'checkpoint.dir': { parse: text, doc: 'Folder for `rdd.checkpoint()`, as set by `sc.setCheckpointDir`.' },
};
