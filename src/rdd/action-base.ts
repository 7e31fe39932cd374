import type { Action } from './action.ts';
import type { Engine } from './engine.ts';
import type { Lineage } from './lineage.ts';

/** What an action gives: its value, or under `rdd.async` a promise of it. */
export type Result<R, Async extends boolean> = Async extends true ? Promise<R> : R;

export type Cancel = AbortSignal | { readonly signal?: AbortSignal };

/** The signal that `rdd.async` takes last. Generic actions declare it, since a mapped type would lose their parameters. */
export type Last<Async extends boolean> = Async extends true ? [cancel?: Cancel] : [];

declare const ROW: unique symbol;

/** Anything that has rows of type `T`. As the type of `this`, it keeps a method to pairs or to numbers. */
export interface Rows<T> {
  readonly [ROW]: T;
}

const LINEAGE = Symbol('lineage');

/** The root of the classes that make up an RDD. Each adds one family of methods. */
export class ActionBase<T, Async extends boolean> implements Rows<T> {
  declare readonly [ROW]: T;
  /** @internal */
  readonly [LINEAGE]: Lineage;
  readonly #async: { readonly signal?: AbortSignal } | undefined;

  /** @internal */
  constructor(lineage: Lineage, async?: { readonly signal?: AbortSignal }) {
    this[LINEAGE] = lineage;
    this.#async = async;
  }

  /** @internal */
  protected get lineage(): Lineage {
    return this[LINEAGE];
  }

  /** @internal */
  protected get engine(): Engine {
    return this.lineage.engine;
  }

  /** @internal */
  protected get isAsync(): boolean {
    return this.#async !== undefined;
  }

  /** @internal */
  protected run<R>(action: Action<R>): Result<R, Async> {
    const result = this.#async ? this.engine.runAsync(action, this.#async.signal) : this.engine.run(action);
    return result as Result<R, Async>;
  }
}

export function isRdd(value: unknown): value is ActionBase<unknown, boolean> {
  return value instanceof ActionBase;
}

export function lineageOf(rdd: Rows<unknown>): Lineage {
  return (rdd as ActionBase<unknown, boolean>)[LINEAGE];
}
