/** What goes into the scheduler and what comes out. */
import type { ErrorReport } from '../../errors/report.ts';
import type { AccumulatorUpdate, JobRequest } from '../../plan/driver-api.ts';
import type { BlockFilter, BlockId, StagePlan, Task, TaskOutcome } from '../../plan/executor-api.ts';
import type { DefinedNode } from '../../plan/graph.ts';
import type { ExecutorExit } from '../backend.ts';

export interface Policy {
  readonly maxFailures: number;
  /** How long a stage holds out for the executor with its cached partition, and for a host with its file block. */
  readonly cacheWaitMs: number;
  readonly hostWaitMs: number;
  /** The most tasks that an executor may hold for each core, running or queued. */
  readonly maxDepth: number;
  readonly speculation?: { readonly quantile: number; readonly multiplier: number; readonly minMs: number };
}

export type Input =
  | { readonly type: 'defined'; readonly nodes: readonly DefinedNode[] }
  | { readonly type: 'released'; readonly rddId: number }
  | {
      readonly type: 'submitted';
      readonly jobId: number;
      readonly request: JobRequest;
      readonly dependencies: StagePlan['dependencies'];
    }
  | { readonly type: 'cancelled'; readonly jobId: number }
  | { readonly type: 'executorAdded'; readonly id: string; readonly host: string; readonly cores: number }
  /** It gets no more tasks. */
  | { readonly type: 'executorClosing'; readonly id: string }
  | { readonly type: 'executorLost'; readonly exit: ExecutorExit }
  | { readonly type: 'taskEnded'; readonly taskId: number; readonly outcome: TaskOutcome }
  /** Shuffle blocks have been copied to another executor, or parked. */
  | { readonly type: 'blocksMoved'; readonly to: string; readonly blocks: readonly BlockId[] }
  | { readonly type: 'woken' };

export type Effect =
  /** `resultOf` is the job whose result the task's rows are. */
  | {
      readonly type: 'launch';
      readonly executorId: string;
      readonly task: Task;
      readonly plan: StagePlan;
      readonly resultOf?: number;
    }
  | { readonly type: 'kill'; readonly executorId: string; readonly taskId: number }
  | { readonly type: 'dropPlan'; readonly planId: number }
  /** Without an executor, on all of them. */
  | { readonly type: 'dropBlocks'; readonly executorId?: string; readonly blocks: BlockFilter }
  /** The rows that this task sent will not be used. */
  | { readonly type: 'dropRows'; readonly taskId: number }
  | { readonly type: 'accumulate'; readonly updates: readonly AccumulatorUpdate[] }
  /** `taskIds` has, for each partition asked for, the task whose rows count. */
  | { readonly type: 'jobSucceeded'; readonly jobId: number; readonly taskIds: readonly number[] }
  | { readonly type: 'jobFailed'; readonly jobId: number; readonly error: ErrorReport }
  /** A closing executor has finished its last task. */
  | { readonly type: 'executorIdle'; readonly id: string }
  /** It failed tasks that others then finished. */
  | { readonly type: 'executorFaulty'; readonly id: string }
  | { readonly type: 'wake'; readonly at: number };
