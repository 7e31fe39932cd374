/** A source of batches and the row-at-a-time steps after it, run as one generated loop. */
import { Table } from '../../codec/columns/table.ts';
import { decodeRows, decodeRowsOrPairs, decodeTable } from '../../codec/rows.ts';
import { TshellError } from '../../errors/error.ts';
import type { PairBatch } from '../spill/pairs.ts';
import { Batcher } from './batcher.ts';
import { badRow, preview } from './blame.ts';
import type { Shape, StepKind, Tail } from './loop-source.ts';
import { type Loop, loopFor, type PlainLoop, type Unfinished } from './loops.ts';
import { type Batch, Encoded, Span, type Stream, Wait, type Work } from './stream.ts';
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
  out = new Batcher();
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

const DECODERS = { rows: decodeRows, pairs: decodeRowsOrPairs, table: decodeTable };

type Decoded = Exclude<Batch, Encoded> | Table;

function shapeOf(batch: Decoded): Shape {
  if (Array.isArray(batch)) return 'rows';
  if (batch instanceof Span) return batch.isInt32 ? 'integers' : 'span';
  return batch instanceof Table ? { row: batch.row, columns: batch.columns.length } : 'pairs';
}

const isSame = (a: Shape, b: Shape): boolean =>
  typeof a === 'string' || typeof b === 'string' ? a === b : a.row[0] === b.row[0] && a.row[1] === b.row[1];

/** A deeper loop gains nothing, and V8 stops optimising very long functions. */
const MAX_STEPS = 24;
/** Each layout of columns needs a loop of its own, which starts cold. Rows whose layout keeps changing are decoded whole. */
const MAX_CHANGES = 8;

/** Takes one row on from the step where a plain loop left it, without calling that step's function again. */
function* finishRow(loop: Loop, { step, row, result }: Unfinished, run: LoopState): Generator<unknown, boolean, void> {
  const fn = run.functions[step];
  run.functions[step] = () => result;
  const isDone = yield* loop([row], 0, run);
  run.functions[step] = fn;
  return isDone;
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

  *rows(maxRows?: number): Stream<unknown[]> {
    const run = new LoopState(this.task, this.steps, '');
    if (maxRows) run.out = new Batcher(maxRows);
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
    const steps = this.steps.map((step) => step.kind);
    const isPassing = !steps.length && (tail === 'rows' || tail === 'pairs');
    const [hasStart, hasUntil] = [!run.isEmpty, run.until !== undefined];
    const compile = (shape: Shape, isPlain: boolean, firstStep = 0): Loop | PlainLoop =>
      loopFor({ shape, steps, tail, firstStep, isPlain, hasStart, hasUntil }, run.functions);
    let isPlain = tail === 'fold' || tail === 'foldPairs';
    let changes = 0;
    let last: { shape: Shape; loop: Loop | PlainLoop } | undefined;
    for (const item of this.source) {
      this.task.checkAlive();
      if (item instanceof Wait) {
        yield item;
        continue;
      }
      const form = isPassing ? tail : changes < MAX_CHANGES ? 'table' : 'rows';
      const batch = item instanceof Encoded ? DECODERS[form](item.bytes) : item;
      const shape = shapeOf(batch);
      if (isPassing && shape === tail && run.out.isEmpty) {
        yield batch;
        continue;
      }
      if (!last || !isSame(last.shape, shape)) {
        last = { shape, loop: compile(shape, isPlain) };
        changes++;
      }
      let end = isPlain ? (last.loop as PlainLoop)(batch, 0, run) : yield* (last.loop as Loop)(batch, 0, run);
      if (typeof end === 'object') {
        isPlain = false;
        last = { shape, loop: compile(shape, false) };
        for (const part of end.unfinished) {
          if (yield* finishRow(compile('rows', false, part.step) as Loop, part, run)) return;
        }
        end = yield* (last.loop as Loop)(batch, end.index + 1, run);
      }
      if (end) return;
    }
  }
}
