import { TshellError } from '../../errors/error.ts';
import type { ThreadLink } from '../../net/thread-link.ts';
import type { BlockKind, StagePlan, Stored, Task } from '../../plan/executor-api.ts';
import type { Graph } from '../../plan/graph.ts';
import type { UserThread } from '../../plan/hosts.ts';
import { Workspace } from '../spill/workspace.ts';
import type { TaskThreadData } from '../thread-api.ts';
import { fromAsync, type Stream } from './stream.ts';

export interface LostInput {
  readonly kind: BlockKind;
  readonly rddId: number;
  readonly executorId: string;
  readonly taskIds: readonly number[];
}

/** What the operators of one running task share. */
export class TaskRun {
  readonly link: ThreadLink;
  readonly workspace: Workspace;
  /** The task's `splits` and `cached`, for look-up. */
  readonly splits: ReadonlyMap<string, unknown>;
  readonly cachePlaces: ReadonlyMap<string, Stored>;
  /** The partitions that it has cached in full. */
  readonly cached: [rddId: number, partition: number][] = [];
  /** By `partitionKey`, those that it has begun to cache. */
  readonly caching = new Set<string>();
  /** Sources that were left early and are still closing. */
  readonly closing: Promise<unknown>[] = [];
  lost: LostInput | undefined;
  /** An error that passed through the user's code, which may have caught it. The task fails all the same. */
  failure: { readonly error: unknown } | undefined;

  constructor(
    readonly task: Task,
    readonly plan: StagePlan,
    readonly graph: Graph,
    readonly thread: UserThread,
    readonly data: TaskThreadData,
  ) {
    this.link = thread.link;
    this.splits = new Map(task.splits);
    this.cachePlaces = new Map(task.cached);
    this.workspace = new Workspace({ dir: data.spillDir, budgetBytes: data.budgetBytes });
  }

  get isKilled(): boolean {
    return Atomics.load(this.data.killed, 0) === this.task.id;
  }

  checkAlive(): void {
    if (this.isKilled) throw new TshellError('INTERRUPTED', 'The task was cancelled.');
  }

  stream<B>(source: AsyncIterable<B>): Stream<B> {
    return fromAsync(source, (closing) => this.closing.push(closing.catch(() => {})));
  }

  /** Runs a read of other tasks' blocks. If it fails, they are to blame and this task is not. */
  reading<R>(input: LostInput, read: () => R): R {
    try {
      return read();
    } catch (cause) {
      this.lost ??= input;
      const what = input.kind === 'cache' ? 'a cached partition' : 'shuffle output';
      throw new TshellError(
        'FETCH_FAILED',
        `Cannot read ${what} from executor ${input.executorId}: ${(cause as Error).message}`,
        {
          remedy: 'Check that the nodes can reach one another, and that their local disks are sound.',
        },
      );
    }
  }
}
