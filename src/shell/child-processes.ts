/** A terminal in raw mode signals nobody on Ctrl-C, so a cell that waits in `execSync` needs that done for it. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/**
 * Sends SIGINT where the terminal would have: to this process's descendants that share its process group. Executors and
 * the JVM have groups of their own, and DuckDB's process ignores the signal.
 */
export async function interruptChildProcesses(): Promise<void> {
  const listing = promisify(execFile)('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid=']);
  const { stdout } = await listing.catch(() => ({ stdout: '' }));
  const rows = stdout.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  const ownGroup = rows.find(([pid]) => pid === process.pid)?.[2];
  const family = new Set([process.pid]);
  for (const member of family) {
    for (const [pid, parent, group] of rows) if (parent === member && group === ownGroup) family.add(pid);
  }
  for (const pid of family) {
    try {
      if (pid !== process.pid && pid !== listing.child.pid) process.kill(pid, 'SIGINT');
    } catch {
      // It has ended by itself.
    }
  }
}
