/**
 * SQL has three places. The user's thread rewrites a query and prepares its inputs, and blocks as for any action. The
 * driver fetches files, and owns the process in which DuckDB runs: a query there can always be stopped, and a crash
 * costs no variables.
 */
import { defineService } from '../../net/rpc.ts';
import type { Format } from './references.ts';

export type Parameter = string | number | bigint | boolean | null;

export interface Statement {
  readonly text: string;
  readonly parameters?: Readonly<Record<string, Parameter>>;
}

export interface DatabaseApi {
  /** Runs a statement to its end. Its rows wait for `next`. */
  run(statement: Statement): void;
  /** Some batches of the last statement's rows, encoded; none after the last. */
  next(): Uint8Array[];
  /** Runs a query, and writes its rows to `folder` as object files. Gives their count. */
  spool(request: Statement & { folder: string }): number;
}

export const databaseService = defineService<DatabaseApi>('database');

export interface Survey {
  readonly format: Format;
  /** Changes when any of the files does. Absent where that cannot be known. */
  readonly fingerprint?: string;
}

export interface LocalFile {
  readonly path: string;
  readonly folders: readonly string[];
}

export const sqlFilesService = defineService<{
  /** The folder under which inputs are kept. */
  scratch(): string;
  survey(request: { paths: string[]; format?: Format }): Survey;
  /** Files that are not on this machine are copied into `folder`. */
  fetch(request: { paths: string[]; folder: string }): LocalFile[];
}>('sqlFiles');
