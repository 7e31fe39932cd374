// What the engine promises beyond the answers: what it does not compute again, what it frees, and what it survives.
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TaskContext } from 'tshell';
import { afterAll, describe, expect, it } from 'vitest';
import { errorOf, ownContext, sharedContext } from '../support/context.ts';

const root = mkdtempSync(join(tmpdir(), 'engine-test-'));
afterAll(() => rmSync(root, { recursive: true }));

const scratch = () => mkdtempSync(join(root, 'dir-'));
const blockFiles = (dir) => readdirSync(dir, { recursive: true }).filter((name) => /\/(shuffle|cache)-/.test(name));
const patiently = { timeout: 60_000 };

/** An RDD whose tasks note each computation in a file, since accumulators hide repeats. */
function traced(rdd) {
  const file = join(scratch(), 'trace');
  writeFileSync(file, '');
  const noting = rdd.mapPartitionsWithIndex((index, rows) => {
    appendFileSync(file, `${index} `);
    return rows;
  });
  return [noting, () => readFileSync(file, 'utf8').split(' ').filter(Boolean).map(Number).sort()];
}

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe('work that is not repeated', () => {
  const dir = scratch();
  const context = sharedContext('local[2,3]', {
    'local.dir': dir,
    'cleaner.periodicGC.interval': '50ms',
    'locality.wait': '60s',
  });

  it('frees shuffles and caches that no variable reaches, and keeps the others', async () => {
    const make = () => context.sc.range(0, 100, 1, 2).repartition(2).persist('disk');
    const kept = make();
    (() => [kept.count(), make().count()])();
    expect(blockFiles(dir)).toHaveLength(8);
    await expect.poll(() => blockFiles(dir).length, patiently).toBe(4);
    kept.unpersist();
    await expect.poll(() => blockFiles(dir).length, patiently).toBe(2);
    expect(kept.count()).toBe(100);
  });

  it('frees a broadcast that nothing reaches, and keeps one that an RDD names', async () => {
    const { sc } = context;
    const rdd = (() => {
      const shared = sc.broadcast({ n: 5 });
      return sc.range(2).map(() => shared.value.n);
    })();
    (() => {
      const gone = sc.broadcast({});
      sc.onExecutors(() => {
        globalThis.watched = new WeakRef(gone.value);
      });
    })();
    const isHeld = () => {
      process.getBuiltinModule('v8').setFlagsFromString('--expose-gc');
      process.getBuiltinModule('vm').runInNewContext('gc')();
      return globalThis.watched.deref() !== undefined;
    };
    await expect.poll(() => sc.onExecutors(isHeld), patiently).toEqual([false, false]);
    expect(rdd.collect()).toEqual([5, 5]);
  });

  it('reuses a shuffle, and does not shuffle co-partitioned pairs again', () => {
    const [source, computed] = traced(context.sc.range(0, 30, 1, 3));
    const sums = source.map((n) => [n % 5, n]).reduceByKey((a, b) => a + b);
    const again = sums
      .mapValues((n) => -n)
      .filter(Boolean)
      .join(sums)
      .groupByKey();
    expect([sums.count(), again.count(), computed()]).toEqual([5, 5, [0, 1, 2]]);
    expect(again.toDebugString().match(/shuffle/g)).toHaveLength(1);
  });

  it.each(['memory', 'disk', 'both'])('computes a partition kept in %s once, and runs its tasks there', (level) => {
    const [source, computed] = traced(context.sc.range(0, 6, 1, 6));
    const cached = source.map(() => ({ pid: process.pid })).persist(level);
    cached.foreach((row) => {
      row.pid = 0;
    });
    expect(cached.map(({ pid }) => pid === process.pid).collect()).toEqual(Array(6).fill(true));
    expect(cached.coalesce(1).count()).toBe(6);
    expect(computed()).toEqual([0, 1, 2, 3, 4, 5]);
  });

  it('reads no more partitions than take needs, and caches no half partition', () => {
    const [source, computed] = traced(context.sc.range(0, 1e6, 1, 9));
    expect([source.cache().take(3), computed()]).toEqual([[0, 1, 2], [0]]);
    expect(source.count()).toBe(1e6);
  });

  it('counts each partition once in an accumulator, though its task is retried', () => {
    const { sc } = context;
    const [total, seen] = [sc.accumulator(100), sc.accumulator(new Set(), (a, b) => new Set([...a, ...b]))];
    const counting = sc.range(0, 10, 1, 2).filter((n) => {
      total.add(1);
      seen.add(new Set([n % 3]));
      return true;
    });
    const flaky = counting
      .cache()
      .glom()
      .map(() => {
        const { attempt } = TaskContext.get();
        if (attempt < 2) throw new Error('not yet');
        return attempt;
      });
    expect([flaky.collect(), counting.count(), total.value, seen.value]).toEqual([[2, 2], 10, 110, new Set([0, 1, 2])]);
  });

  it('gives up after the attempts of local[K,F]', () => {
    const [source, computed] = traced(context.sc.range(0, 1, 1, 1));
    expect(() => source.foreach((n) => n.no.such)).toThrow('3 times');
    expect(computed()).toEqual([0, 0, 0]);
  });

  it('starts each task from the captured values as they were', () => {
    const state = { count: 10 };
    const rdd = context.sc.range(0, 6, 1, 3).map(() => state.count++);
    state.count = 99;
    expect(rdd.collect()).toEqual([10, 11, 10, 11, 10, 11]);
  });

  it('recomputes shuffle output that has been damaged', () => {
    const before = blockFiles(dir);
    const [source, computed] = traced(context.sc.range(0, 1000, 1, 2));
    const rdd = source.repartition(2);
    rdd.count();
    const file = join(
      dir,
      blockFiles(dir).find((name) => !before.includes(name)),
    );
    const bytes = readFileSync(file);
    bytes[bytes.length >> 2] ^= 1;
    writeFileSync(file, bytes);
    expect([rdd.sum(), computed().length]).toEqual([499_500, 3]);
  });
});

describe('executors', () => {
  it('are replaced when killed, and only their partitions are computed again', () => {
    const sc = ownContext('local[2,2]');
    const [victim] = sc.waitForExecutors();
    const [source, computed] = traced(sc.range(0, 100, 1, 2));
    const rdd = source.repartition(4);
    rdd.count();
    process.kill(victim.pid, 'SIGKILL');
    expect([rdd.sum(), computed().length]).toEqual([4950, 3]);
    expect(sc.waitForExecutors().map(({ id }) => id)).toEqual(['2', '3']);
  });

  it('lose and double no row of a random shuffle when one dies half way', () => {
    const sc = ownContext('local[2,4]');
    sc.waitForExecutors();
    const mark = join(scratch(), 'died');
    const dying = sc
      .range(0, 5000, 1, 4)
      .keyBy(() => Math.floor(Math.random() * 8))
      .partitionBy(8)
      .mapPartitionsWithIndex((index, rows) => {
        if (index < 7 || existsSync(mark)) return rows;
        writeFileSync(mark, '');
        process.kill(process.pid, 'SIGKILL');
      });
    expect(
      dying
        .values()
        .collect()
        .sort((a, b) => a - b),
    ).toEqual([...Array(5000).keys()]);
  });

  it.each([
    ['only in part', (rdd) => rdd.take(200).filter((text) => !text.includes('b')).length, 200],
    ['by a function that the damage makes fail', (rdd) => rdd.map((text) => /^a+$/.exec(text).length).sum(), 6000],
  ])('compute a damaged shuffle file again, when it is read %s', (_how, read, expected) => {
    const dir = scratch();
    const sc = ownContext('local', { 'local.dir': dir });
    const rdd = sc
      .range(0, 6000, 1, 1)
      .map((n) => [n, 'a'.repeat(1000 + n)])
      .partitionBy(1)
      .values();
    rdd.count();
    const file = join(dir, blockFiles(dir)[0]);
    const bytes = readFileSync(file);
    bytes.write('b', bytes.indexOf('a'.repeat(500), 10_000));
    writeFileSync(file, bytes);
    expect(read(rdd)).toBe(expected);
  });

  it('are given up when they freeze', () => {
    const sc = ownContext('local', { 'network.timeout': '4s' });
    const [frozen] = sc.waitForExecutors();
    process.kill(frozen.pid, 'SIGSTOP');
    expect(sc.range(10).count()).toBe(10);
    sc.stop();
    expect(isAlive(frozen.pid)).toBe(false);
  });

  it('take along a child process that a task is blocked on', async () => {
    const sc = ownContext('local');
    const file = join(scratch(), 'pid');
    const blocked = sc.range(1).async.foreach(() => execFileSync('sh', ['-c', 'echo $$ > "$0"; exec sleep 600', file]));
    blocked.catch(() => {});
    await expect.poll(() => existsSync(file) && readFileSync(file, 'utf8'), patiently).toMatch(/\d\n/);
    sc.stop();
    await expect.poll(() => isAlive(Number(readFileSync(file, 'utf8'))), patiently).toBe(false);
  });

  it('come and go on request, and leave nothing behind', async () => {
    const dir = scratch();
    const sc = ownContext('local', { 'local.dir': dir });
    sc.requestExecutors(2);
    const pids = sc.waitForExecutors(2).map(({ pid }) => pid);
    expect(sc.onExecutors(() => process.pid)).toEqual(pids);
    sc.requestExecutors(1);
    await expect.poll(() => pids.map(isAlive), patiently).toEqual([true, false]);
    const { applicationId } = sc;
    sc.stop();
    expect([pids.map(isAlive), readdirSync(dir), sc.applicationId]).toEqual([[false, false], [], applicationId]);
    expect(() => sc.range(1).count()).toThrow('has been stopped');
  });
});

describe('a small executor', () => {
  const context = sharedContext('local', { 'executor.memory': '128m', 'driver.maxResultSize': '5m' });
  const wide = (n) => `${n}`.padEnd(10_000, 'x');

  it.each([
    [
      'fills its heap',
      (rdd) =>
        rdd
          .map((n) => ({ n }))
          .glom()
          .count(),
      'TASK_OUT_OF_MEMORY',
    ],
    [
      'makes one huge group',
      (rdd) =>
        rdd
          .filter((n) => n < 9000)
          .map((n) => [0, wide(n)])
          .groupByKey()
          .count(),
      'GROUP_TOO_LARGE',
    ],
    ['returns too much', (rdd) => rdd.map(wide).collect(), 'RESULT_TOO_LARGE'],
    ['calls process.exit', (rdd) => rdd.foreach(() => process.exit(3)), 'TASK_EXITED'],
  ])('fails with advice a job that %s, and keeps its cache', (_, action, code) => {
    const [source, computed] = traced(context.sc.range(3));
    source.cache().count();
    const error = errorOf(() => action(context.sc.range(2e7)));
    expect(error).toMatchObject({ code, remedy: expect.any(String) });
    if (code === 'TASK_OUT_OF_MEMORY')
      expect(error.message + error.remedy).toMatch(/heap of \d+ MB.*--executor-memory/s);
    expect([source.count(), computed()]).toEqual([3, [0]]);
  });

  it('caches, pairs and iterates more than its memory', () => {
    const rdd = context.sc
      .range(15_000)
      .map(async (n) => wide(n))
      .mapPartitions((rows) => rows)
      .cache();
    expect(rdd.count()).toBe(15_000);
    expect(
      context.sc
        .range(2)
        .cartesian(rdd)
        .map(([, row]) => row.length)
        .sum(),
    ).toBe(3e8);
  });
});
