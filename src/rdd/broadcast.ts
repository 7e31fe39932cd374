import { inspect } from 'node:util';
import { travelByName } from '../codec/travel.ts';
import { driverService } from '../plan/driver-api.ts';
import type { Code } from '../plan/graph.ts';
import { BROADCAST, destroyedBroadcast } from '../plan/shared-values.ts';
import type { Engine } from './engine.ts';

/** A large read-only value. It reaches each executor once, where a captured variable is copied for every task. */
export class Broadcast<T> {
  readonly id: number;
  readonly #engine: Engine;
  /** The code keeps alive the broadcasts that the value names. */
  #held: { readonly value: T; readonly bytes: Code } | undefined;

  /** @internal */
  constructor(engine: Engine, value: T) {
    const bytes = engine.capture(value);
    this.id = engine.nextId();
    this.#engine = engine;
    this.#held = { value, bytes };
    engine.link.notify(driverService, 'broadcast', { id: this.id, bytes });
    engine.cleaner.watch(this, this.id);
    travelByName(this, { kind: BROADCAST, name: this.id });
  }

  /** The value, here and in tasks. Tasks see it as it was when it was broadcast. */
  get value(): T {
    if (this.#held) return this.#held.value;
    throw destroyedBroadcast(this.id);
  }

  /** Frees it everywhere now. It also goes by itself once nothing reaches it. */
  destroy(): void {
    this.#held = undefined;
    this.#engine.link.notify(driverService, 'release', this.id);
  }

  /** @internal */
  [inspect.custom](): string {
    return `Broadcast(#${this.id})`;
  }
}
