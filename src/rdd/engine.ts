/** What a context and its RDDs share on the user's thread: the link to the driver, ids, and the capture of closures. */
import { capture } from '../closure/capture.ts';
import { setting } from '../config/settings.ts';
import { defaultParallelism } from '../config/sizing.ts';
import { TshellError } from '../errors/error.ts';
import type { ThreadLink } from '../net/thread-link.ts';
import { driverService } from '../plan/driver-api.ts';
import { eventService } from '../plan/events.ts';
import type { Code } from '../plan/graph.ts';
import type { Environment, UserThread } from '../plan/hosts.ts';
import type { SourcePlan } from '../plan/io.ts';
import { type Action, runAsync, runBlocking } from './action.ts';
import { checkSendable } from './arguments.ts';
import { Cleaner } from './cleaner.ts';
import { Lineage } from './lineage.ts';
import { RDD } from './rdd.ts';

export class Engine implements UserThread {
  readonly executorId = 'driver';
  readonly defaultParallelism: number;
  readonly cleaner: Cleaner;
  checkpointDir: string | undefined;
  stopped = false;
  /** Code keeps alive the broadcasts and accumulators that it names. */
  private readonly named = new WeakMap<Code, unknown[]>();
  private readonly warned = new Set<string>();
  private lastId = 0;

  constructor(
    readonly environment: Environment,
    readonly link: ThreadLink,
  ) {
    const { settings } = environment;
    this.defaultParallelism = defaultParallelism(settings);
    this.checkpointDir = setting(settings, 'checkpoint.dir');
    this.cleaner = new Cleaner(setting(settings, 'cleaner.periodicGC.interval'), (id) =>
      link.notify(driverService, 'release', id),
    );
  }

  /** RDDs, broadcasts and accumulators are numbered together. */
  nextId(): number {
    return (this.environment.firstId ?? 0) + ++this.lastId;
  }

  capture(value: unknown): Code {
    const { bytes, byName, warnings } = capture(value);
    checkSendable(
      'What this captures',
      bytes.length,
      'Put the data in a file, and read it in the tasks or join with it.',
    );
    if (byName.length) this.named.set(bytes, byName);
    this.warnOnce(warnings);
    return bytes;
  }

  warnOnce(warnings: readonly string[]): void {
    for (const text of warnings) {
      if (!this.warned.has(text)) this.link.notify(eventService, 'emit', { type: 'notice', level: 'warning', text });
      this.warned.add(text);
    }
  }

  wrap<T>(lineage: Lineage): RDD<T> {
    lineage.isPublic = true;
    return new RDD<T>(lineage);
  }

  source<T>({ label, shared, splits }: SourcePlan): RDD<T> {
    const op = { type: 'files', shared } as const;
    return this.wrap(new Lineage(this, { name: label, op, splits, parents: [], partitions: splits.length }));
  }

  run<R>(action: Action<R>): R {
    this.checkRunning();
    return runBlocking(this.link, action);
  }

  async runAsync<R>(action: Action<R>, signal?: AbortSignal): Promise<R> {
    this.checkRunning();
    return runAsync(this.link, action, signal);
  }

  checkOwns(lineages: readonly Lineage[]): void {
    if (lineages.every((lineage) => lineage.engine === this)) return;
    throw new TshellError('OTHER_CONTEXT', 'These RDDs belong to different contexts.', {
      remedy: 'Make both from one context, or move the rows across with collect() and parallelize().',
    });
  }

  private checkRunning(): void {
    if (!this.stopped) return;
    throw new TshellError('CONTEXT_STOPPED', 'This context has been stopped, so it can run nothing more.', {
      remedy: 'Start tshell again, or in a program call createContext().',
    });
  }
}
