// :conflicts over a cluster's own jars in a fresh shell, against `unzip -t`, which only inflates them.
//   eval "$(tshell minicluster start)" && node bench/conflicts.mjs
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

const cells = `sc.waitForExecutors(1).length; const start = performance.now()
:conflicts
console.log('took', performance.now() - start)
:classpath`;
const flags = ['--master', 'local[1]', '--conf', 'spark.yarn.populateHadoopClasspath=true'];
const tshell = join(import.meta.dirname, '../bin/tshell.js');
const runs = Array.from({ length: 3 }, () =>
  execFileSync(process.execPath, [tshell, ...flags], { input: cells, encoding: 'utf8' }),
);

const jars = [...runs[0].matchAll(/ cluster (\/.*\.jar)$/gm)].map((match) => match[1]);
if (!jars.length) throw new Error('The cluster has no jars: set HADOOP_CONF_DIR.');
const start = performance.now();
for (const jar of jars) execFileSync('unzip', ['-tqq', jar]);
const inflating = performance.now() - start;

const [, median] = runs.map((output) => Number(/^took (.*)$/m.exec(output)[1])).sort((a, b) => a - b);
console.log(/^.*conflicts?\b.*$/m.exec(runs[0])[0]);
console.log(
  `:conflicts over ${jars.length} jars: ${(median / 1000).toFixed(2)} s, ${(median / inflating).toFixed(1)} times unzip -t`,
);
