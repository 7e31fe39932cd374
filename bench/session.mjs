// From `tshell submit` to a result: on a session's warm executors, and in a new application. Needs HADOOP_CONF_DIR.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const RUNS = Number(process.argv[2] ?? 5);
const binary = join(import.meta.dirname, '../bin/tshell.js');
const tshell = (...args) =>
  execFileSync(process.execPath, [binary, ...args], { encoding: 'utf8', stdio: 'pipe' }).trim();

const folder = mkdtempSync(join(tmpdir(), 'tshell-bench-'));
const program = join(folder, 'sum.ts');
writeFileSync(
  program,
  "import { createContext } from 'tshell'\nconsole.log(createContext().range(1000).map((n: number) => n * 2).sum())\n",
);

async function medianSeconds(...flags) {
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    await sleep(1000);
    const start = performance.now();
    const result = tshell('submit', ...flags, program);
    if (result !== '999000') throw new Error(`Wrong result: ${result}`);
    times.push((performance.now() - start) / 1000);
  }
  return times.sort((a, b) => a - b)[RUNS >> 1];
}

const app = tshell('session', 'start');
try {
  tshell('attach', app, '-e', 'void sc.waitForExecutors()');
  const warm = await medianSeconds('--session', app);
  const fresh = await medianSeconds('--master', 'yarn');
  console.log(
    `in a session ${warm.toFixed(2)} s, in a new application ${fresh.toFixed(2)} s: ${(fresh / warm).toFixed(1)} times`,
  );
} finally {
  tshell('session', 'stop', app);
  rmSync(folder, { recursive: true });
}
