/** Sends tasks to executors: together where they were launched together, and each stage's plan only once. */
import type { Rpc } from '../net/rpc.ts';
import { executorService, type StagePlan, type Task } from '../plan/executor-api.ts';

/** Plans are dropped a little later and several at once, so that a short job costs an executor no further message. */
const DROP_AFTER_MS = 100;

export class Launcher {
  /** The executors that have each plan. */
  private readonly holders = new Map<number, Set<string>>();
  private readonly unsent = new Map<string, { plans: StagePlan[]; tasks: Task[] }>();
  private readonly unwanted = new Map<string, number[]>();
  private dropTimer: NodeJS.Timeout | undefined;

  constructor(private readonly rpcOf: (executorId: string) => Rpc | undefined) {}

  add(executorId: string, task: Task, plan: StagePlan): void {
    const launch = this.unsent.get(executorId) ?? { plans: [], tasks: [] };
    const holders = this.holders.get(plan.id) ?? new Set();
    if (!holders.has(executorId)) {
      launch.plans.push(plan);
      this.holders.set(plan.id, holders.add(executorId));
    }
    launch.tasks.push(task);
    this.unsent.set(executorId, launch);
  }

  flush(): void {
    for (const [id, launch] of this.unsent) this.rpcOf(id)?.notify(executorService, 'launch', launch);
    this.unsent.clear();
  }

  dropPlan(planId: number): void {
    for (const id of this.holders.get(planId) ?? []) {
      const planIds = this.unwanted.get(id) ?? [];
      planIds.push(planId);
      this.unwanted.set(id, planIds);
    }
    this.holders.delete(planId);
    this.dropTimer ??= setTimeout(() => this.sendDrops(), DROP_AFTER_MS).unref();
  }

  private sendDrops(): void {
    this.dropTimer = undefined;
    for (const [id, planIds] of this.unwanted) this.rpcOf(id)?.notify(executorService, 'dropPlans', planIds);
    this.unwanted.clear();
  }
}
