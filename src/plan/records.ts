/**
 * What the driver records of an application. The web pages are drawn from these alone, whether they come straight from
 * the driver or from an event log, so this is a stored format: a change that old readers cannot ignore needs a new version.
 * Times are milliseconds since the epoch.
 */
import type { SettingRow } from '../config/settings.ts';
import type { ExecutorUsage, JobInfo } from './driver-api.ts';
import type { ExecutorInfo } from './events.ts';

export const RECORDS_VERSION = 1;

export interface ApplicationFacts {
  readonly id: string;
  readonly name: string;
  readonly user: string;
  readonly master: string;
  readonly queue?: string;
  /** Whether view ACLs are on. */
  readonly isPrivate: boolean;
  /** With secrets hidden. */
  readonly settings: readonly SettingRow[];
}

export interface StageFacts {
  readonly id: number;
  readonly name: string;
  readonly tasks: number;
  /** The RDDs that it computes, first first. */
  readonly steps: readonly { readonly name: string; readonly isCached: boolean }[];
  /** Shuffles, by the id of their RDD. */
  readonly writes?: number;
  readonly reads: readonly number[];
}

export interface TaskFacts {
  readonly id: number;
  readonly stageId: number;
  readonly partition: number;
  readonly attempt: number;
  readonly executorId: string;
}

export type TaskEnd = 'succeeded' | 'failed' | 'killed';

export interface CachedRdd {
  readonly id: number;
  readonly name: string;
  readonly level: string;
  readonly partitions: number;
  /** The number of its partitions on each executor. */
  readonly held: Readonly<Record<string, number>>;
}

/** A jar, a file or a package. */
export interface Shipped {
  readonly kind: string;
  readonly name: string;
  readonly origin: string;
  readonly size?: number;
  readonly hash?: string | null;
}

export type Happening =
  | { readonly type: 'application'; readonly version: number; readonly application: ApplicationFacts }
  | { readonly type: 'applicationEnded'; readonly outcome: 'succeeded' | 'failed' }
  | { readonly type: 'jobStarted'; readonly id: number; readonly name: string }
  | { readonly type: 'jobEnded'; readonly id: number; readonly state: JobInfo['state']; readonly error?: string }
  /** Again for each later job that runs tasks of the same stage. */
  | { readonly type: 'stageStarted'; readonly jobId: number; readonly stage: StageFacts }
  | { readonly type: 'taskStarted'; readonly task: TaskFacts }
  /** `durationMs` leaves out the time that it was queued on its executor. */
  | { readonly type: 'taskEnded'; readonly id: number; readonly end: TaskEnd; durationMs?: number; error?: string }
  | { readonly type: 'executorAdded'; readonly executor: ExecutorInfo }
  | { readonly type: 'executorLogs'; readonly id: string; readonly url: string }
  | { readonly type: 'executorRemoved'; readonly id: string; readonly reason: string }
  | { readonly type: 'usage'; readonly executors: readonly ExecutorUsage[]; readonly cache: readonly CachedRdd[] }
  /** `classpath` is the driver's, in the order of search. */
  | { readonly type: 'dependencies'; readonly classpath: readonly Shipped[]; readonly others: readonly Shipped[] };

export type AppRecord = Happening & { readonly at: number };
