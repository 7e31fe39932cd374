import type { Engine } from './engine.ts';

export class Fs {
  constructor(readonly engine: Engine) {}
}
