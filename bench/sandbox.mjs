// The same jobs with and without --sandbox, on one local core: the best of three runs, in milliseconds.
//   node bench/sandbox.mjs
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

const jobs = {
  'map and sum, 1M numbers': 'sc.range(1e6).map(x => x * 2).sum()',
  'filter, 50k objects': 'sc.range(5e4).map(x => ({ x })).filter(o => o.x % 2).count()',
  'reduceByKey, 50k pairs': 'sc.range(5e4).map(x => [x % 100, 1]).reduceByKey((a, b) => a + b).count()',
};

const cell = `const time = (job) => Math.min(...[1, 2, 3].map(() => { const t = performance.now(); job(); return performance.now() - t }));
console.log(JSON.stringify([${Object.values(jobs).map((job) => `time(() => ${job})`)}]))`;

const binary = join(import.meta.dirname, '../bin/tshell.js');
const run = (...flags) =>
  JSON.parse(execFileSync(process.execPath, [binary, '--master', 'local[1]', ...flags, '-e', cell]));
const [plain, sandboxed] = [run(), run('--sandbox')];
console.table(
  Object.keys(jobs).map((job, i) => ({
    job,
    plain: Math.round(plain[i]),
    sandbox: Math.round(sandboxed[i]),
    'times slower': Math.round(sandboxed[i] / plain[i]),
  })),
);
