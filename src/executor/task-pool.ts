import type { Rpc } from '../net/rpc.ts';
import { type StagePlan, type Task, type TaskOutcome, taskService } from '../plan/executor-api.ts';
import type { Code } from '../plan/graph.ts';
import { Outbox } from './outbox.ts';
import { Slot, type SlotHost } from './slot.ts';

export interface TaskPoolOptions extends Pick<SlotHost, 'memory' | 'threadData' | 'onThread'> {
  readonly cores: number;
  readonly driver: Rpc;
  /** Removes the blocks of a task that did not succeed. */
  dropTask(taskId: number): void;
}

/** An executor's cores, the tasks that wait for one, and what its threads share: plans and broadcasts. */
export class TaskPool {
  readonly plans = new Map<number, StagePlan>();
  private readonly slots: Slot[];
  private readonly outbox: Outbox;
  private readonly broadcasts = new Map<number, Promise<Code | null>>();
  private queue: { task: Task; plan: StagePlan }[] = [];

  constructor(private readonly options: TaskPoolOptions) {
    this.outbox = new Outbox(options.driver);
    const host: SlotHost = {
      ...options,
      print: (output) => this.outbox.add(output),
      broadcast: (id) => this.broadcast(id),
      ended: (taskId, outcome) => this.ended(taskId, outcome),
    };
    this.slots = Array.from({ length: options.cores }, () => new Slot(host));
  }

  get running(): number {
    return this.slots.filter((slot) => slot.taskId !== undefined).length;
  }

  /** Starts one thread now; the others start when they get a task. */
  warmUp(): void {
    this.slots[0].warmUp();
  }

  launch(tasks: readonly Task[]): void {
    for (const task of tasks) {
      const plan = this.plans.get(task.planId);
      if (plan) this.queue.push({ task, plan });
      else this.ended(task.id, { type: 'killed' });
    }
    this.startWaiting();
  }

  kill(taskId: number): void {
    this.slots.find((slot) => slot.taskId === taskId)?.kill();
    if (!this.queue.some(({ task }) => task.id === taskId)) return;
    this.queue = this.queue.filter(({ task }) => task.id !== taskId);
    this.ended(taskId, { type: 'killed' });
  }

  dropBroadcast(id: number): void {
    if (this.broadcasts.delete(id)) for (const slot of this.slots) slot.dropBroadcast(id);
  }

  killChildren(): void {
    for (const slot of this.slots) slot.killChildren();
  }

  private broadcast(id: number): Promise<Code | null> {
    const bytes = this.broadcasts.get(id) ?? this.options.driver.call(taskService, 'broadcast', id);
    this.broadcasts.set(id, bytes);
    return bytes;
  }

  private ended(taskId: number, outcome: TaskOutcome): void {
    if (outcome.type !== 'succeeded') this.options.dropTask(taskId);
    this.startWaiting();
    this.outbox.flush();
    this.options.driver.notify(taskService, 'ended', { taskId, outcome });
  }

  private startWaiting(): void {
    for (const slot of this.slots) {
      const next = slot.taskId === undefined && this.queue.shift();
      if (next) slot.run(next.task, next.plan);
    }
  }
}
