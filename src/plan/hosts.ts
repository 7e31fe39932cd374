/**
 * What the driver, an executor and a task thread offer to the parts that plug into them (files, formats, dependencies).
 *
 *     user's code ──link──▶ driver ◀──TLS──▶ executor ◀──link── task thread
 *
 * A part serves its own Rpc services on these connections. A task thread's call goes to its executor if that serves it,
 * and otherwise on to the driver.
 */
import type { PortRange } from '../config/key.ts';
import type { Settings } from '../config/settings.ts';
import type { Rpc } from '../net/rpc.ts';
import type { ThreadLink } from '../net/thread-link.ts';
import type { DriverEvent, ExecutorInfo } from './events.ts';
import type { SinkPlan } from './io.ts';

/** What every thread of an application knows. Plain data. */
export interface Environment {
  readonly settings: Settings;
  /** The client's working folder, against which relative local paths resolve. */
  readonly cwd: string;
  /** Where several threads share a driver, this one's RDDs, broadcasts and accumulators are numbered from here. */
  readonly firstId?: number;
  /** The client's Hadoop configuration, variables expanded, and the user it acts as. Absent where none was found. */
  readonly hadoop?: {
    readonly dir: string;
    readonly conf: Readonly<Record<string, string>>;
    readonly user: string;
    readonly proxyUser?: string;
  };
}

export interface ConnectedExecutor {
  readonly info: ExecutorInfo;
  readonly rpc: Rpc;
}

export interface DriverHost {
  readonly environment: Environment;
  /** A private scratch folder, removed when the driver stops. */
  readonly workDir: string;
  /** The link to the thread that runs the user's code. */
  readonly client: Rpc;
  emit(event: DriverEvent): void;
  executors(): ConnectedExecutor[];
  /** Cached partitions and shuffle output that later jobs will reuse, with the dependencies they were computed with. */
  retained(): { kind: 'cache' | 'shuffle'; rddId: number; name: string; dependencyVersion: number }[];
  /** Called for each executor as it connects, before its first task. */
  onExecutor(listener: (executor: ConnectedExecutor) => void): void;
  /** Called as each job ends, however it ends, before its caller is told. */
  onJobEnd(listener: (job: { sink?: SinkPlan; succeeded: boolean }) => void | Promise<void>): void;
  onStop(cleanUp: () => void | Promise<void>): void;
}

export interface ExecutorHost {
  readonly environment: Environment;
  readonly info: ExecutorInfo;
  /** A private scratch folder, removed when the executor ends. */
  readonly workDir: string;
  readonly driver: Rpc;
  /** Called for each task thread as it starts. A thread is replaced when its task is cancelled or runs out of heap. */
  onTaskThread(listener: (link: Rpc) => void): void;
  /** Runs on every orderly way out, and may have only milliseconds. */
  onExit(cleanUp: () => void): void;
}

/** A thread that runs users' functions: a task thread, or the one with the cells or the user's program. */
export interface UserThread {
  readonly environment: Environment;
  /** To the executor from a task thread, and to the driver from the other. */
  readonly link: ThreadLink;
  /** `driver` on the user's machine. */
  readonly executorId: string;
}

/** The first line on a local executor's stdin, as JSON. It answers with its port on descriptor 3. */
export interface LocalExecutorOptions {
  readonly id: string;
  readonly cores: number;
  readonly localDirs: readonly string[];
  readonly log: string;
  readonly ports: PortRange;
  /** In hex. */
  readonly secret: string;
}
