import { createSql, Java, plot } from 'tshell';
import { describe, expect, test } from 'vitest';
import { heapUsage } from '../../src/config/heap.ts';
import { checkRoom } from '../../src/rdd/jobs.ts';
import { errorOf, sharedContext } from '../support/context.ts';
import { nested, past, refused, times } from './page.ts';

const context = sharedContext('local', {
  'executor.memory': '128m',
  'driver.maxResultSize': '4m',
  'sql.memory': '128m',
});
const one = () => context.sc.range(0, 1, 1, 1);

describe('memory', () => {
  const kilobytes = (count) => context.sc.range(0, count, 1, 1).map((n) => [0, Buffer.alloc(1000, `${n} `).toString()]);

  past("an executor's memory", () => refused(() => kilobytes(1e6).glom().count(), 'TASK_OUT_OF_MEMORY'));

  past('the values of one key in `groupByKey` or `cogroup`', (share) => {
    const limit = 0.75 * 128 * 1024 * share;
    const groups = (factor) =>
      kilobytes(Math.round(limit * factor))
        .groupByKey()
        .count();
    expect(groups(0.7)).toBe(1);
    refused(() => groups(1.2), 'GROUP_TOO_LARGE');
  });

  past("one job's result, encoded", () => {
    expect(kilobytes(3000).collect()).toHaveLength(3000);
    refused(() => kilobytes(5000).collect(), 'RESULT_TOO_LARGE', 'driver.maxResultSize');
  });

  // test/rdd/program.local.test.ts fills a real heap. A byte is taken to become eight.
  past('a result, decoded', (share) => {
    const { usedBytes, limitBytes } = heapUsage();
    checkRoom((0.95 * share * limitBytes - usedBytes) / 8, 1);
    refused(() => checkRoom((share * limitBytes) / 8, 1), 'RESULT_TOO_LARGE', "the driver's heap");
  });

  past('rows in one result', (limit) => {
    expect(() => checkRoom(0, limit)).not.toThrow('one array');
    refused(() => checkRoom(0, limit + 1), 'RESULT_TOO_LARGE', 'one array');
  });

  past('a closure, a broadcast or one slice of `parallelize`, encoded', (limit) => {
    refused(() => context.sc.broadcast(Buffer.alloc(limit)), 'TOO_LARGE_TO_SEND', `limit is ${limit / 2 ** 20} MB`);
  });

  past('memory of SQL', () => {
    const sql = createSql(context.sc);
    expect(() => sql`select len(list(i)) from range(100000000) t(i)`).toThrow(/memory/i);
    expect(sql`select 1 as n`).toEqual([{ n: 1 }]);
  });
});

describe('arguments', () => {
  past('partitions of one RDD', (limit) => {
    const wide = one().repartition(limit);
    for (const action of [() => one().repartition(limit + 1), () => wide.union(one()), () => wide.cartesian(wide)])
      refused(action, 'BAD_ARGUMENT', `to ${limit}`);
  });

  past('rows of `takeSample`', (limit) =>
    refused(() => one().takeSample(true, limit + 1), 'BAD_ARGUMENT', `to ${limit}`),
  );
  past('buckets of `histogram`', (limit) => refused(() => one().histogram(limit + 1), 'BAD_ARGUMENT', `to ${limit}`));

  past('executors of `requestExecutors`', (limit) => {
    refused(() => context.sc.requestExecutors(limit + 1), 'BAD_ARGUMENT', `to ${limit}`);
  });

  past('columns of `describe`', (limit) => {
    const columns = (count) =>
      context.sc
        .range(count)
        .map((n) => ({ [`c${n}`]: n }))
        .describe();
    expect(columns(limit)).toHaveLength(limit);
    refused(() => columns(limit + 1), 'TOO_MANY_COLUMNS');
  });

  past('bars of a chart', (limit) => {
    refused(() => plot.bar(times(limit + 1)), 'TOO_MANY_POINTS', `for ${limit} `);
    refused(() => plot.histogram([1], { bins: limit + 1 }), 'BAD_ARGUMENT', `to ${limit}`);
  });

  past('points of a line chart', (limit) =>
    refused(() => plot.line(times(limit + 1)), 'TOO_MANY_POINTS', `for ${limit} `),
  );
});

describe('nesting', () => {
  past('levels of a key', (limit) => {
    const distinct = (levels) =>
      context.sc
        .parallelize([nested(levels), nested(levels)])
        .distinct()
        .count();
    expect(distinct(limit)).toBe(1);
    refused(() => distinct(limit + 1), 'BAD_KEY', `over ${limit} levels`);
  });

  test('rows and captured values have none', () => {
    const deep = nested(50_000);
    let [value] = one()
      .map(() => deep)
      .repartition(2)
      .collect();
    let levels = 0;
    for (; value !== 1; levels++) [value] = value;
    expect(levels).toBe(50_000);
  });

  test('a lineage has none', () => {
    expect(
      times(12_000)
        .reduce((rdd) => rdd.union(context.sc.emptyRDD()), one())
        .count(),
    ).toBe(1);
  });
});

describe('Java', () => {
  past('levels of an argument to Java', (limit) => {
    const { isNull } = Java.type('java.util.Objects');
    expect(isNull(nested(limit))).toBe(false);
    refused(() => isNull(nested(limit + 1)), 'JAVA_BAD_CALL', `over ${limit} levels`);
  });

  past("an executor's Java heap", (limit) => {
    const allocate = (size) => context.sc.onExecutors(() => Java.type('java.nio.ByteBuffer').allocate(size).capacity());
    expect(allocate(limit / 2)).toEqual([limit / 2]);
    expect(errorOf(() => allocate(limit))).toMatchObject({
      name: 'java.lang.OutOfMemoryError',
      remedy: expect.stringContaining('memoryOverhead'),
    });
  });

  past("Java frames in an error's `stack`", (limit) => {
    const { stack } = errorOf(() => Java.type('java.util.regex.Pattern').compile(`${'('.repeat(limit)}[`));
    expect(stack.match(/^ +at .*\.java:\d+\)$/gm)).toHaveLength(limit);
    expect(stack).toMatch(/\.\.\. \d+ more/);
  });
});
