/** What to ask YARN for, for the AM and for an executor. */
import { executorMemory } from '../config/memory.ts';
import { type Settings, setting } from '../config/settings.ts';
import { confText, type HadoopConf } from '../hadoop/conf/values.ts';
import type { Role } from './diagnosis/exits.ts';
import { hostHeapMb, isClusterMode } from './hosted/plan.ts';

export interface ContainerSize {
  readonly role: Role;
  /** With the overhead. */
  readonly memoryMb: number;
  readonly overheadMb: number;
  /** `memoryMb` as YARN will round it. */
  readonly grantedMb: number;
  readonly cores: number;
  readonly label: string | undefined;
}

/** Address space that Node reserves and never fills: for the process, and for each task thread. */
const RESERVED_MB = 900;
const RESERVED_PER_THREAD_MB = 100;
const HOST_THREADS = 8;
const WEB_ASSEMBLY_MB = { least: 32, most: 4096 };

function positive(conf: HadoopConf, key: string, stock: number): number {
  return Number(conf[key]) > 0 ? Number(conf[key]) : stock;
}

const reservedMb = (threads: number): number => RESERVED_MB + threads * RESERVED_PER_THREAD_MB;

/** YARN's limit on a container's virtual memory, as a multiple of its size. */
function virtualRatio(conf: HadoopConf): number {
  const isChecked = confText(conf, 'yarn.nodemanager.vmem-check-enabled')?.toLowerCase() !== 'false';
  return isChecked ? positive(conf, 'yarn.nodemanager.vmem-pmem-ratio', 2.1) : Infinity;
}

/** The smallest container that Node can fill without passing that limit. */
function floorMb(conf: HadoopConf, threads: number): number {
  return Math.ceil(reservedMb(threads) / Math.max(0.5, virtualRatio(conf) - 1));
}

/**
 * The most that one WebAssembly memory may grow to. V8 reserves all of it up front, 4 GB unless told otherwise, and
 * `fetch` makes one in each thread. This leaves room for two a thread in a container that is three-quarters full.
 */
export function webAssemblyMb({ grantedMb, cores }: ContainerSize, conf: HadoopConf): number {
  const spareMb = grantedMb * (virtualRatio(conf) - 0.75) - reservedMb(cores);
  return Math.min(WEB_ASSEMBLY_MB.most, Math.max(WEB_ASSEMBLY_MB.least, Math.floor(spareMb / (2 * cores))));
}

/** Capacity rounds up to a multiple of the smallest container; Fair has a step of its own. */
function roundedMb(conf: HadoopConf, memoryMb: number): number {
  const upTo = (stepMb: number, mb: number): number => Math.ceil(mb / stepMb) * stepMb;
  const leastKey = 'yarn.scheduler.minimum-allocation-mb';
  const leastMb = positive(conf, leastKey, 1024);
  if (!confText(conf, 'yarn.resourcemanager.scheduler.class')?.endsWith('.FairScheduler'))
    return upTo(leastMb, memoryMb);
  const oldStepMb = positive(conf, 'yarn.scheduler.increment-allocation-mb', 1024);
  const stepMb = positive(conf, 'yarn.resource-types.memory-mb.increment-allocation', oldStepMb);
  // Only Fair allows a minimum of 0.
  return upTo(stepMb, confText(conf, leastKey) === '0' ? memoryMb : Math.max(memoryMb, leastMb));
}

function sized(
  conf: HadoopConf,
  heapMb: number,
  memoryMb: number,
): Pick<ContainerSize, 'memoryMb' | 'overheadMb' | 'grantedMb'> {
  return { memoryMb, overheadMb: memoryMb - heapMb, grantedMb: roundedMb(conf, memoryMb) };
}

/** In cluster mode the container also holds the host: another process, with threads for driver, cells, types and programs. */
function hostSize(settings: Settings, conf: HadoopConf): ContainerSize {
  const heapMb = hostHeapMb(settings);
  const leastMb = floorMb(conf, RESERVED_MB / RESERVED_PER_THREAD_MB + HOST_THREADS);
  const overheadMb =
    setting(settings, 'driver.memoryOverhead') ?? Math.max(1024, Math.ceil(heapMb / 10), leastMb - heapMb);
  return {
    role: 'driver',
    ...sized(conf, heapMb, heapMb + overheadMb),
    cores: setting(settings, 'driver.cores'),
    label: setting(settings, 'yarn.am.nodeLabelExpression') || undefined,
  };
}

export function masterSize(settings: Settings, conf: HadoopConf): ContainerSize {
  if (isClusterMode(settings)) return hostSize(settings, conf);
  const heapMb = setting(settings, 'yarn.am.memory');
  const overheadMb =
    setting(settings, 'yarn.am.memoryOverhead') ?? Math.max(384, Math.ceil(heapMb / 10), floorMb(conf, 0) - heapMb);
  return {
    role: 'yarn.am',
    ...sized(conf, heapMb, heapMb + overheadMb),
    cores: setting(settings, 'yarn.am.cores'),
    label: setting(settings, 'yarn.am.nodeLabelExpression') || undefined,
  };
}

export function executorSize(settings: Settings, conf: HadoopConf): ContainerSize {
  const cores = setting(settings, 'executor.cores');
  const { containerMb } = executorMemory(settings, cores);
  const least = setting(settings, 'executor.memoryOverhead') === undefined ? floorMb(conf, cores) : 0;
  return {
    role: 'executor',
    ...sized(conf, setting(settings, 'executor.memory'), Math.max(containerMb, least)),
    cores,
    label: setting(settings, 'yarn.executor.nodeLabelExpression') || undefined,
  };
}
