import type { Engine } from './engine.ts';

/** The root of the classes that make up `sc`. Each adds one family of methods. */
export class ContextBase {
  readonly #engine: Engine;

  /** @internal */
  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** @internal */
  protected get engine(): Engine {
    return this.#engine;
  }
}
