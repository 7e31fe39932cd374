/** What the driver reports. It never prints: the prompt, a piped run and a program each present these. */
import type { ErrorReport } from '../errors/report.ts';
import { defineService } from '../net/rpc.ts';

export interface ExecutorInfo {
  readonly id: string;
  readonly host: string;
  readonly cores: number;
  readonly pid: number;
  /** `null` for a local executor. */
  readonly containerId: string | null;
}

export interface ClusterStatus {
  readonly master: string;
  /** `running` once every executor asked for has arrived; `failed` when no job can run any more. */
  readonly phase: 'starting' | 'running' | 'failed' | 'stopped';
  /** One short line on the step under way: `uploading the runtime 40%`, `ACCEPTED`, `AM running`, `executors 1 of 2`. */
  readonly detail: string;
  readonly applicationId?: string;
  readonly queue?: string;
  readonly executors: number;
  readonly wanted: number;
  /** Of one executor. */
  readonly memoryMb: number;
  readonly error?: ErrorReport;
}

export interface StageProgress {
  readonly jobId: number;
  readonly stageId: number;
  /** Such as `reduceByKey` or `count`. */
  readonly name: string;
  readonly done: number;
  readonly running: number;
  readonly total: number;
  /** Milliseconds since the epoch. */
  readonly startedAt: number;
}

export interface TaskOutput {
  readonly executorId: string;
  /** Absent for output outside any task, such as a timer that a finished task left behind. */
  readonly task?: { readonly stageId: number; readonly partition: number };
  /** The RDD whose job the task belongs to, which tells a session whose output this is. */
  readonly rddId?: number;
  readonly stream: 'stdout' | 'stderr';
  /** As printed, escape codes included, without line ends. */
  readonly lines: readonly string[];
}

/** Long work other than a stage: an upload, a download, a listing. */
export interface Activity {
  readonly id: string;
  readonly label: string;
  readonly unit: 'bytes' | 'items';
  readonly done: number;
  readonly total?: number;
  readonly ended: boolean;
}

export type DriverEvent =
  | { readonly type: 'status'; readonly status: ClusterStatus }
  /** Every stage now running. Sent at most a few times a second, and empty when the last has ended. */
  | { readonly type: 'stages'; readonly stages: readonly StageProgress[] }
  | { readonly type: 'output'; readonly output: TaskOutput }
  | { readonly type: 'activity'; readonly activity: Activity }
  | { readonly type: 'notice'; readonly level: 'info' | 'warning'; readonly text: string };

/** Served by whoever presents events. Task threads and executors reach it too, through the driver. */
export const eventService = defineService<{ emit(event: DriverEvent): void }>('events');

/** The tag before each line that a task prints. */
export function outputTag({ executorId, task }: TaskOutput): string {
  return task ? `[executor ${executorId}, task ${task.stageId}.${task.partition}]` : `[executor ${executorId}]`;
}
