/** A source of batches and the row-at-a-time steps after it, run as one generated loop. */
import { runInThisContext } from 'node:vm';
import { TshellError } from '../../errors/error.ts';
import { GENERATED } from '../../errors/frames.ts';
import type { PairBatch } from '../spill/pairs.ts';
import { Batcher } from './batcher.ts';
import { badRow, blame, preview } from './blame.ts';
import { loopSource, type Shape, type StepKind, type Tail } from './loop-source.ts';
import { type Batch, Span, type Stream, Wait, type Work, wait } from './stream.ts';
import type { TaskRun } from './task-run.ts';

export type RowFunction = (row: never) => unknown;

export interface LoopStep {
  readonly kind: StepKind;
  /** The method that the user called, for errors. */
  readonly name: string;
  readonly fn?: RowFunction;
}

export interface Fold<A> {
  /** Without one, the first row is the start. */
  readonly start?: [A];
  readonly add: (total: A, row: never, value: never) => A;
  /** Ends the reading early. */
  readonly until?: (total: A) => boolean;
  /** The name of the operator that needs pairs; `add` then gets key and value apart. */
  readonly pairsFor?: string;
}

/** What the generated code sees as `run`. */
class LoopState {
  readonly out = new Batcher();
  readonly functions: unknown[];
  readonly until: unknown;
  total: unknown;
  isEmpty: boolean;

  constructor(
    private readonly task: TaskRun,
    private readonly steps: readonly LoopStep[],
    private readonly tailName: string,
    fold?: Partial<Record<'add' | 'until', unknown>> & { readonly start?: [unknown] },
  ) {
    this.functions = [...steps.map((step) => step.fn), fold?.add];
    this.until = fold?.until;
    this.total = fold?.start?.[0];
    this.isEmpty = !fold?.start;
  }

  notAPair(n: number, row: unknown): Error {
    const remedy = 'Make pairs first, with map(x => [key, value]) or keyBy(fn).';
    return badRow(this.steps[n]?.name ?? this.tailName, '[key, value] pairs', row, remedy);
  }

  iterate(n: number, rows: Partial<Iterable<unknown> & AsyncIterable<unknown>> | null | undefined): Iterable<unknown> {
    if (rows?.[Symbol.iterator]) return rows as Iterable<unknown>;
    if (rows?.[Symbol.asyncIterator]) return this.task.stream(rows as AsyncIterable<unknown>);
    const remedy = 'Return an array, [] for no rows, or use a generator function.';
    throw new TshellError(
      'BAD_ROW',
      `The function given to ${this.steps[n].name} returned ${preview(rows)}, which is not iterable.`,
      { remedy },
    );
  }
}

type Loop = (batch: Batch, run: LoopState) => Generator<unknown, boolean, void>;

/** A deeper loop gains nothing, and V8 stops optimising very long functions. */
const MAX_STEPS = 24;
const KEPT_LOOPS = 200;

/** By shape and by the functions' text: the same code again finds its loop already hot, and other code never shares one. */
const loops = new Map<string, Loop>();
let compiled = 0;

function loopFor(shape: Shape, steps: readonly LoopStep[], tail: Tail, run: LoopState): Loop {
  const kinds = steps.map((step) => step.kind);
  const texts = run.functions.map((fn) => fn && Function.prototype.toString.call(fn));
  const key = [shape, tail, ...kinds, ...texts].join('\0');
  let loop = loops.get(key);
  // V8 shares compiled code, and what it has learnt about it, between equal sources; the number keeps them apart.
  loop ??= runInThisContext(`${loopSource({ shape, steps: kinds, tail })} // ${++compiled}`, `${GENERATED}loop`)(
    blame,
    wait,
    Wait,
  ) as Loop;
  loops.delete(key);
  loops.set(key, loop);
  if (loops.size > KEPT_LOOPS) loops.delete(loops.keys().next().value as string);
  return loop;
}

export class Pipeline {
  constructor(
    private readonly task: TaskRun,
    private readonly source: Stream,
    private readonly steps: readonly LoopStep[] = [],
  ) {}

  add(step: LoopStep): Pipeline {
    if (this.steps.length >= MAX_STEPS) return new Pipeline(this.task, this.rows(), [step]);
    return new Pipeline(this.task, this.source, [...this.steps, step]);
  }

  *rows(): Stream<unknown[]> {
    const run = new LoopState(this.task, this.steps, '');
    yield* this.drive('rows', run) as Stream<unknown[]>;
    if (!run.out.isEmpty) yield run.out.takeRows();
  }

  *pairs(name: string): Stream<PairBatch> {
    const run = new LoopState(this.task, this.steps, name);
    yield* this.drive('pairs', run) as Stream<PairBatch>;
    if (!run.out.isEmpty) yield run.out.takePairs();
  }

  /** Gives no total where there was neither a start nor a row. */
  *fold<A>(fold: Fold<A>): Work<[] | [A]> {
    const run = new LoopState(this.task, this.steps, fold.pairsFor ?? '', fold);
    yield* this.drive(fold.pairsFor ? 'foldPairs' : 'fold', run) as Work<void>;
    return run.isEmpty ? [] : [run.total as A];
  }

  private *drive(tail: Tail, run: LoopState): Generator<unknown, void, void> {
    const byShape: Partial<Record<Shape, Loop>> = {};
    for (const batch of this.source) {
      this.task.checkAlive();
      if (batch instanceof Wait) {
        yield batch;
        continue;
      }
      const shape = Array.isArray(batch) ? 'rows' : batch instanceof Span ? 'span' : 'pairs';
      if (shape === tail && !this.steps.length && run.out.isEmpty) {
        yield batch;
        continue;
      }
      byShape[shape] ??= loopFor(shape, this.steps, tail, run);
      if (yield* byShape[shape](batch, run)) return;
    }
  }
}
