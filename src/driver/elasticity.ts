/**
 * Dynamic allocation, as a pure policy. While tasks wait, the target grows by 1, 2, 4 … up to what they need; executors
 * that have been idle long enough go. From no executors at all it starts at once, since nothing else will drain the backlog.
 */
import { type Settings, setting } from '../config/settings.ts';
import { executorCores } from '../config/sizing.ts';
import { TshellError } from '../errors/error.ts';

export interface Load {
  readonly now: number;
  readonly wanted: number;
  readonly waitingTasks: number;
  readonly runningTasks: number;
  /** `idleSince` is absent while it has a task. */
  readonly executors: readonly { readonly id: string; readonly idleSince?: number; readonly hasCache: boolean }[];
}

export interface Decision {
  /** Before the releases, each of which lowers it by one. */
  readonly wanted: number;
  readonly release: readonly string[];
}

export class Elasticity {
  readonly initial: number;
  private readonly min: number;
  private readonly max: number;
  private readonly cores: number;
  private step = 1;
  private growAt: number | undefined;
  /** Executors that the user asked for are not called off before they arrive. */
  private asked: number;

  constructor(private readonly settings: Settings) {
    const fixed = executorCores(settings);
    const isLocal = setting(settings, 'master').kind === 'local';
    const instances = 'executor.instances' in settings ? fixed.length : 0;
    this.cores = fixed[0];
    this.min = setting(settings, 'dynamicAllocation.minExecutors');
    this.initial = Math.max(this.min, setting(settings, 'dynamicAllocation.initialExecutors') ?? 0, instances);
    this.max =
      setting(settings, 'dynamicAllocation.maxExecutors') ??
      (isLocal ? Math.max(this.initial, fixed.length) : Infinity);
    this.asked = this.initial;
    if (this.initial <= this.max) return;
    throw new TshellError(
      'BAD_SETTING',
      `The application would start with ${this.initial} executors, but dynamicAllocation.maxExecutors is ${this.max}.`,
      {
        fault: 'usage',
        remedy: 'Raise it, or lower minExecutors, initialExecutors and --num-executors.',
      },
    );
  }

  requested(total: number): void {
    this.asked = total;
  }

  decide({ now, wanted, waitingTasks, runningTasks, executors }: Load): Decision {
    const { settings } = this;
    const share = setting(settings, 'dynamicAllocation.executorAllocationRatio');
    const needed = Math.min(this.max, Math.ceil(((waitingTasks + runningTasks) * share) / this.cores));
    if (executors.length >= this.asked) this.asked = 0;
    if (waitingTasks && needed > wanted) return { wanted: this.grown(now, wanted, needed), release: [] };
    this.step = 1;
    this.growAt = undefined;
    const floor = Math.max(this.min, needed, this.asked);
    const kept = Math.max(this.min, Math.min(wanted, Math.max(floor, executors.length)));
    const idleMs = setting(settings, 'dynamicAllocation.executorIdleTimeout');
    const cachedMs = Math.max(idleMs, setting(settings, 'dynamicAllocation.cachedExecutorIdleTimeout') ?? Infinity);
    const idle = executors.filter(
      ({ idleSince = Infinity, hasCache }) => now - idleSince >= (hasCache ? cachedMs : idleMs),
    );
    const spare = Math.max(0, Math.min(kept, executors.length) - floor);
    return {
      wanted: kept,
      release: idle
        .reverse()
        .slice(0, spare)
        .map(({ id }) => id),
    };
  }

  private grown(now: number, wanted: number, needed: number): number {
    const firstMs = setting(this.settings, 'dynamicAllocation.schedulerBacklogTimeout');
    this.growAt ??= wanted ? now + firstMs : now;
    if (now < this.growAt) return wanted;
    this.growAt = now + (setting(this.settings, 'dynamicAllocation.sustainedSchedulerBacklogTimeout') ?? firstMs);
    const grown = Math.min(needed, wanted + this.step);
    this.step *= 2;
    return grown;
  }
}
