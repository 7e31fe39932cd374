/** What the driver and an executor say to each other. */
import type { ErrorReport } from '../errors/report.ts';
import type { Address } from '../net/channel.ts';
import { defineService } from '../net/rpc.ts';
import type { Location } from '../storage/file-system.ts';
import type { AccumulatorUpdate, ExecutorUsage, Output } from './driver-api.ts';
import type { Code, Combiner, Partitioner, PlanNode } from './graph.ts';
import type { Environment } from './hosts.ts';

/** Where a block is. The task that wrote it is part of its name, so a late copy is never taken for the current one. */
export interface Stored {
  readonly executorId: string;
  readonly taskId: number;
}

/** Stands for the executor of shuffle blocks that lie in a shared folder. */
export const PARKED = 'parked';

/** Stands for the executor of shuffle blocks that a NodeManager's shuffle service serves. */
export const holderOfService = ({ host, port }: Address): string => `service ${host} ${port}`;

export function serviceOfHolder(executorId: string): Address | undefined {
  const [word, host, port] = executorId.split(' ');
  return word === 'service' ? { host, port: Number(port) } : undefined;
}

export interface BlockId {
  readonly rddId: number;
  readonly partition: number;
  readonly taskId: number;
}

export type BlockKind = 'shuffle' | 'cache';

/** Some of an RDD's blocks. A shuffle's blocks are numbered by the partitions of its parent. */
export interface BlockFilter {
  readonly kind: BlockKind;
  readonly rddId: number;
  readonly partition?: number;
  readonly taskId?: number;
}

export interface ShuffleOutput {
  readonly type: 'shuffle';
  readonly rddId: number;
  readonly partitions: number;
  readonly partitioner: Partitioner;
  readonly combiner?: Combiner;
}

/** What the tasks of a stage share; an executor gets it once. A stage gets a new one when an input has moved. */
export interface StagePlan {
  readonly id: number;
  readonly stageId: number;
  /** The shuffle or the action that the stage is for. */
  readonly name: string;
  readonly rddId: number;
  readonly nodes: readonly PlanNode[];
  readonly output: Output | ShuffleOutput;
  /** For each shuffle that the stage reads, its blocks in order. */
  readonly mapOutputs: Readonly<Record<number, readonly Stored[]>>;
  /** The jars, files and modules of the job. */
  readonly dependencies: { readonly version: number };
}

export function partitionKey(rddId: number, partition: number): string {
  return `${rddId}:${partition}`;
}

export interface Task {
  readonly id: number;
  readonly planId: number;
  readonly partition: number;
  readonly attempt: number;
  /**
   * By `partitionKey`: the splits that it reads, and the partitions that it takes from a cache. As objects, these would
   * cost V8 a new hidden class for every task, on each thread that they pass.
   */
  readonly splits: readonly (readonly [key: string, spec: unknown])[];
  readonly cached: readonly (readonly [key: string, place: Stored])[];
}

export type TaskOutcome =
  | {
      readonly type: 'succeeded';
      /** The last of the result's batches; earlier ones came through `rows`. */
      readonly rows: readonly Uint8Array[];
      /** Of a shuffle block. A recomputed block with another digest holds other rows. */
      readonly digest?: number;
      readonly cached: readonly (readonly [rddId: number, partition: number])[];
      readonly updates: readonly AccumulatorUpdate[];
      readonly durationMs: number;
    }
  | { readonly type: 'failed'; readonly error: ErrorReport }
  /** The blocks that these tasks wrote could not be read. */
  | {
      readonly type: 'inputLost';
      readonly kind: BlockKind;
      readonly rddId: number;
      readonly executorId: string;
      readonly taskIds: readonly number[];
      readonly error: ErrorReport;
    }
  | { readonly type: 'killed' }
  /** It was queued behind a task that proved slow, or failed, and never started. */
  | { readonly type: 'returned' };

export interface EndedTask {
  readonly taskId: number;
  readonly outcome: TaskOutcome;
}

/** The driver's first call. */
export const greetingService = defineService<{
  hello(environment: Environment): { cores: number; pid: number; servicePort?: number };
}>('greeting');

export const executorService = defineService<{
  /**
   * `plans` are those that it does not have yet. Tasks beyond the executor's cores wait there. Each is answered by
   * `ended`, even if it is killed.
   */
  launch(input: { plans: readonly StagePlan[]; tasks: readonly Task[] }): void;
  dropPlans(ids: readonly number[]): void;
  kill(taskId: number): void;
  dropBlocks(blocks: BlockFilter): void;
  dropBroadcast(id: number): void;
  /** Copies shuffle blocks from an executor that is leaving. */
  takeShuffle(input: { from: string; blocks: readonly BlockId[] }): void;
  /** Copies its own to the parking lot. */
  parkShuffle(blocks: readonly BlockId[]): void;
  /** Also the heartbeat. */
  usage(): ExecutorUsage;
}>('executor');

/** Served by the driver. */
export const taskService = defineService<{
  /** A batch of a large result. The task waits for the reply, so it cannot outrun the driver. */
  rows(input: { taskId: number; bytes: Uint8Array }): void;
  ended(tasks: readonly EndedTask[]): void;
  /** `null` once that executor has gone. */
  locate(executorId: string): Address | null;
  parkingLot(): Location;
  /** `null` once it is destroyed. */
  broadcast(id: number): Code | null;
}>('tasks');
