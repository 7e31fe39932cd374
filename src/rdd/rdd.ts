import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import { staysHome } from '../codec/travel.ts';
import { TshellError } from '../errors/error.ts';
import type { StorageLevel } from '../plan/graph.ts';
import type { Action } from './action.ts';
import { ActionBase } from './action-base.ts';
import { badArgument } from './arguments.ts';
import { type AsyncActions, asyncActions } from './async-actions.ts';
import { Joins } from './joins.ts';
import type { Recipe } from './lineage.ts';
import { lineageText } from './lineage-text.ts';
import { saveObjects } from './saves.ts';
import { planObjectParts } from './sources.ts';

/** Ours, and Spark's for the same. */
type LevelName = StorageLevel | 'MEMORY_ONLY' | 'DISK_ONLY' | 'MEMORY_AND_DISK';

const LEVELS: Record<LevelName, StorageLevel> = {
  memory: 'memory',
  disk: 'disk',
  both: 'both',
  MEMORY_ONLY: 'memory',
  DISK_ONLY: 'disk',
  MEMORY_AND_DISK: 'both',
};

/**
 * A collection of rows, cut into partitions that executors compute. It is a recipe: transformations return a new one and
 * run nothing, and an action runs a job. This class adds what keeps rows between jobs; the operators are in its bases.
 */
export class RDD<T> extends Joins<T> implements Iterable<T> {
  /**
   * The actions, returning promises, so that jobs run side by side. Each takes an AbortSignal last.
   * @example await Promise.all([sc.range(5).async.count(), sc.range(5).async.sum()]) // [5, 10]
   */
  get async(): AsyncActions<T> {
    return asyncActions(this.lineage);
  }

  [Symbol.iterator](): Iterator<T> {
    return this.toLocalIterator();
  }

  /**
   * Keeps the partitions on the executors once a job has computed them: in memory, and on disk what does not fit.
   * @example sc.range(10).cache().count() // 10
   */
  cache(): this {
    return this.persist(this.lineage.level);
  }

  /**
   * As `cache`, in `'memory'` only (what does not fit is computed again), on `'disk'` only, or in `'both'`.
   * @example sc.range(10).persist('disk').getStorageLevel() // 'disk'
   */
  persist(level: LevelName = 'both'): this {
    if (!Object.hasOwn(LEVELS, level)) throw badArgument('persist', "'memory', 'disk' or 'both'", level);
    const current = this.lineage.level;
    if (current && current !== LEVELS[level]) {
      throw new TshellError('BAD_ARGUMENT', `This RDD is already kept in '${current}'.`, {
        remedy: 'Call unpersist() first.',
      });
    }
    this.lineage.setLevel(LEVELS[level]);
    return this;
  }

  /**
   * Frees the cached partitions now. They also go by themselves once no variable reaches the RDD.
   * @example sc.range(10).cache().unpersist().getStorageLevel() // null
   */
  unpersist(): this {
    this.lineage.setLevel(undefined);
    return this;
  }

  /**
   * Where this RDD is kept, or `null`.
   * @example sc.range(10).cache().getStorageLevel() // 'both'
   */
  getStorageLevel(): StorageLevel | null {
    return this.lineage.level ?? null;
  }

  /**
   * Has the next action save this RDD in the checkpoint folder, and cuts its lineage there.
   * @example sc.setCheckpointDir('checkpoints'); sc.range(10).checkpoint().count() // 10
   */
  checkpoint(): this {
    const { lineage, engine } = this;
    const folder = engine.checkpointDir;
    if (!folder) {
      throw new TshellError('NO_CHECKPOINT_DIR', 'There is no folder for checkpoints.', {
        remedy: "Call sc.setCheckpointDir('hdfs:///some/folder') first.",
      });
    }
    if (lineage.checkpoint) return this;
    const state: { path?: string } = {};
    const through = lineage.derive('checkpoint', { type: 'union' });
    function* run(): Action<Recipe> {
      const path = `${folder?.replace(/\/+$/, '')}/rdd-${lineage.id}-${randomUUID()}`;
      yield* saveObjects(through, path);
      const { shared, splits } = yield* planObjectParts(path);
      state.path ??= path;
      return { op: { type: 'files', shared }, splits, parents: [] };
    }
    lineage.checkpoint = state;
    if (lineage.partitions) lineage.preparations.push({ run, through });
    return this;
  }

  /**
   * Whether the checkpoint has been written.
   * @example sc.range(10).isCheckpointed() // false
   */
  isCheckpointed(): boolean {
    return this.getCheckpointFile() !== null;
  }

  /**
   * The checkpoint's folder, which `sc.objectFile` can read, or `null`.
   * @example sc.range(10).getCheckpointFile() // null
   */
  getCheckpointFile(): string | null {
    return this.lineage.checkpoint?.path ?? null;
  }

  /**
   * The number of partitions, and so of tasks in a stage.
   * @example sc.range(0, 10, 1, 4).getNumPartitions() // 4
   */
  getNumPartitions(): number {
    return this.lineage.partitions;
  }

  /**
   * The RDD's number, as its lineage shows it.
   * @example sc.range(10).id()
   */
  id(): number {
    return this.lineage.id;
  }

  /**
   * Gives the RDD a name to show in its lineage.
   * @example sc.range(10).setName('digits').name() // 'digits'
   */
  setName(name: string): this {
    this.lineage.label = String(name);
    return this;
  }

  /**
   * The name from `setName`, or `null`.
   * @example sc.range(10).name() // null
   */
  name(): string | null {
    return this.lineage.label ?? null;
  }

  /**
   * The lineage, with each step's partitions, and where it shuffles. Runs nothing.
   * @example sc.range(10).map(n => [n % 2, n]).groupByKey().toDebugString()
   */
  toDebugString(): string {
    return lineageText(this.lineage);
  }

  /** @internal */
  [inspect.custom](): string {
    const { name, id, partitions } = this.lineage;
    return `RDD(${name} #${id}, ${partitions} ${partitions === 1 ? 'partition' : 'partitions'})`;
  }
}

staysHome(ActionBase.prototype, {
  what: 'an RDD',
  advice: 'Tasks cannot run jobs. Use join or cartesian, or collect() a small RDD first and capture the array.',
});
