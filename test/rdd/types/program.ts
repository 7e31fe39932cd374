// Compiled by types.local.test.ts against the built declarations, and never run.
import { createContext, type RDD, TaskContext } from 'tshell';

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;

const sc = createContext();
const words = sc.textFile('books').flatMap((line) => line.split(' '));
const numbers = sc.range(10);
const pairs = words.map((word) => [word, 1]);
const counts = pairs.reduceByKey((a, b) => a + b);
const { signal } = new AbortController();

is<RDD<string>>()(words);
is<RDD<[string, number]>>()(pairs);
is<RDD<[string, number]>>()(counts);
is<RDD<[string, number]>>()(sc.parallelize([['a', 1]]));
is<RDD<[string, number]>>()(words.flatMap((word) => [[word, 1]]));
is<RDD<[string, number]>>()(words.map(async (word) => [word, 1], { concurrency: 8 }));
is<RDD<number[]>>()(words.map((word) => [...word].map(Number)));
is<RDD<{ id: number }>>()(numbers.map(() => ({ id: TaskContext.get().partitionId })));
is<RDD<number>>()(sc.parallelize([1, null]).filter((n) => n !== null));
is<RDD<number>>()(
  numbers.mapPartitions(function* (rows) {
    yield* rows;
  }),
);
is<RDD<[string, number[]]>>()(pairs.groupByKey());
is<RDD<[string, string]>>()(counts.mapValues(String));
is<RDD<[string, [number, boolean | null]]>>()(counts.leftOuterJoin(words.map((word) => [word, word > 'm'])));
is<RDD<[string, [number[], number[]]]>>()(counts.cogroup(pairs));
is<RDD<[string, number[]]>>()(
  pairs.aggregateByKey(
    [] as number[],
    (all, n) => [...all, n],
    (a, b) => a.concat(b),
  ),
);
is<[string, number][]>()(counts.top(10, ([, n]) => n));
is<Map<string, number>>()(pairs.countByKey());
is<number>()(numbers.sum());
is<bigint>()(numbers.map(BigInt).sum());
is<number[]>()([...numbers]);
is<Promise<number>>()(words.async.count());
is<Promise<number>>()(words.async.count(signal));
is<Promise<string[]>>()(words.async.top(3, { signal }));
is<Promise<Map<string, number>>>()(counts.async.collectAsMap());
is<Promise<Map<string, number>>>()(counts.async.collectAsMap(signal));
is<Promise<number>>()(
  words.async.aggregate(
    0,
    (n, word) => n + word.length,
    (a, b) => a + b,
    signal,
  ),
);
is<number>()(sc.accumulator(0).value);
is<string[]>()(sc.broadcast(['a']).value);

export const generic = <T, U>(rdd: RDD<T>, fn: (row: T) => U): RDD<U> => rdd.map(fn);

// @ts-expect-error: the check itself can fail
is<RDD<number>>()(words);
// @ts-expect-error: not pairs
words.reduceByKey((a) => a);
// @ts-expect-error: not pairs
numbers.map((n) => [n, n, n]).groupByKey();
// @ts-expect-error: not numbers
words.sum();
// @ts-expect-error: the keys differ
counts.join(numbers.keyBy((n) => n));
// @ts-expect-error: a merge keeps the type
pairs.reduceByKey((a) => `${a}`);
// @ts-expect-error: only actions are async
words.async.map((word) => word);
// @ts-expect-error: no index is passed
words.map((word, index: number) => word + index);
