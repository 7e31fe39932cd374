/** What an executor's main thread and its task threads say to each other, blocks apart. */
import { defineService } from '../net/rpc.ts';
import type { LinkEnd } from '../net/thread-link.ts';
import type { TaskOutput } from '../plan/events.ts';
import type { StagePlan, Task, TaskOutcome } from '../plan/executor-api.ts';
import type { Code } from '../plan/graph.ts';
import type { Environment } from '../plan/hosts.ts';

export interface TaskThreadData {
  readonly environment: Environment;
  readonly executorId: string;
  readonly link: LinkEnd;
  /** Holds the id of the task that should stop. */
  readonly killed: Int32Array;
  /** How many tasks of the batch have been started. The thread adds one to start the next; the slot sets it past the end. */
  readonly claimed: Int32Array;
  /** A `Journal`'s memory. */
  readonly journal: SharedArrayBuffer;
  readonly dirs: readonly string[];
  /** This thread's own, removed when it ends. */
  readonly spillDir: string;
  readonly budgetBytes: number;
  /** Where people find the process's stdout. */
  readonly logHint: string;
  /** Whether every printed line goes there, or only those held back from the console. */
  readonly logsAll: boolean;
}

export const threadService = defineService<{
  /** A batch of tasks of one plan, to run in order. `plan` is left out if it is the same as the last batch's. */
  run(input: { tasks: readonly Task[]; plan?: StagePlan }): void;
  dropBroadcast(id: number): void;
}>('thread');

export const slotService = defineService<{
  /** Of the task after those in the journal. With `isIdle`, the thread will start no more of it. */
  ended(input: { outcome: TaskOutcome; isIdle: boolean }): void;
  print(output: TaskOutput): void;
  broadcast(id: number): Code | null;
  /** A process group that must not outlive the thread. */
  adopt(input: { pid: number; isAlive: boolean }): void;
}>('slot');
