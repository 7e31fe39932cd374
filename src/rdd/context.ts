import { inspect } from 'node:util';
import { staysHome } from '../codec/travel.ts';
import { listSettings, setting } from '../config/settings.ts';
import { codeOf } from '../errors/error.ts';
import type { ThreadLink } from '../net/thread-link.ts';
import { current } from '../plan/current.ts';
import { driverService } from '../plan/driver-api.ts';
import type { ExecutorInfo } from '../plan/events.ts';
import type { Environment } from '../plan/hosts.ts';
import type { Merge } from '../plan/shared-values.ts';
import { localPagesService } from '../plan/web-api.ts';
import { Accumulator, AccumulatorInbox } from './accumulator.ts';
import { type Action, ask } from './action.ts';
import type { Rows } from './action-base.ts';
import { badArgument, checkCount, checkRdd } from './arguments.ts';
import { Broadcast } from './broadcast.ts';
import { rangeOf, slicesOf } from './collections.ts';
import { Conf } from './conf.ts';
import { Dependencies } from './dependencies.ts';
import { Engine } from './engine.ts';
import { Fs } from './fs.ts';
import { collectRows } from './jobs.ts';
import type { RDD } from './rdd.ts';
import { unionOf, userStep } from './steps.ts';
import type { Value } from './transformations.ts';

function* onEachExecutor<R>(engine: Engine, fn: unknown): Action<R[]> {
  const executors = yield* ask(driverService, 'waitForExecutors', { count: 1 });
  const calls = userStep(slicesOf(engine, executors, executors.length), 'map', fn, {}, 'onExecutors');
  return yield* collectRows<R>(calls, 'onExecutors', { executors: executors.map(({ id }) => id) });
}

/** `sc`: one application, from which RDDs are made. */
export class Context extends Dependencies {
  /** Files on any file system: `ls`, `du`, `cat`, `put`, `get`, `mkdir` and `rm`. */
  readonly fs: Fs;
  readonly #inbox: AccumulatorInbox;
  readonly #onStop: (() => void) | undefined;
  /** Kept when the context stops. */
  #lastApplication: { id: string; uiUrl: string | null } | undefined;

  /** @internal */
  constructor(environment: Environment, link: ThreadLink, onStop?: () => void) {
    super(new Engine(environment, link));
    this.fs = new Fs(this.engine);
    this.#inbox = new AccumulatorInbox(this.engine);
    this.#onStop = onStop;
    current.threads.push(this.engine);
  }

  /**
   * An RDD of these items, in `numSlices` partitions. They are copied now.
   * @example sc.parallelize([1, 2, 3, 4], 2).glom().collect() // [[1, 2], [3, 4]]
   */
  parallelize<T extends Value>(items: Iterable<T>, numSlices: number = this.defaultParallelism): RDD<T> {
    return this.engine.wrap(slicesOf(this.engine, items, numSlices));
  }

  /**
   * The numbers from `start` up to but not including `end`; `range(end)` starts at 0. Executors make them.
   * @example sc.range(10, 0, -3).collect() // [10, 7, 4, 1]
   */
  range(start: number, end: number, step?: number, numSlices?: number): RDD<number>;
  range(end: number): RDD<number>;
  range(first: number, second?: number, step = 1, numSlices: number = this.defaultParallelism): RDD<number> {
    const [start, end] = second === undefined || second === null ? [0, first] : [first, second];
    return this.engine.wrap(rangeOf(this.engine, start, end, step, numSlices));
  }

  /**
   * An RDD with no partitions.
   * @example sc.emptyRDD().count() // 0
   */
  emptyRDD<T = never>(): RDD<T> {
    return this.union<T>([]);
  }

  /**
   * The partitions of all these RDDs, in turn.
   * @example sc.union([sc.range(1), sc.range(2)]).collect() // [0, 0, 1]
   */
  union<T>(rdds: readonly Rows<T>[]): RDD<T> {
    if (!Array.isArray(rdds)) throw badArgument('union', 'an array of RDDs', rdds);
    const parents = rdds.map((rdd) => checkRdd('union', rdd));
    return this.engine.wrap(unionOf(this.engine, parents));
  }

  /**
   * Sends a large value to each executor once. Read it through `.value`.
   * @example const names = sc.broadcast(['a', 'b']); sc.range(2).map(i => names.value[i]).collect() // ['a', 'b']
   */
  broadcast<T>(value: T): Broadcast<T> {
    return new Broadcast(this.engine, value);
  }

  /**
   * A total that tasks `add` to. `merge` joins two totals, and is `+` unless given.
   * @example const sum = sc.accumulator(0); sc.range(5).foreach(n => sum.add(n)); sum.value // 10
   */
  accumulator(zero: number, merge?: Merge<number>): Accumulator<number>;
  accumulator<T>(zero: T, merge?: Merge<T>): Accumulator<T>;
  accumulator<T>(zero: T, merge?: Merge<T>): Accumulator<T> {
    return new Accumulator(this.engine, this.#inbox, zero, merge);
  }

  /**
   * Sets the folder that `rdd.checkpoint()` writes under. Checkpoints stay there until you remove them.
   * @example sc.setCheckpointDir('checkpoints')
   */
  setCheckpointDir(path: string): void {
    if (typeof path !== 'string' || !path) throw badArgument('setCheckpointDir', 'a path', path);
    this.engine.checkpointDir = path;
  }

  /** Partitions when a call names none. */
  get defaultParallelism(): number {
    return this.engine.defaultParallelism;
  }

  /** YARN's id for this application, or `local-…`. Waits until there is one. */
  get applicationId(): string {
    return this.#identity().id;
  }

  /** The application's web pages: through YARN's proxy, or else on this machine, where asking starts their server. */
  get uiUrl(): string | null {
    const { uiUrl } = this.#identity();
    if (uiUrl || this.#lastApplication || !setting(this.engine.environment.settings, 'ui.enabled')) return uiUrl;
    return this.engine.link.callSync(localPagesService, 'open', undefined);
  }

  /** `yarn`, or `local[K]`. */
  get master(): string {
    return setting(this.engine.environment.settings, 'master').text;
  }

  /** The settings in force. `conf.get(name)` also takes the `spark.` and `tshell.` spellings. */
  get conf(): ReadonlyMap<string, string> {
    const rows = listSettings(this.engine.environment.settings);
    return new Conf(rows.flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]])));
  }

  /**
   * The executors that are running now.
   * @example sc.executors().map(e => e.host)
   */
  executors(): ExecutorInfo[] {
    return this.engine.run(ask(driverService, 'executors', undefined));
  }

  /**
   * Asks for this many executors in all. Surplus ones go once they are idle.
   * @example sc.requestExecutors(2)
   */
  requestExecutors(total: number): void {
    this.engine.run(
      ask(driverService, 'requestExecutors', checkCount('requestExecutors', 'the total', total, 0, 100_000)),
    );
  }

  /**
   * Waits until there are `count` executors, or as many as were asked for, and gives them.
   * @example sc.waitForExecutors(1)
   */
  waitForExecutors(count?: number, timeoutMs?: number): ExecutorInfo[] {
    if (count !== undefined) checkCount('waitForExecutors', 'the count', count);
    if (timeoutMs !== undefined) checkCount('waitForExecutors', 'the time-out', timeoutMs, 0, 2 ** 31 - 1);
    return this.engine.run(ask(driverService, 'waitForExecutors', { count, timeoutMs }));
  }

  /**
   * Calls `fn` once on each running executor, and gives the results in the order of `executors()`.
   * @example sc.onExecutors(() => process.pid)
   */
  onExecutors<R>(fn: (executor: ExecutorInfo) => Promise<R> | R): R[] {
    return this.engine.run(onEachExecutor<R>(this.engine, fn));
  }

  /**
   * Ends the application, and returns when nothing of it is left.
   * @example sc.stop()
   */
  stop(): void {
    this.end('succeeded');
  }

  /** @internal */
  end(outcome: 'succeeded' | 'failed'): void {
    const { engine } = this;
    if (engine.stopped) return;
    engine.stopped = true;
    engine.cleaner.stop();
    current.threads = current.threads.filter((thread) => thread !== engine);
    try {
      engine.link.callSync(driverService, 'stop', { outcome });
      const { applicationId } = engine.link.callSync(driverService, 'status', undefined);
      if (applicationId) this.#lastApplication = this.#identity();
    } catch (error) {
      if (codeOf(error) !== 'LINK_CLOSED') throw error;
    } finally {
      this.#onStop?.();
    }
  }

  /** @internal */
  [inspect.custom](): string {
    return `Context(${this.master})`;
  }

  #identity(): { id: string; uiUrl: string | null } {
    return this.#lastApplication ?? this.engine.link.callSync(driverService, 'application', undefined);
  }
}

staysHome(Context.prototype, {
  what: 'the context',
  advice: 'Only the driver can use sc. Read what you need from it into a variable first, and capture that.',
});
