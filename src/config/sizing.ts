/** How many executors and cores an application has, from its settings. */
import { isOnYarn, type Settings, setting } from './settings.ts';

/** Past this, more local cores become threads: a process costs memory and start-up time. */
const MAX_LOCAL_PROCESSES = 4;

/** The cores of each executor that the application starts with. */
export function executorCores(settings: Settings): number[] {
  const master = setting(settings, 'master');
  const instances = setting(settings, 'executor.instances');
  const cores = setting(settings, 'executor.cores');
  const hasInstances = 'executor.instances' in settings;
  if (master.kind === 'yarn') return Array(instances).fill(cores);
  if ('executor.cores' in settings) {
    return Array(hasInstances ? instances : Math.ceil(master.cores / cores)).fill(cores);
  }
  const count = hasInstances ? instances : Math.min(master.cores, MAX_LOCAL_PROCESSES);
  return Array.from({ length: count }, (_, i) => Math.max(1, Math.floor((master.cores + count - 1 - i) / count)));
}

export function defaultParallelism(settings: Settings): number {
  const cores = executorCores(settings).reduce((sum, each) => sum + each, 0);
  const least = isOnYarn(settings) ? 2 : 1;
  return setting(settings, 'default.parallelism') ?? Math.max(least, cores);
}

export function maxTaskFailures(settings: Settings): number {
  const master = setting(settings, 'master');
  if (master.kind === 'yarn') return setting(settings, 'task.maxFailures') ?? 4;
  return master.maxFailures ?? setting(settings, 'task.maxFailures') ?? 1;
}
