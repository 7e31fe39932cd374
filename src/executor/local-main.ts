import { closeSync, rmSync, statSync, writeSync } from 'node:fs';
import type { LocalExecutorOptions } from '../plan/hosts.ts';
import { startExecutor } from './executor.ts';

const PORT_DESCRIPTOR = 3;
const LOOPBACK = '127.0.0.1';

function firstLine(): Promise<string> {
  let text = '';
  return new Promise((resolve) => {
    process.stdin.setEncoding('utf8').on('data', (more) => {
      text += more;
      if (text.endsWith('\n')) resolve(text);
    });
  });
}

/** An executor that the driver has started on its own machine. It cleans up after itself if the driver is killed. */
export async function runLocalExecutor(): Promise<void> {
  process.stdin.on('close', () => process.exit(0));
  const { secret, log, ...options }: LocalExecutorOptions = JSON.parse(await firstLine());
  process.on('exit', (code) => {
    for (const dir of options.localDirs) rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
    if (!statSync(log, { throwIfNoEntry: false })?.size) rmSync(log, { force: true });
    // Exiting waits for a task that is blocked on a child process. This ends both: the group is the executor's own.
    if (code === 0) process.kill(-process.pid, 'SIGKILL');
  });
  const place = { host: LOOPBACK, bindHost: LOOPBACK, containerId: null, logHint: log };
  const { port } = await startExecutor({ ...options, ...place, secret: Buffer.from(secret, 'hex') });
  writeSync(PORT_DESCRIPTOR, String(port));
  closeSync(PORT_DESCRIPTOR);
}
