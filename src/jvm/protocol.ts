/**
 * Each side (the driver, and every executor) has at most one JVM, started on first use and owned by the side's main
 * thread. A thread that calls Java gets a pair of named pipes straight to it, and asks its side only for these things.
 */
import type { Installed, Snapshot } from '../deps/artifact.ts';
import { defineService } from '../net/rpc.ts';
import type { ConflictOptions, Finding } from './classpath/finding.ts';

export interface Pipes {
  /** Counts the JVMs that this side has started. Handles do not outlive theirs. */
  readonly generation: number;
  readonly requests: string;
  readonly replies: string;
}

/** A LinkageError or ClassNotFoundException, or a name that a class turned out not to have. */
export interface LinkFailure {
  readonly error: string;
  readonly message: string;
  /** The classes on the Java stack, innermost first, and then the one that JavaScript called. */
  readonly callers: readonly string[];
  /** Set where JavaScript itself asked `callers[0]` for a member. */
  readonly member?: string;
}

export interface Explanation {
  readonly lines: readonly string[];
  readonly remedy?: string;
}

/** What a Java program needs of its side to get delegation tokens, and new ones as it runs. */
export interface Launcher {
  /** The helper's entry for the classpath. */
  readonly helper: string;
  readonly tokenFile?: string;
}

/** Served by a side to its threads. A session is one thread's objects in the JVM. */
export const jvmService = defineService<{
  /** Starts the JVM if need be. The pipes can be opened without blocking until `opened` is called. */
  open(session: string): Pipes;
  opened(session: string): void;
  interrupt(session: string): void;
  classpath(installed: Installed): string[];
  launcher(): Launcher;
  /** Waits for that JVM to have gone, and fails with the reason. */
  obituary(generation: number): never;
  explain(input: { installed: Installed; failure: LinkFailure }): Explanation;
}>('jvm');

export interface EntryReport {
  readonly name: string;
  readonly origin: string;
  readonly version: string | null;
  /** `null` for a folder that was not shipped, and for what is missing. */
  readonly hash: string | null;
  readonly state: 'jar' | 'folder' | 'missing';
}

export interface ClasspathReport {
  /** The feature version, such as 8 or 17; `null` where there is no Java. */
  readonly java: number | null;
  readonly entries: readonly EntryReport[];
}

export interface WhichReport {
  readonly lines: readonly string[];
  /** What the side's JVM says, if one is running: `true` if it agrees, or else where it finds the class. */
  readonly jvm: true | string | null;
}

/** What can be asked about one side's classpath. */
export interface Inspection {
  classpath(input: { snapshot: Snapshot }): ClasspathReport;
  /** Equal for sides that have the same Java and the same jars, and far cheaper than `classpath`. */
  fingerprint(input: { snapshot: Snapshot }): string;
  which(input: { snapshot: Snapshot; query: string }): WhichReport;
  conflicts(input: { snapshot: Snapshot; options: ConflictOptions }): Finding[];
}

/** Served by an executor to the driver. */
export const inspectionService = defineService<Inspection>('jvm.inspection');

export interface Incident extends Explanation {
  readonly side: string;
  readonly error: string;
  readonly classpathVersion: number;
}

/** Served by the driver to executors. */
export const supportService = defineService<{
  /** The helper's class files, in base64 by path. */
  helper(): Record<string, string>;
  remember(incident: Incident): void;
}>('jvm.support');

/** One answer, and the sides (`driver`, or an executor's id) that it holds for. */
export interface Shared<T> {
  readonly sides: readonly string[];
  readonly answer: T;
}

/** Served by the driver to the user's thread. */
export const classpathService = defineService<{
  classpath(): Shared<ClasspathReport>[];
  which(query: string): Shared<WhichReport>[];
  conflicts(options: ConflictOptions): Shared<Finding[]>[];
  why(): (Incident & { readonly isOutdated: boolean }) | null;
}>('jvm.classpath');

export const sideName = (id: string): string => (id === 'driver' ? 'the driver' : `executor ${id}`);

export const heapAdvice = (side: string): string =>
  side === 'driver'
    ? 'For a larger Java heap, start with --conf spark.driver.extraJavaOptions=-Xmx4g.'
    : "An executor's Java heap is what spark.executor.memoryOverhead has above 256m; start with a larger one.";
