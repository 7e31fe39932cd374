/** Where executors come from. The driver sees local processes and YARN containers through this one interface. */
import type { Address } from '../net/channel.ts';
import type { Rpc } from '../net/rpc.ts';
import type { Location } from '../storage/file-system.ts';

/** An executor that is listening and has not met the driver yet. */
export interface ExecutorOffer {
  /** Unique in the application: `1`, `2`, … */
  readonly id: string;
  /** Where the other executors fetch its blocks. `host` is the node's name as HDFS and YARN report it. */
  readonly address: Address;
  readonly containerId: string | null;
  connect(): Promise<Rpc>;
}

export interface ExecutorExit {
  readonly id: string;
  /** Completes "Executor 2 was lost: …". */
  readonly reason: string;
  readonly remedy?: string;
  /** False for preemption, a lost node or a release; those count against no task. */
  readonly causedByApp: boolean;
}

export interface BackendListener {
  /** The step under way, until executors arrive. Fields left out keep their value. `scratch` is a folder that every node can reach and that goes with the application. */
  progress(update: {
    detail?: string;
    applicationId?: string;
    queue?: string;
    uiUrl?: string;
    scratch?: Location;
  }): void;
  warning(text: string): void;
  executorOffered(offer: ExecutorOffer): void;
  executorExited(exit: ExecutorExit): void;
  /** No executor will come any more. Waiting jobs, and later ones, fail with this error. */
  failed(error: Error): void;
}

export interface Backend {
  /** Returns at once, and keeps `executors` running from then on, replacing those that exit. */
  start(executors: number, listener: BackendListener): void;
  /** Changes the number to keep. The driver removes any surplus itself, through `killExecutor`. */
  requestExecutors(total: number): void;
  /** Ends an executor that is surplus or does not answer. It is replaced if that leaves too few. */
  killExecutor(id: string): void;
  /** Places no more executors on this one's node, if there is another. */
  excludeNodeOf?(id: string): void;
  /** Ends the application, at any point after `start`, and resolves when nothing of it is left. */
  stop(outcome: 'succeeded' | 'failed'): Promise<void>;
}
