/** Broadcasts and accumulators, as a task sees them. */
import { revive } from '../../closure/revive.ts';
import { encodeRows } from '../../codec/rows.ts';
import { registerReviver } from '../../codec/travel.ts';
import { TshellError } from '../../errors/error.ts';
import type { ThreadLink } from '../../net/thread-link.ts';
import type { AccumulatorUpdate } from '../../plan/driver-api.ts';
import {
  ACCUMULATOR,
  type AccumulatorName,
  BROADCAST,
  destroyedBroadcast,
  type Merge,
  plus,
} from '../../plan/shared-values.ts';
import { slotService } from '../thread-api.ts';

const NOTHING = Symbol('nothing');

/** Fetched when it is first read, and then shared by this thread's tasks. */
class TaskBroadcast {
  #value: unknown = NOTHING;
  readonly #link: ThreadLink;

  constructor(
    readonly id: number,
    link: ThreadLink,
  ) {
    this.#link = link;
  }

  get value(): unknown {
    if (this.#value !== NOTHING) return this.#value;
    const bytes = this.#link.callSync(slotService, 'broadcast', this.id);
    if (!bytes) throw destroyedBroadcast(this.id);
    this.#value = revive(bytes);
    return this.#value;
  }
}

class TaskAccumulator {
  #total: unknown = NOTHING;
  #merge: Merge<unknown> = plus;
  readonly #name: AccumulatorName;
  readonly #touched: Set<TaskAccumulator>;

  constructor(name: AccumulatorName, touched: Set<TaskAccumulator>) {
    this.#name = name;
    this.#touched = touched;
  }

  add(value: unknown): void {
    if (this.#total !== NOTHING) {
      this.#total = this.#merge(this.#total, value);
      return;
    }
    const zero = revive(this.#name.zero);
    if (this.#name.merge) this.#merge = revive(this.#name.merge) as Merge<unknown>;
    // A start such as 10 must count once, on the driver. An object is needed here too, to be merged into.
    this.#total = Object(zero) === zero ? this.#merge(zero, value) : value;
    this.#touched.add(this);
  }

  get value(): never {
    throw new TshellError('BAD_ROW', 'A task can add to an accumulator, but cannot read its value.', {
      remedy: 'Read it on the driver after the job, and capture that number.',
    });
  }

  /** Gives this task's total and starts afresh. */
  static take(accumulator: TaskAccumulator): { id: number; total: unknown } {
    const total = accumulator.#total;
    accumulator.#total = NOTHING;
    return { id: accumulator.#name.id, total };
  }
}

export class SharedValues {
  private readonly broadcasts = new Map<number, TaskBroadcast>();
  private readonly touched = new Set<TaskAccumulator>();

  constructor(link: ThreadLink) {
    registerReviver(BROADCAST, (id: number) => {
      const broadcast = this.broadcasts.get(id) ?? new TaskBroadcast(id, link);
      this.broadcasts.set(id, broadcast);
      return broadcast;
    });
    registerReviver(ACCUMULATOR, (name: AccumulatorName) => new TaskAccumulator(name, this.touched));
  }

  dropBroadcast(id: number): void {
    this.broadcasts.delete(id);
  }

  /** Forgets what has been added since the last call. */
  reset(): { id: number; total: unknown }[] {
    const totals = [...this.touched].map(TaskAccumulator.take);
    this.touched.clear();
    return totals;
  }

  takeUpdates(): AccumulatorUpdate[] {
    return this.reset().map(({ id, total }) => ({ id, bytes: encodeRows([total]) }));
  }
}
