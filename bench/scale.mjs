// Does cost grow in step with the work? Runs each job at one size and at ten times that, on executors of 512 MB.
//
//   node bench/scale.mjs [NAME ...] [--scale 0.1] [--master local[2]]
//
// Prints a Markdown table. The larger runs of `sort-long` and `reduce-long` move 2 GB, and all but `partitions` spill.
import { parseArgs } from 'node:util';
import { createContext } from '../dist/library.js';
import hadoop from './spark/minicluster.mjs';
import { duration, markdownTable, median } from './spark/report.mjs';

const { values: flags, positionals: names } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: 'string', default: '1' }, master: { type: 'string', default: 'yarn' } },
});

const add = (a, b) => a + b;
const scrambled = (sc, rows) => sc.range(0, rows, 1, 4).map((i) => (i * 7919) % rows);
const filler = 'x'.repeat(1070);
const long = (sc, rows) => scrambled(sc, rows).map((key) => [key, key + filler]);

/** Each job gives back its `size`, as a check. */
const jobs = {
  'sort-long': {
    title: 'sortByKey, rows of 1 KB',
    size: 200_000,
    run: (sc, rows) => long(sc, rows).sortByKey().count(),
  },
  'reduce-long': {
    title: 'reduceByKey, rows of 1 KB, all keys distinct',
    size: 200_000,
    run: (sc, rows) => long(sc, rows).reduceByKey(add).count(),
  },
  sort: {
    title: 'sortByKey, pairs of numbers',
    size: 4_000_000,
    run: (sc, rows) =>
      scrambled(sc, rows)
        .map((key) => [key, 1])
        .sortByKey()
        .values()
        .sum(),
  },
  reduce: {
    title: 'reduceByKey, string keys, two rows each',
    size: 2_000_000,
    run: (sc, rows) =>
      scrambled(sc, rows)
        .map((key) => [`k${key >> 1}`, 1])
        .reduceByKey(add)
        .values()
        .sum(),
  },
  join: {
    title: 'join, one to one',
    size: 1_000_000,
    run: (sc, rows) => {
      const side = scrambled(sc, rows).map((key) => [key, `row ${key}`]);
      return side.join(side).count();
    },
  },
  partitions: {
    title: 'reduceByKey, partitions of 10,000 rows on both sides',
    size: 40,
    run: (sc, parts) =>
      sc
        .range(0, parts * 1e4, 1, parts)
        .map((i) => [i % 99_991, 1])
        .reduceByKey(add)
        .values()
        .sum() / 1e4,
  },
};
for (const name of names.filter((name) => !(name in jobs))) {
  console.error(`No job is called ${name}. There are: ${Object.keys(jobs).join(', ')}.`);
  process.exit(2);
}

function time(sc, { title, run }, size) {
  const start = performance.now();
  const answer = run(sc, size);
  if (answer !== size) throw new Error(`${title} gave ${answer}, not ${size}`);
  return performance.now() - start;
}

const onYarn = flags.master === 'yarn';
const { started } = onYarn ? await hadoop.startMinicluster({ onProgress: console.error }) : {};
if (onYarn) Object.assign(process.env, hadoop.clusterEnv);
const sc = createContext({ master: flags.master, conf: { 'spark.executor.memory': '512m' } });
try {
  if (onYarn) sc.waitForExecutors(2);
  const rows = (names.length > 0 ? names : Object.keys(jobs)).map((name) => {
    const job = jobs[name];
    const size = Math.ceil(job.size * Number(flags.scale));
    const small = median([1, 2, 3].map(() => time(sc, job, size)));
    const large = time(sc, job, 10 * size);
    return [job.title, size.toLocaleString('en'), duration(small), duration(large), (large / small).toFixed(1)];
  });
  console.log(markdownTable(['job', 'size', 'time', 'time at ten times the size', 'ratio'], rows));
} finally {
  sc.stop();
  if (started) await hadoop.stopMinicluster();
}
