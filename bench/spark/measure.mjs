// One session of one shell. A measurement is `{ values, answer? }`: milliseconds or megabytes, in the order taken.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { touchData } from './inputs.mjs';
import hadoop from './minicluster.mjs';
import { withShell } from './shells.mjs';

const FIRST_JOB = { scala: 'sc.parallelize(1 to 4, 4).count()', ts: 'sc.parallelize([1, 2, 3, 4], 4).count()' };
const SETTLE_MS = 2000;

/** The resident megabytes of each container's processes. YARN numbers the ApplicationMaster's first. */
function residentMb(applicationId) {
  const containers = new Map();
  for (const { pid, containerId } of hadoop.containerProcesses(applicationId)) {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8');
    if (/^Name:\s+bash$/m.test(status)) continue;
    containers.set(containerId, (containers.get(containerId) ?? 0) + Number(/VmRSS:\s+(\d+)/.exec(status)[1]) / 1024);
  }
  return [...containers.keys()].sort().map((id) => containers.get(id));
}

/** Calls `record(name, measurement)` for the launch, for the idle memory if asked, and for each workload. */
export function measureSession(shell, { onYarn, scale, memory = false, workloads = [], signal }, record) {
  const start = performance.now();
  return withShell(shell, signal, async ({ run, ask }) => {
    const first = await ask(FIRST_JOB[shell.language]);
    record(onYarn ? 'launch' : 'launch-local', { values: [first.at - start], answer: Number(first.text) });
    if (onYarn && (memory || workloads.length > 0)) run(shell.waitForExecutors);
    if (memory) {
      const { text: applicationId } = await ask('sc.applicationId');
      await sleep(SETTLE_MS);
      const [master, ...executors] = residentMb(applicationId);
      record('memory-am', { values: [master] });
      record('memory-executor', { values: executors });
    }
    for (const workload of workloads) {
      const { name, runs = 3, setUp, tearDown, touches, needs } = workload;
      try {
        if (setUp?.[shell.language]) run(setUp[shell.language]);
        for (let cell = 0; cell < (touches ? runs : 1); cell++) {
          if (touches) await touchData(needs, { scale, onYarn });
          const { text } = await ask(shell.timed(workload[shell.language], touches ? 1 : runs));
          const [answer, ...values] = text.split(' ').map(Number);
          record(name, { values, answer });
        }
        if (tearDown) run(tearDown[shell.language]);
      } catch (error) {
        signal.throwIfAborted();
        console.error(`${name}: ${error.message}`);
      }
    }
  });
}
