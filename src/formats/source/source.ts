/**
 * A source is a list of files read in one format. The driver lists the files, lets the format look at a sample, and
 * deals the files out as slices. A task reads the records that *start* in its slices, so a record has exactly one
 * owner wherever the cuts fall.
 */
import type { Settings } from '../../config/settings.ts';
import type { FileSystem, Location } from '../../storage/file-system.ts';
import type { Input } from './input.ts';

export interface SplitOptions {
  /** At least this many partitions, where the files can be cut that finely. */
  readonly partitions?: number;
}

export interface SourceRequest {
  readonly format: string;
  readonly paths: string | readonly string[];
  /** Checked already, against the format's own list. */
  readonly options: SplitOptions;
  readonly defaultParallelism: number;
  /** Whether small files must not be packed together. */
  readonly keepsFilesApart?: boolean;
}

export interface SourceFile {
  readonly location: Location;
  readonly size: number | null;
  /** What its `key=value` folders say, in the order of `Source.folderColumns`. */
  readonly folderValues?: readonly unknown[];
}

/** Byte offsets. The last slice of a file ends at `Infinity`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export const WHOLE: Range = { start: 0, end: Infinity };

export interface Slice extends Range {
  readonly file: SourceFile;
}

/** `SourcePlan.shared` */
export interface Source {
  readonly id: number;
  readonly format: string;
  /** What the format's `prepare` gave. */
  readonly details: unknown;
  readonly folderColumns: readonly string[];
}

/** A split's `spec`. */
export interface Split {
  readonly partition: number;
  readonly slices: readonly Slice[];
}

export interface Notices {
  /** One line for the user, once for each topic. */
  notice(topic: string, text: string): void;
}

export interface PlanContext extends Notices {
  readonly settings: Settings;
  readonly fs: FileSystem;
  readonly folderColumns: readonly string[];
  open(file: SourceFile): Input;
}

export interface ReadContext extends Notices {
  /** The same for the tasks of one stage that read one source. What is learnt about a file holds no longer than that. */
  readonly runId: string;
  /** Counts records left out. `describe` is called for a partition's first only, as finding its line costs a read. */
  skip(count: number, describe: () => Promise<string>): Promise<void>;
}

export interface InputFormat<Options, Details> {
  /** Runs on the driver. The result is plain data, and goes to every task. */
  prepare(files: readonly SourceFile[], options: Options, context: PlanContext): Promise<Details>;
  /** Where a file may be cut: at any byte, or at these offsets only. */
  cuts(input: Input): Promise<'anywhere' | readonly number[]>;
  read(input: Input, range: Range, details: Details, context: ReadContext): AsyncIterable<unknown[]>;
  /** Present where rows are objects, which `key=value` folders add columns to. */
  folderColumns?(found: readonly string[], options: Options): readonly string[];
}

/** Up to `most` items, evenly spread, from the first to the last. */
export function spread<T>(items: readonly T[], most: number): readonly T[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, i) => items[Math.round((i * (items.length - 1)) / (most - 1))]);
}
