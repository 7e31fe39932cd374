import type { Rpc } from '../net/rpc.ts';
import { type EndedTask, type StagePlan, type Task, taskService } from '../plan/executor-api.ts';
import type { Code } from '../plan/graph.ts';
import { Outbox } from './outbox.ts';
import { Slot, type SlotHost } from './slot.ts';

export interface TaskPoolOptions extends Pick<SlotHost, 'memory' | 'threadData' | 'onThread'> {
  readonly cores: number;
  readonly driver: Rpc;
  /** Removes the blocks of a task that did not succeed. */
  dropTask(taskId: number): void;
}

/** The queue is looked at this often, and goes back to the driver if at its pace it would last so many more looks. */
const REVIEW_MS = 20;
const PATIENCE = 10;

/** An executor's cores, the tasks that wait for one, and what its threads share: plans and broadcasts. */
export class TaskPool {
  private readonly plans = new Map<number, StagePlan>();
  private readonly slots: Slot[];
  private readonly outbox: Outbox;
  private readonly broadcasts = new Map<number, Promise<Code | null>>();
  private queue: Task[] = [];
  private reviewTimer: NodeJS.Timeout | undefined;
  /** The tasks that waited at the last review, and those that have come since. */
  private toStart = 0;

  constructor(private readonly options: TaskPoolOptions) {
    this.outbox = new Outbox(options.driver);
    const host: SlotHost = {
      ...options,
      print: (output) => this.outbox.add(output),
      broadcast: (id) => this.broadcast(id),
      ended: (tasks, unstarted) => this.ended(tasks, unstarted),
    };
    this.slots = Array.from({ length: options.cores }, () => new Slot(host));
  }

  get running(): number {
    return this.slots.filter((slot) => slot.isBusy).length;
  }

  /** Starts one thread now; the others start when they get a task. */
  warmUp(): void {
    this.slots[0].warmUp();
  }

  launch(plans: readonly StagePlan[], tasks: readonly Task[]): void {
    for (const plan of plans) this.plans.set(plan.id, plan);
    this.queue = this.queue.concat(tasks);
    this.toStart += tasks.length;
    this.startWaiting();
    if (this.waiting) this.reviewTimer ??= setTimeout(() => this.review(), REVIEW_MS);
  }

  dropPlans(ids: readonly number[]): void {
    for (const id of ids) this.plans.delete(id);
  }

  kill(taskId: number): void {
    const slot = this.slots.find((each) => each.holds(taskId));
    if (slot) this.queue = slot.takeBack().concat(this.queue);
    slot?.kill(taskId);
    const at = this.queue.findIndex(({ id }) => id === taskId);
    if (at >= 0) this.giveBack(this.queue.splice(at, 1));
  }

  dropBroadcast(id: number): void {
    if (this.broadcasts.delete(id)) for (const slot of this.slots) slot.dropBroadcast(id);
  }

  killChildren(): void {
    for (const slot of this.slots) slot.killChildren();
  }

  private get waiting(): number {
    return this.slots.reduce((sum, slot) => sum + slot.waiting, this.queue.length);
  }

  private broadcast(id: number): Promise<Code | null> {
    const bytes = this.broadcasts.get(id) ?? this.options.driver.call(taskService, 'broadcast', id);
    this.broadcasts.set(id, bytes);
    return bytes;
  }

  /** After a failure nothing queued is started, since the job may be over. */
  private ended(tasks: readonly EndedTask[], unstarted: Task[]): void {
    const failures = tasks.filter(({ outcome }) => outcome.type !== 'succeeded');
    for (const { taskId } of failures) this.options.dropTask(taskId);
    const returning = failures.length ? unstarted.concat(this.queue.splice(0)) : unstarted;
    this.startWaiting();
    this.outbox.flush();
    if (tasks.length) this.options.driver.notify(taskService, 'ended', tasks);
    this.giveBack(returning);
  }

  private review(): void {
    const { waiting } = this;
    const isMoving = waiting <= (this.toStart - waiting) * PATIENCE;
    if (!isMoving) this.giveBack(this.slots.flatMap((slot) => slot.takeBack()).concat(this.queue.splice(0)));
    this.toStart = this.waiting;
    this.reviewTimer = this.toStart ? setTimeout(() => this.review(), REVIEW_MS) : undefined;
  }

  /** The last goes first, since the driver puts each at the head of its line. */
  private giveBack(tasks: Task[]): void {
    const returned = tasks.reverse().map(({ id }): EndedTask => ({ taskId: id, outcome: { type: 'returned' } }));
    if (returned.length) this.options.driver.notify(taskService, 'ended', returned);
  }

  /** Each free core takes its share of the queue, as far as that is of one plan. */
  private startWaiting(): void {
    for (const slot of this.slots) {
      while (!slot.isBusy && this.queue.length) {
        const { planId } = this.queue[0];
        const share = Math.ceil(this.queue.length / this.slots.length);
        const end = this.queue.findIndex((task, i) => i === share || task.planId !== planId);
        const tasks = this.queue.splice(0, end < 0 ? share : end);
        const plan = this.plans.get(planId);
        if (plan) slot.run(tasks, plan);
        else this.giveBack(tasks);
      }
    }
  }
}
