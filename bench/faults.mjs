// Real faults under a running job, on a private Hadoop with two of every daemon and ZooKeeper. Needs Linux, root,
// iproute2 and iptables: the cluster and the driver each get a network namespace.
//
//   node bench/faults.mjs [SCENARIO ...] [--keep]
//
// `--keep` leaves the cluster running for the next run; a run without it removes the cluster.
import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import * as cluster from './faults/cluster.mjs';
import { writeInput } from './faults/job.mjs';
import { scenarios } from './faults/scenarios.mjs';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { keep: { type: 'boolean' }, inside: { type: 'boolean' } },
});
const names = positionals.length ? positionals : Object.keys(scenarios);
const unknown = names.find((name) => !Object.hasOwn(scenarios, name));
if (unknown) throw new Error(`No scenario ${unknown}. There are: ${Object.keys(scenarios).join(', ')}`);

if (!flags.inside) {
  if (!cluster.isUp()) await cluster.create();
  const again = [process.execPath, import.meta.filename, '--inside', ...names];
  const env = { ...process.env, HADOOP_CONF_DIR: cluster.confDir, YARN_CONF_DIR: cluster.confDir };
  const { status } = spawnSync('ip', ['netns', 'exec', cluster.CLIENT_SPACE, ...again], { stdio: 'inherit', env });
  if (!flags.keep) await cluster.destroy();
  process.exit(status ?? 1);
}

const { createContext } = await import('../dist/library.js');
let hasInput = false;

async function attempt(scenario) {
  const contexts = [];
  async function open(settings = {}) {
    const all = { 'executor.instances': 2, 'executor.memory': '512m', ...settings };
    const conf = Object.fromEntries(Object.entries(all).map(([key, value]) => [key, String(value)]));
    const sc = createContext({ master: 'yarn', conf });
    contexts.push(sc);
    sc.waitForExecutors(all['executor.instances']);
    if (!hasInput) writeInput(sc);
    hasInput = true;
    return sc;
  }
  try {
    await scenario(open);
  } finally {
    for (const sc of contexts) await sc.stop();
  }
  await cluster.until('the containers to end', () => ![1, 2].flatMap(cluster.containersOn).length, 60_000);
}

let failed = 0;
for (const name of names) {
  await cluster.heal();
  const since = performance.now();
  const error = await attempt(scenarios[name]).catch((cause) => cause);
  if (error) failed++;
  console.log(`${error ? 'FAILED' : 'ok'} ${name} (${Math.round((performance.now() - since) / 1000)} s)`, error ?? '');
}
console.log(`${names.length - failed} passed, ${failed} failed`);
process.exit(failed ? 1 : 0);
