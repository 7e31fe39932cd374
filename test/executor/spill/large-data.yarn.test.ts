import { createContext } from 'tshell';
import { expect, test } from 'vitest';
import { clusterEnv, expectNoLeaks } from '../../support/cluster.ts';

const ROWS = 500_000;
const ROW_BYTES = 4300;

test('executors of 512 MB sort and reduce 2 GB, and YARN kills none of them', { timeout: 1_200_000 }, async () => {
  Object.assign(process.env, clusterEnv);
  const conf = { 'spark.executor.memory': '512m', 'spark.executor.instances': '2', 'spark.task.maxFailures': '1' };
  const sc = createContext({ master: 'yarn', conf });
  sc.waitForExecutors(2);
  const { applicationId } = sc;
  try {
    const containers = () => sc.executors().map(({ containerId }) => containerId);
    const before = containers();
    const filler = 'x'.repeat(ROW_BYTES);
    // The keys are 0 to ROWS - 1, scrambled, and each value starts with its key.
    const rows = sc
      .range(0, ROWS, 1, 4)
      .map((i) => (i * 7919) % ROWS)
      .map((key) => [key, `${key}${filler}`]);

    const ranges = rows.sortByKey(true, 2).mapPartitions((part) => {
      const range = { first: undefined, rows: 0, wrong: 0 };
      for (const [key, value] of part) {
        range.first ??= key;
        if (key !== range.first + range.rows++ || value !== `${key}${filler}`) range.wrong++;
      }
      return [range];
    });
    const [low, high] = ranges.collect();
    expect([low, high]).toEqual([
      { first: 0, rows: high.first, wrong: 0 },
      { first: low.rows, rows: ROWS - low.rows, wrong: 0 },
    ]);

    // Two rows a key, and nothing shrinks: all 2 GB pass through the tables.
    const halves = rows
      .map(([key, value]) => [key % (ROWS / 2), value])
      .reduceByKey((a, b) => (a < b ? a + b : b + a), 2);
    const isRight = ([key, value]) =>
      value ===
      [key, key + ROWS / 2]
        .map((k) => `${k}${filler}`)
        .sort()
        .join('');
    expect([...halves.map(isRight).countByValue()]).toEqual([[true, ROWS / 2]]);

    expect(containers()).toEqual(before);
  } finally {
    sc.stop();
    await expectNoLeaks([applicationId]);
  }
});
