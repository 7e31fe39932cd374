/**
 * Writes the source of a stage's inner loop. Each user function gets a call site of its own, which V8 can inline, where a
 * shared operator would see every function and inline none. A pair stays in two variables until something needs the array.
 *
 * A loop is a generator, so that it can give out batches and wait for promises. But V8 lifts no check out of a loop that
 * has a `yield` in it, which can triple its time. So a fold starts in a plain function, and leaves that at the first promise,
 * or the first result of a flatMap that is not an array.
 */
import type { Projection, UserStep } from '../../plan/graph.ts';

export type StepKind = UserStep | Projection;
/** What the batches are. A table's expressions are `Table.row`. */
export type Shape =
  'rows' | 'pairs' | 'span' | 'integers' | { readonly row: readonly string[]; readonly columns: number };
/** Give out batches of rows or of pairs, or fold each row or pair into `run.total`. */
export type Tail = 'rows' | 'pairs' | 'fold' | 'foldPairs';

export interface LoopSpec {
  readonly shape: Shape;
  readonly steps: readonly StepKind[];
  readonly tail: Tail;
  /** The steps before this one have been applied to the batch already. */
  readonly firstStep: number;
  readonly isPlain: boolean;
  /** Of a fold. */
  readonly hasStart: boolean;
  readonly hasUntil: boolean;
}

/** Expressions for the row in hand. */
type Row = { readonly whole: string } | { readonly key: string; readonly value: string };

const whole = (row: Row): string => ('whole' in row ? row.whole : `[${row.key}, ${row.value}]`);

/** `atLeast` lets a longer array pass, as pyspark's keys() and values() do. */
function unpack(row: Row, n: number, atLeast = false): [code: string, key: string, value: string] {
  if ('key' in row) return ['', row.key, row.value];
  const x = row.whole;
  const check = `if (!Array.isArray(${x}) || ${x}.length ${atLeast ? '<' : '!=='} 2) throw run.notAPair(${n}, ${x});`;
  return [`${check}\nconst k${n} = ${x}[0], v${n} = ${x}[1];\n`, `k${n}`, `v${n}`];
}

function guarded(code: string, row: Row): string {
  return `try { ${code} } catch (error) { throw blame(error, ${whole(row)}); }\n`;
}

/** A loop's spec, and an `Unfinished` for each flatMap that the code in hand is inside, the last first. */
type Place = LoopSpec & { readonly inside: readonly string[] };

const unfinished = (n: number, row: Row, result: string) => `{ step: ${n}, row: ${whole(row)}, result: ${result} }`;

function pause({ inside }: Place, n: number, row: Row): string {
  return `{ run.total = total; return { index: i, unfinished: [${[unfinished(n, row, `r${n}`), ...inside]}] }; }`;
}

function call(spec: Place, n: number, argument: string, row: Row): string {
  const onPromise = spec.isPlain ? pause(spec, n, row) : `r${n} = yield* wait(r${n});`;
  const awaited = `if (typeof r${n} === 'object' && r${n} instanceof Promise) ${onPromise}`;
  return `let r${n};\n${guarded(`r${n} = f${n}(${argument}); ${awaited}`, row)}`;
}

/** Runs the steps after `n` on each item of its result, which is in `y${n}` and makes the row `next`. */
function each(spec: Place, n: number, row: Row, next: Row): string {
  if (spec.isPlain) {
    const inside = [unfinished(n, row, `r${n}.slice(j${n} + 1)`), ...spec.inside];
    const head = `for (let j${n} = 0; j${n} < r${n}.length; j${n}++) {\nconst y${n} = r${n}[j${n}];`;
    const loop = guarded(`${head}\n${body({ ...spec, inside }, n + 1, next)}}`, row);
    return `if (!Array.isArray(r${n})) ${pause(spec, n, row)}\n${loop}`;
  }
  const rows = `Array.isArray(r${n}) ? r${n} : run.iterate(${n}, r${n})`;
  const skipWait = `if (typeof y${n} === 'object' && y${n} instanceof Wait) { yield y${n}; continue; }`;
  return guarded(`for (const y${n} of ${rows}) {\n${skipWait}\n${body(spec, n + 1, next)}}`, row);
}

function tailCode({ tail, hasStart, hasUntil }: LoopSpec, row: Row, n: number): string {
  const stop = hasUntil ? 'if (until(total)) { run.total = total; return true; }\n' : '';
  if (tail === 'rows') return `if (out.addRow(${whole(row)})) yield out.takeRows();\n`;
  if (tail === 'fold') {
    const first = hasStart ? '' : `if (isEmpty) { total = ${whole(row)}; isEmpty = run.isEmpty = false; } else `;
    return first + guarded(`total = f${n}(total, ${whole(row)});`, row) + stop;
  }
  const [code, key, value] = unpack(row, n);
  if (tail === 'pairs') return `${code}if (out.addPair(${key}, ${value})) yield out.takePairs();\n`;
  return code + guarded(`total = f${n}(total, ${key}, ${value});`, { key, value });
}

function body(spec: Place, n: number, row: Row): string {
  const kind = spec.steps[n];
  if (!kind) return tailCode(spec, row, n);
  const rest = (next: Row): string => body(spec, n + 1, next);
  if (kind === 'map' || kind === 'filter' || kind === 'flatMap' || kind === 'keyBy' || kind === 'asKey') {
    const [declare, x] = 'whole' in row ? ['', row.whole] : [`const x${n} = ${whole(row)};\n`, `x${n}`];
    if (kind === 'asKey') return declare + rest({ key: x, value: 'null' });
    const called = declare + call(spec, n, x, { whole: x });
    if (kind === 'map') return called + rest({ whole: `r${n}` });
    if (kind === 'filter') return `${called}if (!r${n}) continue;\n${rest({ whole: x })}`;
    if (kind === 'keyBy') return called + rest({ key: `r${n}`, value: x });
    return called + each(spec, n, { whole: x }, { whole: `y${n}` });
  }
  const [code, key, value] = unpack(row, n, kind === 'keys' || kind === 'values');
  const pair = { key, value };
  switch (kind) {
    case 'keys':
      return code + rest({ whole: key });
    case 'values':
      return code + rest({ whole: value });
    case 'pairs':
      return code + rest(pair);
    case 'mapValues':
      return code + call(spec, n, value, pair) + rest({ key, value: `r${n}` });
    case 'flatMapValues':
      return code + call(spec, n, value, pair) + each(spec, n, pair, { key, value: `y${n}` });
    case 'keyByKey':
      return `${code}${call(spec, n, key, pair)}const x${n} = ${whole(pair)};\n${rest({ key: `r${n}`, value: `x${n}` })}`;
  }
}

type Head = [code: string, row: Row];

const HEADS: Record<Shape & string, Head> = {
  rows: ['for (let i = first; i < batch.length; i++) {\nconst row = batch[i];', { whole: 'row' }],
  pairs: [
    'const { keys, values } = batch;\nfor (let i = first; i < keys.length; i++) {\nconst key = keys[i], value = values[i];',
    { key: 'key', value: 'value' },
  ],
  span: [
    'const { start, step, from, to } = batch;\nfor (let i = first; i < to - from; i++) {\nconst row = start + (from + i) * step;',
    { whole: 'row' },
  ],
  integers: [
    `const step = batch.step | 0, count = (batch.to - batch.from) | 0;
for (let i = first, next = (batch.start + (batch.from + first) * step) | 0; i < count; i++, next = (next + step) | 0) {
const row = next;`,
    { whole: 'row' },
  ],
};

function headOf(shape: Shape): Head {
  if (typeof shape === 'string') return HEADS[shape];
  const columns = Array.from({ length: shape.columns }, (_, n) => `, c${n} = columns[${n}]`).join('');
  const loop = `const { columns, length } = batch${columns};\nfor (let i = first; i < length; i++) {\n`;
  const [first, second] = shape.row;
  if (second === undefined) return [`${loop}const row = ${first};`, { whole: 'row' }];
  return [`${loop}const key = ${first}, value = ${second};`, { key: 'key', value: 'value' }];
}

/** A function of `(blame, wait, Wait)` that gives the loop. That reads `batch` from row `first`, and is true once `until` is met. */
export function loopSource(spec: LoopSpec): string {
  const [head, row] = headOf(spec.shape);
  const functions = Array.from({ length: spec.steps.length + 1 }, (_, n) => `f${n} = run.functions[${n}]`);
  return `(blame, wait, Wait) => function${spec.isPlain ? '' : '*'} loop(batch, first, run) {
'use strict';
const { out, until } = run, ${functions.join(', ')};
let { total, isEmpty } = run;
${head}
${body({ ...spec, inside: [] }, spec.firstStep, row)}}
run.total = total;
return false;
}`;
}
