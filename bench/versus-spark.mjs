// tshell and spark-shell on the same minicluster, with the same executors: 2, of 1 core and 2 GB.
//
//   npm run bench -- [NAME ...] [--only tshell|spark] [--scale 0.1] [--master local[2]]
//
// Prints a Markdown table, and exits with 1 if an answer is missing or the two disagree. Names choose rows. `--scale`
// multiplies the sizes, and a local `--master` runs tshell alone, on local files. Spark needs pip and a JDK; it is
// installed in tshell's cache folder, under bench/, with the input files and the shells' logs. Ctrl-C stops the run and
// prints the table so far, which is also kept up to date in table.md there.
import { writeFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { dataFolder, prepareData, prepareSpark, SPARK_VERSION, scratch } from './spark/inputs.mjs';
import { measureSession } from './spark/measure.mjs';
import hadoop from './spark/minicluster.mjs';
import { report } from './spark/report.mjs';
import { spark, tshell } from './spark/shells.mjs';
import { workloads } from './spark/workloads.mjs';

/** Spark's two sessions, one for each serialiser, are its two launches. tshell's cost little, so it makes more. */
const TSHELL_LAUNCHES = 11;
const HEARTBEAT_MS = 1000;

function refuse(message) {
  console.error(message);
  process.exit(2);
}

const { values: flags, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string' },
    scale: { type: 'string', default: '1' },
    master: { type: 'string', default: 'yarn' },
  },
});
const scale = Number(flags.scale);
const onYarn = flags.master === 'yarn';
const shells = ['tshell', ...(onYarn ? ['spark'] : [])].filter((shell) => shell === (flags.only ?? shell));
if (!(scale > 0)) refuse('--scale takes a positive number.');
if (shells.length === 0) refuse('--only takes tshell, or on YARN spark.');

const allRows = [
  { name: 'launch', title: 'launch to first result, YARN', target: 12, yarnOnly: true },
  { name: 'launch-local', title: 'launch to first result, local', target: 25 },
  ...workloads({ scale, data: dataFolder({ scale, onYarn }) }),
  { name: 'memory-am', title: 'resident memory: ApplicationMaster', target: 4, unit: 'MB', yarnOnly: true },
  { name: 'memory-executor', title: 'resident memory: idle executor', target: 3, unit: 'MB', yarnOnly: true },
].filter((row) => onYarn || !row.yarnOnly);
for (const name of names.filter((name) => !allRows.some((row) => row.name === name))) {
  refuse(`No row is called ${name}. There are: ${allRows.map((row) => row.name).join(', ')}.`);
}
const rows = allRows.filter(({ name }) => names.length === 0 || names.includes(name));
const wanted = (name) => rows.some((row) => row.name === name);
const chosen = rows.filter((row) => row.ts !== undefined);
const whole = { onYarn, workloads: chosen, memory: wanted('memory-am') || wanted('memory-executor') };
const needsSession = wanted('launch') || whole.memory || chosen.length > 0;

const stop = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop.abort());

const results = {};
function session(shell, plan) {
  return measureSession(shell, { ...plan, scale, signal: stop.signal }, (name, { values, answer }) => {
    // The serialiser makes no difference to a launch, so Spark's launches are one series.
    const series = name.startsWith('launch') ? shell.name.replace('kryo', 'java') : shell.name;
    results[series] ??= {};
    results[series][name] = { answer, values: [...(results[series][name]?.values ?? []), ...values] };
    const figures = values.slice(0, 7).map(Math.round).join(' ');
    console.error(`[${Math.round(process.uptime())} s] ${shell.name} ${name}: ${figures} = ${answer ?? 'MB'}`);
    writeFileSync(join(scratch, 'table.md'), `${report(rows, results, shells).table}\n`);
  });
}

async function runTshell() {
  if (needsSession) await session(tshell(flags.master), whole);
  for (let i = 1; i < TSHELL_LAUNCHES && wanted('launch'); i++) {
    // YARN grants containers at a node's heartbeat, so launches back to back would all meet the same part of its second.
    await sleep((HEARTBEAT_MS * i) / (TSHELL_LAUNCHES - 1));
    await session(tshell('yarn'), { onYarn });
  }
  for (let i = 0; i < TSHELL_LAUNCHES && wanted('launch-local'); i++) await session(tshell('local[2]'), {});
}

/** Every row has a figure before any has its second, in case the run is stopped. */
async function runSpark() {
  const installed = await prepareSpark();
  const again = chosen.filter((workload) => workload.kryo);
  if (needsSession) await session(spark('yarn', installed), whole);
  if (wanted('launch-local')) await session(spark('local[2]', installed), {});
  if (wanted('launch') || again.length > 0)
    await session(spark('yarn', installed, 'Kryo'), { onYarn, workloads: again });
  if (wanted('launch-local')) await session(spark('local[2]', installed), {});
}

const { started } = onYarn ? await hadoop.startMinicluster({ onProgress: console.error }) : {};
try {
  await prepareData(new Set(chosen.flatMap(({ needs = [] }) => needs)), { scale, onYarn });
  if (shells.includes('tshell')) await runTshell();
  if (shells.includes('spark')) await runSpark();
} catch (error) {
  if (!stop.signal.aborted) console.error(error);
  process.exitCode = 1;
} finally {
  if (started) await hadoop.stopMinicluster();
}

const { table, problems } = report(rows, results, shells);
const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
const versions = `Node ${process.versions.node}${shells.includes('spark') ? `, Spark ${SPARK_VERSION}` : ''}`;
console.log(`${table}\n\n${machine}; ${versions}${scale === 1 ? '' : `; sizes times ${scale}`}.`);
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
