import { inspect } from 'node:util';
import { decodeRows } from '../codec/rows.ts';
import { travelByName } from '../codec/travel.ts';
import { accumulatorService } from '../plan/driver-api.ts';
import { ACCUMULATOR, type AccumulatorName, type Merge, plus } from '../plan/shared-values.ts';
import { badArgument, checkMerger } from './arguments.ts';
import type { Engine } from './engine.ts';

/** Tasks' totals that have arrived and are not merged yet. The user's merge runs only when the value is read. */
export class AccumulatorInbox {
  private readonly queues = new Map<number, WeakRef<Uint8Array[]>>();
  private readonly registry = new FinalizationRegistry<number>((id) => this.queues.delete(id));

  constructor({ link }: Engine) {
    link.serve(accumulatorService, {
      add: (updates) => {
        for (const { id, bytes } of updates) this.queues.get(id)?.deref()?.push(bytes);
      },
    });
  }

  open(id: number): Uint8Array[] {
    const queue: Uint8Array[] = [];
    this.queues.set(id, new WeakRef(queue));
    this.registry.register(queue, id);
    return queue;
  }
}

/** A total that tasks add to and the driver reads. A partition counts once, however often its task is tried. */
export class Accumulator<T> {
  readonly #merge: Merge<T>;
  readonly #arrived: Uint8Array[];
  #total: T;

  /** @internal */
  constructor(engine: Engine, inbox: AccumulatorInbox, zero: T, merge?: Merge<T>) {
    if (merge === undefined && !['number', 'bigint', 'string'].includes(typeof zero)) {
      throw badArgument('accumulator', 'a number', zero, 'Pass a function that merges two values as well.');
    }
    const name: AccumulatorName = {
      id: engine.nextId(),
      zero: engine.capture(zero),
      merge: merge && engine.capture(checkMerger('accumulator', merge)),
    };
    this.#merge = merge ?? (plus as Merge<T>);
    this.#arrived = inbox.open(name.id);
    this.#total = zero;
    travelByName(this, { kind: ACCUMULATOR, name });
  }

  /** Adds to the total, in a task or here. */
  add(value: T): void {
    this.#total = this.#merge(this.value, value);
  }

  /** The total of the tasks that have finished. Only the driver can read it, or set it. */
  get value(): T {
    for (const bytes of this.#arrived.splice(0)) this.#total = this.#merge(this.#total, decodeRows(bytes)[0] as T);
    return this.#total;
  }

  set value(total: T) {
    this.#arrived.length = 0;
    this.#total = total;
  }

  /** @internal */
  [inspect.custom](): string {
    return `Accumulator(${inspect(this.value)})`;
  }
}
