/** What the user's thread, and the front end, ask of the driver. */
import { defineService } from '../net/rpc.ts';
import type { ClusterStatus, ExecutorInfo } from './events.ts';
import type { DefinedNode, Summary } from './graph.ts';

/** What a job's last stage does with each partition. */
export type Output =
  | { readonly type: 'rows' }
  | { readonly type: 'summary'; readonly summary: Summary }
  | { readonly type: 'save'; readonly shared: unknown };

export interface JobRequest {
  /** The action that the user called. */
  readonly name: string;
  readonly rddId: number;
  readonly output: Output;
  readonly partitions: readonly number[];
  /** For each of `partitions`, the one executor that may run it. */
  readonly executors?: readonly string[];
}

export interface JobInfo {
  readonly id: number;
  readonly name: string;
  readonly state: 'running' | 'succeeded' | 'failed' | 'cancelled';
  /** Tasks, over the stages that have started. */
  readonly done: number;
  readonly total: number;
  readonly startedAt: number;
  readonly endedAt?: number;
  /** The first line of the error. */
  readonly error?: string;
}

export interface ExecutorUsage extends ExecutorInfo {
  readonly runningTasks: number;
  readonly residentBytes: number;
  readonly cacheMemoryBytes: number;
  readonly cacheDiskBytes: number;
  readonly shuffleBytes: number;
}

export interface DriverApi {
  /** Adds nodes, or replaces them when their storage level or their source has changed. */
  define(nodes: readonly DefinedNode[]): void;
  broadcast(input: { id: number; bytes: Uint8Array }): void;
  /** Frees an RDD or a broadcast, here and on the executors. */
  release(id: number): void;
  /** Gives each partition's encoded batches. Cancelling the call cancels the job. */
  runJob(job: JobRequest): Uint8Array[][];
  /** Running jobs and the latest finished ones, oldest first. */
  jobs(): JobInfo[];
  /** Cancels these jobs, or all; gives the ids of those that were running. */
  cancelJobs(input: { ids?: readonly number[] }): number[];
  executors(): ExecutorInfo[];
  executorUsage(): ExecutorUsage[];
  requestExecutors(total: number): void;
  /** Without a count, waits for as many as were asked for. */
  waitForExecutors(input: { count?: number; timeoutMs?: number }): ExecutorInfo[];
  /** Ends the application, if it still runs, and starts a new one. Running jobs fail. */
  reconnect(): void;
  status(): ClusterStatus;
  /** Waits until the application has an id. */
  application(): { id: string; uiUrl: string | null };
  /** Ends the application and resolves when nothing of it is left. The driver's thread ends once its links close. */
  stop(input: { outcome: 'succeeded' | 'failed' }): void;
}

export const driverService = defineService<DriverApi>('driver');

/** One task's total for one accumulator, as an encoded row. */
export interface AccumulatorUpdate {
  readonly id: number;
  readonly bytes: Uint8Array;
}

/** Served by the user's thread. A job's updates arrive before its result. */
export const accumulatorService = defineService<{ add(updates: readonly AccumulatorUpdate[]): void }>('accumulators');
