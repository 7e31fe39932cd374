/** A stage's generated loops, as the pipeline calls them. */
import { generatedLoop } from '../generated.ts';
import { blame } from './blame.ts';
import { type LoopSpec, loopSource } from './loop-source.ts';
import { Wait, wait } from './stream.ts';

/** What the function of step `step` gave for `row`, or what is left of that, and no loop has dealt with yet. */
export interface Unfinished {
  readonly step: number;
  readonly row: unknown;
  readonly result: unknown;
}

/** Where a plain loop stopped: within the batch's row `index`, at one step and inside the flatMaps before it. */
export interface Pause {
  readonly index: number;
  /** The last step first. */
  readonly unfinished: readonly Unfinished[];
}

export type PlainLoop = (batch: unknown, first: number, run: object) => boolean | Pause;
export type Loop = (batch: unknown, first: number, run: object) => Generator<unknown, boolean, void>;

export function loopFor(spec: LoopSpec, functions: readonly unknown[]): Loop | PlainLoop {
  const { shape, steps, tail, firstStep, isPlain, hasStart, hasUntil } = spec;
  const input = typeof shape === 'string' ? shape : shape.row.join('\0');
  const kind = [input, steps, tail, firstStep, isPlain, hasStart, hasUntil].join('\0');
  return generatedLoop(kind, functions, () => loopSource(spec), [blame, wait, Wait]);
}
