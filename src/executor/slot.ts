/**
 * One core: a worker thread that runs one task at a time, out of a batch. The thread claims each task through a counter
 * in shared memory, so the rest can be taken back however busy it is. To stop a task, the slot first sets a flag that the
 * task looks at now and then, and if that does not do it, ends the thread and starts another.
 */

import { rmSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { CODE_RANGE_MB, type ExecutorMemory } from '../config/memory.ts';
import { codeOf, TshellError } from '../errors/error.ts';
import { toReport } from '../errors/report.ts';
import type { Rpc } from '../net/rpc.ts';
import { createLinkEnds, ThreadLink } from '../net/thread-link.ts';
import type { TaskOutput } from '../plan/events.ts';
import type { EndedTask, StagePlan, Task, TaskOutcome } from '../plan/executor-api.ts';
import type { Code } from '../plan/graph.ts';
import { Journal } from './journal.ts';
import { slotService, type TaskThreadData, threadService } from './thread-api.ts';

export interface SlotHost {
  readonly memory: ExecutorMemory;
  threadData(): Omit<TaskThreadData, 'link' | 'killed' | 'claimed' | 'journal'>;
  onThread(link: Rpc): void;
  print(output: TaskOutput): void;
  broadcast(id: number): Promise<Code | null>;
  ended(tasks: EndedTask[], unstarted: Task[]): void;
}

interface Thread {
  readonly worker: Worker;
  readonly link: ThreadLink;
  readonly spillDir: string;
  readonly children: Set<number>;
  planId?: number;
}

const ALL_CLAIMED = 2 ** 30;
const JOURNAL_MS = 5;
const KILL_GRACE_MS = 150;
/** A thread inside a blocking system call ends only when that returns; the core is not kept for it. */
const TERMINATE_WAIT_MS = 500;

export class Slot {
  /** The tasks that the thread was given and has not reported. Empty when the core is free. */
  private batch: Task[] = [];
  private reported = 0;
  private thread: Thread | undefined;
  private readonly killed = new Int32Array(new SharedArrayBuffer(4));
  private readonly claimed = new Int32Array(new SharedArrayBuffer(4));
  private readonly journal = new Journal();
  private journalTimer: NodeJS.Timeout | undefined;
  private killTimer: NodeJS.Timeout | undefined;

  constructor(private readonly host: SlotHost) {}

  get isBusy(): boolean {
    return this.batch.length > 0;
  }

  /** How many of its tasks have yet to start. */
  get waiting(): number {
    return Math.max(0, this.reported + this.batch.length - Atomics.load(this.claimed, 0));
  }

  warmUp(): Thread {
    this.thread ??= this.spawn();
    return this.thread;
  }

  /** The first task counts as started at once. */
  run(tasks: Task[], plan: StagePlan): void {
    const thread = this.warmUp();
    this.batch = tasks;
    this.reported = 0;
    Atomics.store(this.claimed, 0, 1);
    this.journal.clear();
    this.watchJournal();
    thread.link.notify(threadService, 'run', { tasks, plan: thread.planId === plan.id ? undefined : plan });
    thread.planId = plan.id;
  }

  /** Gives up the tasks that have not started; the last that it keeps is then the one that runs. */
  takeBack(): Task[] {
    return this.batch.splice(Atomics.exchange(this.claimed, 0, ALL_CLAIMED) - this.reported);
  }

  holds(taskId: number): boolean {
    return this.batch.some(({ id }) => id === taskId);
  }

  /** Call after `takeBack`. A task before the last has ended already. */
  kill(taskId: number): void {
    if (this.batch.at(-1)?.id !== taskId) return;
    Atomics.store(this.killed, 0, taskId);
    this.killTimer ??= setTimeout(() => void this.replaceThread({ type: 'killed' }), KILL_GRACE_MS);
  }

  dropBroadcast(id: number): void {
    this.thread?.link.notify(threadService, 'dropBroadcast', id);
  }

  killChildren(thread = this.thread): void {
    for (const pid of thread?.children ?? []) {
      try {
        process.kill(-pid, 'SIGKILL');
      } catch {
        // It has ended by itself.
      }
    }
  }

  /** The last task's outcome comes by message. */
  private watchJournal(): void {
    if (this.batch.length < 2) return;
    this.journalTimer ??= setTimeout(() => {
      this.journalTimer = undefined;
      this.catchUp();
      this.watchJournal();
    }, JOURNAL_MS);
  }

  /** What a task sent, such as its output and its blocks, must be handled before its outcome is. */
  private catchUp(): void {
    const { thread, batch } = this;
    const { end } = this.journal;
    thread?.link.drain();
    const outcomes = thread && this.batch === batch ? this.journal.take(end) : [];
    if (outcomes.length) this.ended(outcomes, false);
  }

  private ended(outcomes: readonly TaskOutcome[], isIdle: boolean): void {
    const ended = this.batch.splice(0, outcomes.length).map(({ id }, i) => ({ taskId: id, outcome: outcomes[i] }));
    this.reported += outcomes.length;
    if (isIdle) {
      clearTimeout(this.killTimer);
      this.killTimer = undefined;
    }
    this.host.ended(ended, isIdle ? this.batch.splice(0) : []);
  }

  /** `outcome` is that of the task that was running. Those that had ended unreported must run again. */
  private async replaceThread(outcome: TaskOutcome): Promise<void> {
    const { thread, batch } = this;
    // What it said last, its task's end included, may still be on its way.
    this.catchUp();
    if (!thread || (outcome.type === 'killed' && (this.batch !== batch || !this.isBusy))) return;
    this.thread = undefined;
    thread.link.close();
    this.killChildren(thread);
    const wasBusy = this.isBusy;
    this.host.ended([], this.takeBack());
    await Promise.race([thread.worker.terminate(), delay(TERMINATE_WAIT_MS)]);
    rmSync(thread.spillDir, { recursive: true, force: true, maxRetries: 3 });
    if (!wasBusy) return;
    this.warmUp();
    const lost = this.batch.slice(1).map((): TaskOutcome => ({ type: 'killed' }));
    this.ended([...lost, outcome], true);
  }

  private describeDeath(cause: unknown): unknown {
    if (codeOf(cause) !== 'ERR_WORKER_OUT_OF_MEMORY') return cause;
    return new TshellError('TASK_OUT_OF_MEMORY', `The task ran out of its heap of ${this.host.memory.heapMb} MB.`, {
      remedy: 'Use more partitions, keep less in your own arrays and maps, or raise --executor-memory.',
    });
  }

  private spawn(): Thread {
    const { host } = this;
    const [own, theirs] = createLinkEnds();
    const workerData: TaskThreadData = {
      ...host.threadData(),
      link: theirs,
      killed: this.killed,
      claimed: this.claimed,
      journal: this.journal.memory,
    };
    // The bundle that this code is in is also the thread's entry.
    const worker = new Worker(new URL(import.meta.url), {
      workerData,
      transferList: [theirs.port],
      resourceLimits: {
        maxOldGenerationSizeMb: host.memory.heapMb,
        maxYoungGenerationSizeMb: host.memory.youngMb,
        codeRangeSizeMb: CODE_RANGE_MB,
      },
    });
    const link = new ThreadLink(own);
    const thread: Thread = { worker, link, spillDir: workerData.spillDir, children: new Set() };
    link.serve(slotService, {
      ended: ({ outcome, isIdle }) => this.ended([...this.journal.take(), outcome], isIdle),
      print: (output) => host.print(output),
      broadcast: (id) => host.broadcast(id),
      adopt: ({ pid, isAlive }) => void thread.children[isAlive ? 'add' : 'delete'](pid),
    });
    host.onThread(link);
    const died = (cause: unknown): void => {
      if (this.thread === thread)
        void this.replaceThread({ type: 'failed', error: toReport(this.describeDeath(cause)) });
    };
    worker.on('error', died).on('exit', (code) => {
      died(
        new TshellError('TASK_EXITED', `The task called process.exit(${code}).`, {
          remedy: 'Throw an error, or return.',
        }),
      );
    });
    return thread;
  }
}
