// Launch to first result on YARN: from starting `tshell --master yarn -e JOB` until the job's answer is printed.
//
//     node bench/launch.mjs [RUNS] [FLAGS FOR TSHELL…]
//
// It uses the cluster that the environment names, or else the minicluster. A first, unmeasured run stages the runtime and
// brings it to the nodes. Most of a launch is spent waiting for node heartbeats, so runs start at random points of one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const TARGET_S = 4;
const HEARTBEAT_MS = 1000;

const [runs = '10', ...flags] = process.argv.slice(2);
const binary = join(import.meta.dirname, '../bin/tshell.js');
const hasCluster = ['YARN_CONF_DIR', 'HADOOP_CONF_DIR', 'HADOOP_CONF_PATH', 'HADOOP_HOME'].some(
  (name) => process.env[name],
);
const where = ['--master', 'yarn', ...(hasCluster ? [] : ['--minicluster']), ...flags];

async function launch(code, answer) {
  const started = performance.now();
  const seconds = () => (performance.now() - started) / 1000;
  const child = spawn(process.execPath, [binary, ...where, '-e', code], { stdio: ['ignore', 'pipe', 'pipe'] });
  let [stdout, stderr, result] = ['', '', undefined];
  child.stdout.on('data', (chunk) => {
    stdout += chunk;
    if (stdout.includes(answer)) result ??= seconds();
  });
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  const [exitCode] = await once(child, 'close');
  if (exitCode !== 0 || result === undefined) throw new Error(`tshell exited with ${exitCode}:\n${stdout}${stderr}`);
  return { result, exit: seconds() };
}

await launch("sc.waitForExecutors(); 'warm'", 'warm');
const times = [];
for (let run = 0; run < Number(runs); run++) {
  await sleep(HEARTBEAT_MS * (1 + Math.random()));
  times.push(await launch('sc.range(1000).map(n => 2 * n).reduce((a, b) => a + b)', '999000'));
}

function report(label, values) {
  const sorted = values.toSorted((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  console.log(
    `${label}: median ${median.toFixed(2)} s (${sorted[0].toFixed(2)} to ${sorted.at(-1).toFixed(2)}, ${runs} runs)`,
  );
  return median;
}

const median = report(
  'launch to first result',
  times.map(({ result }) => result),
);
report(
  'launch to exit',
  times.map(({ exit }) => exit),
);
console.log(`target: under ${TARGET_S} s, ${median < TARGET_S ? 'met' : 'MISSED'}`);
process.exitCode = median < TARGET_S ? 0 : 1;
