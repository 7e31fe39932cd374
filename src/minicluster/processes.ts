/**
 * Processes that outlive the command that started them. A pid alone may name a stranger by the time it is read back,
 * so it is always kept with a stamp of when its process began.
 */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

export interface ProcessId {
  readonly pid: number;
  readonly stamp: string;
}

const hasProc = existsSync('/proc/self/stat');

function stampOf(pid: number): string | undefined {
  if (!hasProc) {
    const line = spawnSync('ps', ['-o', 'state=,lstart=', '-p', String(pid)], {
      encoding: 'utf8',
      env: { LC_ALL: 'C' },
    });
    const [state, ...started] = line.stdout.trim().split(/[\s:]+/);
    return !state || state.startsWith('Z') ? undefined : started.join('');
  }
  try {
    // The second field is the command's name in brackets, and may hold anything.
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8);
    return fields[0] === 'Z' ? undefined : `${boot}${fields[19]}`;
  } catch {
    return undefined;
  }
}

export function identify(pid: number): ProcessId {
  return { pid, stamp: stampOf(pid) ?? 'ended' };
}

export function isAlive({ pid, stamp }: ProcessId): boolean {
  return stampOf(pid) === stamp;
}

/** Asks the processes to end, and forces those that are still there after `graceMs`. */
export async function endProcesses(processes: readonly ProcessId[], graceMs: number): Promise<void> {
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    for (const { pid } of processes.filter(isAlive)) {
      try {
        process.kill(pid, signal);
      } catch {
        // It ended in between.
      }
    }
    const deadline = Date.now() + graceMs;
    while (processes.some(isAlive) && Date.now() < deadline) await sleep(50);
  }
}

export interface ContainerProcess extends ProcessId {
  readonly applicationId: string;
  readonly containerId: string;
}

/** The processes that work in a container's folder under `nodesDir`. Empty where there is no /proc. */
export function containerProcesses(nodesDir: string): ContainerProcess[] {
  if (!hasProc || !existsSync(nodesDir)) return [];
  const prefix = `${realpathSync(nodesDir)}/`;
  return readdirSync('/proc').flatMap((name) => {
    try {
      const cwd = /^\d+$/.test(name) ? readlinkSync(`/proc/${name}/cwd`) : '';
      const match = cwd.startsWith(prefix) && /\/appcache\/(application_[\d_]+)\/(container_\w+)/.exec(cwd);
      return match ? [{ ...identify(Number(name)), applicationId: match[1], containerId: match[2] }] : [];
    } catch {
      return [];
    }
  });
}
