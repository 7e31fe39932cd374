/**
 * What the scheduler knows. Invariants, checked by its tests after every input:
 * - each partition of a runnable stage is exactly one of waiting, running and done;
 * - a stage is runnable only while every shuffle that it reads is whole;
 * - every known block is on a live executor or parked, and every task is held by its executor until that reports its end.
 */
import type { JobRequest } from '../../plan/driver-api.ts';
import type { StagePlan } from '../../plan/executor-api.ts';
import type { DefinedNode } from '../../plan/graph.ts';
import { BlockTable } from './block-table.ts';
import type { Effect, Policy } from './messages.ts';
import type { Strikes } from './suspects.ts';
import type { TaskQueue } from './task-queue.ts';

export interface Executor {
  readonly id: string;
  readonly host: string;
  readonly cores: number;
  readonly tasks: Set<Attempt>;
  closing: boolean;
  /** When it arrived, or its latest task ended. */
  lastUsedAt: number;
}

export interface Attempt {
  readonly id: number;
  readonly stage: Stage;
  readonly partition: number;
  readonly executor: Executor;
  /** The job that it counts against when cores are shared out. */
  readonly job: Job;
  readonly startedAt: number;
}

export interface Job {
  readonly id: number;
  readonly request: JobRequest;
  readonly dependencies: StagePlan['dependencies'];
  /** The task whose rows count, for each finished partition. */
  readonly results: Map<number, number>;
  /** Partitions whose accumulator updates have been passed on. */
  readonly counted: Set<number>;
  /** The stages that have run for it. */
  readonly stages: Set<Stage>;
  running: number;
}

export interface Stage {
  readonly id: number;
  readonly name: string;
  /** The RDD whose partitions it computes. */
  readonly rddId: number;
  /** The shuffle that it writes; a job's last stage has none. */
  readonly shuffleId: number | undefined;
  readonly partitions: readonly number[];
  /** The jobs that need it, oldest first. */
  jobs: Job[];
  /** Attempts that still count. A killed one leaves here at once, and its executor when it has ended. */
  readonly running: Map<number, Attempt>;
  /** Second attempts of running partitions, under speculation. */
  readonly spares: Map<number, Attempt>;
  /** Of its successful tasks, under speculation. */
  readonly durations: number[];
  readonly strikes: Strikes;
  readonly attempts: Map<number, number>;
  readonly failures: Map<number, number>;
  lostInputs: number;
  done: number;
  /** Present while it is runnable. */
  run: { readonly plan: StagePlan; readonly queue: TaskQueue; readonly epoch: number } | undefined;
  startedAt: number;
  /** When a task last started near its data. */
  lastNearAt: number;
  /** A moving average of its tasks' times: absent before the first has ended, and infinite after one was returned. */
  taskMs: number | undefined;
}

export interface ShuffleHistory {
  /** Of each block as its readers saw it; kept when the block is lost. */
  digests: Map<number, number>;
  readonly counted: Set<number>;
}

export class State {
  readonly graph = new Map<number, DefinedNode>();
  readonly blocks = { shuffle: new BlockTable(), cache: new BlockTable() };
  readonly history = new Map<number, ShuffleHistory>();
  readonly executors = new Map<string, Executor>();
  /** Executors with a free core. */
  readonly free = new Set<Executor>();
  readonly tasks = new Map<number, Attempt>();
  readonly jobs = new Map<number, Job>();
  /** By job, and by shuffle. */
  readonly resultStages = new Map<number, Stage>();
  readonly mapStages = new Map<number, Stage>();
  runnable: Stage[] = [];
  /** Grows when a block is lost or a node changes, which outdates every plan and queue. */
  epoch = 0;
  /** Whether the stages must be worked out again before this input is done. */
  dirty = false;
  readonly lastId = { stage: 0, plan: 0, task: 0 };
  /** The time of the input in hand, and its effects so far. */
  now = 0;
  effects: Effect[] = [];

  constructor(readonly policy: Policy) {}

  invalidate(): void {
    this.epoch++;
    this.dirty = true;
  }
}
