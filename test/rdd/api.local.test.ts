import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TaskContext } from 'tshell';
import { describe, expect, it, onTestFinished } from 'vitest';
import { errorOf, sharedContext } from '../support/context.ts';
import { itGivesSparksAnswers } from './spark-answers.ts';

const context = sharedContext('local[2]');
const evaluate = (code) =>
  new Function('sc', 'TaskContext', 'code', 'return eval(code)')(context.sc, TaskContext, code);
const upTo = (n) => [...Array(n).keys()];

describe("Spark's answers", () => itGivesSparksAnswers(context));

describe('the examples in doc comments', () => {
  const files = [
    'actions',
    'fold-actions',
    'number-actions',
    'key-actions',
    'transformations',
    'shuffle-transformations',
    'pair-transformations',
    'joins',
    'rdd',
    'context',
  ];
  const examples = files
    .flatMap((name) => [
      ...readFileSync(new URL(`../../src/rdd/${name}.ts`, import.meta.url), 'utf8').matchAll(
        /@example (.+) \/\/ (.+)/g,
      ),
    ])
    .map(([, code, value]) => [code, value])
    .filter(([code]) => !/await|setCheckpointDir/.test(code));
  it.each(examples)('%s', (code, value) => expect(evaluate(code)).toEqual(evaluate(value)));
});

it('refuses to change sc.conf, which can be captured', () => {
  const { conf } = context.sc;
  expect(() => conf.set('app.name', 'other')).toThrow('cannot change');
  expect(context.sc.onExecutors(() => conf.get('spark.app.name'))).toContain('tshell');
});

describe('edges', () => {
  it.each([
    [
      'sc.parallelize([1,2,3,4,5,6,7,8,9,10], 4).glom().collect()',
      [
        [1, 2],
        [3, 4],
        [5, 6],
        [7, 8, 9, 10],
      ],
    ],
    ['sc.range(0, 1, 0.25).collect()', [0, 0.25, 0.5, 0.75]],
    ['sc.range(2 ** 52, 2 ** 52 + 2).collect()', [2 ** 52, 2 ** 52 + 1]],
    ['sc.range(5, 1).collect()', []],
    [
      'const seen = sc.accumulator(0); sc.range(0, 5, 1, 2).foreachPartition(rows => seen.add(100 + [...rows].length)); seen.value',
      205,
    ],
    [
      'sc.range(6).keyBy(n => n).repartitionAndSortWithinPartitions(2, k => +(k > 2), false, k => k % 3 == 1 ? 9 : k).keys().glom().collect()',
      [
        [1, 2, 0],
        [4, 5, 3],
      ],
    ],
    ['sc.parallelize(new Set("aba")).collect()', ['a', 'b']],
    ['sc.parallelize([undefined, null, NaN, -0]).collect()', [undefined, null, Number.NaN, -0]],
    ['sc.parallelize([undefined]).first()', undefined],
    ['sc.range(3).map((...args) => args.length).collect()', [1, 1, 1]],
    ['sc.parallelize(["ab"]).flatMap(w => w).collect()', ['a', 'b']],
    ['sc.range(1).flatMap(function* () { for (let i = 0; ; i++) yield i }).take(3)', [0, 1, 2]],
    ['sc.range(0, 9, 1, 1).map(n => { if (n > 2) throw n; return n }).take(3)', [0, 1, 2]],
    ['sc.emptyRDD().keyBy(x => x).groupByKey().sortByKey().zipWithIndex().collect()', []],
    ['sc.emptyRDD().treeAggregate(7, (a, b) => a + b, (a, b) => a + b)', 7],
    ['sc.parallelize([2n ** 60n, 1]).sum()', 2n ** 60n + 1n],
    ['sc.range(0, 3).map(n => 1e9 + n).variance()', 2 / 3],
    [
      'sc.parallelize([1, null, NaN, 5, 9]).histogram([0, 1, 5])',
      [
        [0, 1, 5],
        [0, 2],
      ],
    ],
    ['sc.parallelize([3, 3]).histogram(4)', [[3, 3], [2]]],
    ['sc.parallelize([[[1], "a"], [[1], "b"]]).collectAsMap()', new Map([[[1], 'b']])],
    ['sc.range(0, 9, 1, 3).keyBy(n => n % 3).partitionBy(3).lookup(1)', [1, 4, 7]],
    [
      'sc.range(4).keyBy(n => n).partitionBy(2, k => -(k >> 1)).keys().glom().collect()',
      [
        [0, 1],
        [2, 3],
      ],
    ],
    [
      'sc.parallelize([["b", 1], ["A", 2], ["a", 3]]).sortByKey(true, 2, k => k.toLowerCase()).values().collect()',
      [2, 3, 1],
    ],
    ['sc.range(0, 4, 1, 2).keyBy(n => n).join(sc.range(0, 4, 1, 3).keyBy(n => n)).getNumPartitions()', 5],
    ['sc.range(0, 4, 1, 2).coalesce(9).getNumPartitions()', 2],
    ['sc.range(0, 9, 1, 1).repartition(3).glom().map(rows => rows.length).collect()', [3, 3, 3]],
    [
      'sc.range(0, 1e12, 1, 1).mapPartitions(r => r.drop(1).filter(n => n % 2).map((n, i) => n * i).flatMap(n => [n, n]).take(5)).collect()',
      [0, 0, 3, 3, 10],
    ],
    [
      'sc.range(0, 3, 1, 1).mapPartitions(r => { let s = 0; r.take(2).forEach(n => { s += n }); return [s, r.toArray()] }).collect()',
      [1, [2]],
    ],
    ['[...sc.range(0, 8, 1, 2).map(n => n % 4).countByValue().keys()]', [0, 1, 2, 3]],
    ['[...sc.range(0, 5, 1, 3)]', [0, 1, 2, 3, 4]],
    ['let r = sc.range(2); for (let i = 0; i < 500; i++) r = r.map(n => n + 1); r.collect()', [500, 501]],
    ['let r = sc.emptyRDD(); for (let i = 0; i < 300; i++) r = r.union(sc.range(i, i + 1, 1, 1)); r.sum()', 44850],
    [`sc.parallelize(['x'], 1).pipe("printf '%s|' 'a  b' $HOME c\\\\ d").collect()`, ['a  b|$HOME|c d|']],
    [`sc.range(0, 1e6, 1, 1).pipe('head -2').collect()`, ['0', '1']],
    [`sc.range(0, 1, 1, 1).pipe('yes').take(2)`, ['y', 'y']],
    [`sc.parallelize([{ a: 1 }], 1).pipe(['sh', '-c', 'cat; echo $X'], { X: 'é' }).collect()`, ['{"a":1}', 'é']],
    [
      'sc.parallelize([new Date(0), [2n ** 60n]], 1).pipe("cat").collect()',
      ['1970-01-01T00:00:00.000Z', '[1152921504606846976]'],
    ],
    ['sc.range(0, 2e5, 1, 1).pipe("cat").count()', 2e5],
  ])('%s', (code, expected) => expect(evaluate(code)).toEqual(expected));

  it.each([
    ['sc.range(3).map(5)', 'map expects a function, but got 5'],
    ['sc.range(3).map(x => x, { concurency: 2 })', 'concurency'],
    ['sc.range(3).take(-1)', '0 or more'],
    ['sc.range(3).repartition(2e6)', 'from 1 to 1000000'],
    ['sc.range(0, 3, 0)', 'a step that reaches the end'],
    ['sc.parallelize(5)', 'an array or another iterable'],
    ['sc.range(3).sample(0.5)', 'withReplacement to be true or false'],
    ['sc.range(3).union([1])', 'expects an RDD'],
    ['sc.range(3).reduceByKey((a, b) => a).count()', 'reduceByKey needs [key, value] pairs, but got'],
    ['sc.range(3).keyBy(n => n).reduceByKey(async (a, b) => a)', 'cannot merge values with an async function'],
    ['sc.range(3).flatMap(n => n).count()', 'which is not iterable'],
    ['sc.parallelize(["1"]).sum()', "sum needs numbers, but got '1'"],
    ['sc.range(3).keyBy(n => n).partitionBy(2, () => 0.5).count()', 'a whole number'],
    ['sc.range(0, 4, 1, 1).zip(sc.range(0, 3, 1, 1)).count()', 'the right ends after 3'],
    ['sc.range(3).histogram([2, 1])', 'rising edges'],
    ['sc.range(3).pipe("no-such-program").count()', 'no such program'],
    ['sc.range(3).pipe("false", {}, true).count()', 'false exited with status 1'],
    ['sc.range(3).map(() => { throw new Error("upstream") }).pipe("cat").count()', 'upstream'],
    ['sc.range(3).persist("tape")', "'memory', 'disk' or 'both'"],
    ['sc.range(3).checkpoint()', 'no folder for checkpoints'],
    ['sc.range(3).map(() => sc.range(1))', 'the context'],
    ['const other = sc.range(3); other.map(() => other.count())', 'an RDD'],
    ['sc.accumulator([])', 'a number'],
    ['const a = sc.accumulator(0); sc.range(3).foreach(() => a.value)', 'cannot read its value'],
    ['const b = sc.broadcast(1); b.destroy(); sc.range(3).foreach(() => b.value)', 'destroyed'],
    ['sc.broadcast(new Uint8Array(2 ** 29))', 'the limit is 512 MB'],
    ['sc.waitForExecutors(9)', 'There will never be 9 executors'],
  ])('%s is refused', (code, message) => expect(() => evaluate(code)).toThrow(message));
});

describe('sampling', () => {
  it('repeats with a seed, and draws about the fraction', () => {
    const rdd = context.sc.range(0, 20_000, 1, 3);
    expect(rdd.sample(false, 0.1, 7).collect()).toEqual(rdd.sample(false, 0.1, 7).collect());
    expect(rdd.sample(false, 0.1, 7).collect()).not.toEqual(rdd.sample(false, 0.1, 8).collect());
    expect(rdd.sample(false, 0.1, 7).count() / 20_000).toBeCloseTo(0.1, 1.7);
    expect(rdd.sample(true, 2.5, 7).count() / 20_000).toBeCloseTo(2.5, 1);
  });

  it('splits into parts that make up the whole', () => {
    const parts = context.sc
      .range(5000)
      .randomSplit([1, 0, 3], 1)
      .map((part) => part.collect());
    expect(parts.flat().sort((a, b) => a - b)).toEqual(upTo(5000));
    expect(parts.map(({ length }) => Math.round(length / 1250))).toEqual([1, 0, 3]);
  });

  it('takes a sample of the exact size, in random order', () => {
    const rdd = context.sc.range(0, 50, 1, 7);
    const all = rdd.takeSample(false, 99, 1);
    expect(all).not.toEqual(upTo(50));
    expect(all.toSorted((a, b) => a - b)).toEqual(upTo(50));
    expect(rdd.takeSample(true, 200, 1)).toHaveLength(200);
  });

  it('cuts a sort into even partitions', () => {
    const sizes = context.sc
      .range(0, 40_000, 1, 3)
      .sortBy((n) => (n * 7919) % 40_000, false, 4)
      .glom()
      .map((rows) => rows.length);
    for (const size of sizes.collect()) expect(Math.abs(size - 10_000)).toBeLessThan(2500);
  });
});

describe('async functions', () => {
  it('are awaited in every step', () => {
    const rows = context.sc
      .range(0, 4, 1, 1)
      .map(async (n) => n + 1)
      .filter((n) => Promise.resolve(n % 2 === 0), { concurrency: 2 })
      .flatMap(async function* (n) {
        yield* [n, -n];
      })
      .mapPartitions(async (ns) => [...ns].reverse())
      .keyBy(async (n) => Math.abs(n))
      .flatMapValues(async (n) => [n * 10], { concurrency: 3 });
    expect(rows.collect()).toEqual([
      [4, -40],
      [4, 40],
      [2, -20],
      [2, 20],
    ]);
  });

  it('run as many at a time as asked, and keep their order', () => {
    const state = { now: 0 };
    const rows = context.sc.range(0, 40, 1, 1).map(
      async (n) => {
        const inFlight = ++state.now;
        await new Promise((resolve) => setTimeout(resolve, (n * 7) % 5));
        state.now--;
        return [n, inFlight];
      },
      { concurrency: 8 },
    );
    expect([rows.keys().collect(), rows.values().max()]).toEqual([upTo(40), 8]);
  });
});

describe('rdd.async', () => {
  it('gives promises, and iterates', async () => {
    const { async } = context.sc.range(0, 5, 1, 2);
    const { signal } = new AbortController();
    expect(await Promise.all([async.count(signal), async.top(1, { signal }), async.sum()])).toEqual([5, [4], 10]);
    const rows = [];
    for await (const row of async.toLocalIterator()) rows.push(row);
    expect(rows).toEqual(upTo(5));
    await expect(async.take('many')).rejects.toThrow('whole number');
  });

  it('runs a job beside an endless one, which a signal then cancels', async () => {
    const controller = new AbortController();
    const endless = context.sc.range(0, 1, 1, 1).async.foreach(() => {
      for (;;);
    }, controller.signal);
    expect(await context.sc.range(10).async.count()).toBe(10);
    controller.abort();
    await expect(endless).rejects.toMatchObject({ name: 'AbortError' });
    expect(context.sc.onExecutors(() => 1)).toEqual([1, 1]);
  });
});

describe('checkpoints', () => {
  it('are written once, by the next action, and cut the lineage', () => {
    const { sc } = context;
    const dir = mkdtempSync(join(tmpdir(), 'checkpoints-'));
    onTestFinished(() => rmSync(dir, { recursive: true }));
    sc.setCheckpointDir(dir);
    const rdd = sc
      .range(0, 5, 1, 7)
      .map(() => Math.random())
      .sortBy(() => 0)
      .checkpoint();
    const child = rdd.map((n) => n);
    expect(rdd.isCheckpointed()).toBe(false);
    const rows = child.collect();
    expect([rdd.collect(), sc.objectFile(rdd.getCheckpointFile()).collect()]).toEqual([rows, rows]);
    expect(rdd.getNumPartitions()).toBe(7);
    expect(child.toDebugString()).not.toContain('range');
  });
});

it('shows the lineage with its shuffles', () => {
  const counts = context.sc
    .range(0, 4, 1, 2)
    .keyBy((n) => n)
    .reduceByKey((a, b) => a + b)
    .setName('counts')
    .cache();
  expect(counts.join(context.sc.parallelize([], 3)).toDebugString().replace(/ #\d+/g, '').split('\n')).toEqual([
    '(2) join',
    '├─ (2) reduceByKey ["counts"] [cached: both]',
    '│  (2) shuffle for reduceByKey',
    '│  └─ (2) keyBy',
    '│     (2) range',
    '└─ (2) shuffle for join',
    '   └─ (3) parallelize',
  ]);
});

it("reports a task's error with the user's line, the record and the executor", () => {
  const error = errorOf(() =>
    context.sc
      .parallelize([{ a: { b: 1 } }, { id: 7 }], 1)
      .map((row) => row.a.b)
      .collect(),
  );
  expect(error.name).toBe('TypeError');
  expect(error.message).toMatch(
    /reading 'b'\)\n {2}record: \{ id: 7 \}\n {2}failed in task \d+\.0 \(collect\) on executor \d/,
  );
  expect(error.stack.split('\n').find((line) => /^\s+at /.test(line))).toContain('api.local.test.ts');
  expect(error.stack).not.toMatch(/runtime\.cjs|tshell:|dist\/chunks|node:/);
});

it('fails a task whose function swallows the error of its input', () => {
  const broken = context.sc.range(0, 1000, 1, 1).map((n) => (n < 900 ? n : n.no.such));
  const swallowing = broken.mapPartitions((rows) => {
    try {
      return [...rows];
    } catch {
      return [];
    }
  });
  expect(() => swallowing.count()).toThrow('record: 900');
});
