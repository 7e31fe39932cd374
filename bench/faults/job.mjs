// One job from HDFS to HDFS that stops at a chosen place, so that a fault strikes exactly there.
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, until } from './cluster.mjs';

const ROWS = 120_000;
const KEYS = 6000;
const INPUT = 'faults-input';

export function writeInput(sc) {
  sc.range(0, ROWS, 1, 6).saveAsTextFile(INPUT, { overwrite: true });
}

/** Passes rows on. The first task to get half way through a late partition leaves its pid, and waits for the gate. */
function gate(folder, rowsBefore) {
  return function* (index, rows) {
    const fs = process.getBuiltinModule('fs');
    let seen = 0;
    for (const row of rows) {
      if (index === 3 && ++seen === rowsBefore && !fs.existsSync(`${folder}/reached`)) {
        fs.writeFileSync(`${folder}/pid`, `${process.pid}`);
        fs.writeFileSync(`${folder}/reached`, '');
        const cell = new Int32Array(new SharedArrayBuffer(4));
        while (fs.existsSync(`${folder}/closed`)) Atomics.wait(cell, 0, 0, 50);
      }
      yield row;
    }
  };
}

/**
 * Runs the job, calls `strike` with the executor that waits in `phase` (map, shuffle or save), and checks the output.
 * The rows go through a random shuffle first, so that a careless recomputation would lose or double some.
 */
export async function runJob(sc, phase, strike) {
  const folder = mkdtempSync(join(root, 'gate-'));
  writeFileSync(join(folder, 'closed'), '');
  const pause = (rdd, at, rows) => (at === phase ? rdd.mapPartitionsWithIndex(gate(folder, rows)) : rdd);
  const dealt = pause(sc.textFile(INPUT, 6), 'map', 5000)
    .map((line) => [Math.floor(Math.random() * 6), Number(line)])
    .partitionBy(6);
  const lines = pause(dealt, 'shuffle', 5000)
    .map(([, n]) => [n % KEYS, n])
    .reduceByKey((a, b) => a + b, 6)
    .map(([key, sum]) => `${key} ${sum} ${'.'.repeat(500)}`);
  // Long enough that a part is half written when its task reaches the gate.
  const saved = phase === 'save' ? lines.flatMap((line) => Array(20).fill(line)) : lines;
  const saving = pause(saved, 'save', 15_000).async.saveAsTextFile('faults/output', { overwrite: true });
  try {
    await Promise.race([until('the job to reach its gate', () => existsSync(join(folder, 'reached'))), saving]);
    const pid = Number(readFileSync(join(folder, 'pid'), 'utf8'));
    await strike(sc.executors().find((executor) => executor.pid === pid));
  } finally {
    rmSync(join(folder, 'closed'));
  }
  await saving;

  const found = sc
    .textFile('faults/output')
    .map((line) => line.replace(/ \.+$/, ''))
    .countByValue();
  const each = ROWS / KEYS;
  const sum = (key) => each * key + (KEYS * each * (each - 1)) / 2;
  const copies = phase === 'save' ? 20 : 1;
  assert.deepEqual(found, new Map(Array.from({ length: KEYS }, (_, key) => [`${key} ${sum(key)}`, copies])));
}
