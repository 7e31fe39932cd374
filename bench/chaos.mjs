// Runs shuffle jobs on the minicluster while executors are killed at random, and checks every answer.
//
//   node bench/chaos.mjs [--jobs 50] [--seed 1]
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { createContext } from '../dist/library.js';
import hadoop from './spark/minicluster.mjs';

const { values: flags } = parseArgs({
  options: { jobs: { type: 'string', default: '50' }, seed: { type: 'string', default: '1' } },
});

let state = Number(flags.seed);
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}

const ROWS = 200_000;
const KEYS = 1000;
const add = (a, b) => a + b;
const numbers = Array.from({ length: ROWS }, (_, n) => n);
const sums = Array.from({ length: KEYS }, (_, key) => [key, numbers.filter((n) => n % KEYS === key).reduce(add)]);
const totals = (rdd) => rdd.map((n) => [n % KEYS, n]).reduceByKey(add, 6);
const inOrder = (pairs) => pairs.sortByKey(true, 4);

/** Each takes the numbers, and gives an RDD and the rows that it must have. The last two cannot be repeated exactly. */
const kinds = [
  (rdd) => [inOrder(totals(rdd)), sums],
  (rdd) => [rdd.map((n) => (n * 7919) % ROWS).sortBy((n) => n), numbers],
  (rdd) => [inOrder(totals(rdd).join(totals(rdd.map((n) => n)))), sums.map(([key, sum]) => [key, [sum, sum]])],
  (rdd) => [inOrder(totals(rdd.repartition(7))), sums],
  (rdd) => {
    const dealt = rdd.map((n) => [Math.floor(Math.random() * 50), n]).groupByKey(6);
    return [inOrder(totals(dealt.flatMap(([, group]) => group))), sums];
  },
];

const { started } = await hadoop.startMinicluster();
Object.assign(process.env, hadoop.clusterEnv);
// A kill is a failure of the executor and of its tasks, and this many are far past the usual limits.
const limits = { 'yarn.max.executor.failures': '1000', 'task.maxFailures': '20' };
const sc = createContext({ master: 'yarn', conf: { 'executor.instances': '3', 'executor.memory': '512m', ...limits } });

/** Kills one of this application's executors, if the job is still running after `delayMs`. */
async function killDuring(job, delayMs, choice) {
  if (!(await Promise.race([sleep(delayMs, true), job.then(() => false)]))) return false;
  const executors = sc.executors();
  const { pid } = executors[Math.floor(choice * executors.length)];
  try {
    return process.kill(pid, 'SIGKILL');
  } catch {
    return false;
  }
}

const jobs = Number(flags.jobs);
let right = 0;
let kills = 0;
try {
  const calmMs = [];
  for (let job = -kinds.length; job < jobs; job++) {
    const kind = (job + kinds.length) % kinds.length;
    sc.waitForExecutors(3);
    const [rdd, expected] = kinds[kind](sc.range(0, ROWS, 1, 8));
    const since = performance.now();
    const answer = rdd.async.collect().catch((error) => error);
    if (job < 0) {
      // One calm round shows how long each kind takes, and so when a kill will meet it.
      await answer;
      calmMs.push(performance.now() - since);
      continue;
    }
    if (await killDuring(answer, 0.7 * random() * calmMs[kind], random())) kills++;
    const rows = await answer;
    if (isDeepStrictEqual(rows, expected)) right++;
    else console.log(`job ${job}:`, rows instanceof Error ? rows : 'a wrong answer');
  }
} finally {
  await sc.stop();
  if (started) await hadoop.stopMinicluster();
}
console.log(`${right} right answers of ${jobs}, with ${kills} executors killed in mid-job`);
process.exitCode = right === jobs ? 0 : 1;
