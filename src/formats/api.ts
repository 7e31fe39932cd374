/** What the user's thread and the tasks ask of the driver's side of the formats. */
import { defineService } from '../net/rpc.ts';
import type { SinkPlan, SourcePlan } from '../plan/io.ts';
import type { Receipt, SinkRequest } from './sink/sink.ts';
import type { SourceRequest } from './source/source.ts';

/** The records that one reading of one partition left out. */
export interface SkipReport {
  readonly sourceId: number;
  readonly partition: number;
  readonly count: number;
  /** The first of them: file, line and cause. */
  readonly example: string;
}

/** Shown once for each source and topic, however many tasks say it. */
export interface Notice {
  readonly sourceId: number;
  readonly topic: string;
  readonly text: string;
}

/** For tasks. */
export const readingService = defineService<{
  notice(notice: Notice): void;
  reportSkips(report: SkipReport): void;
}>('reading');

/** For the user's thread. */
export const formatsService = defineService<{
  plan(request: SourceRequest): { id: number; plan: SourcePlan };
  skipped(sourceId: number): number;

  /** Checks the target and gives the first job's sink. Nothing is left on disk yet. */
  prepare(request: SinkRequest): { id: number; sink: SinkPlan };
  /** Commits, or gives the job that must run first. */
  advance(done: { id: number; receipts: Receipt[] }): { source: SourcePlan; sink: SinkPlan } | undefined;
}>('formats');
