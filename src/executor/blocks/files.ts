import { join } from 'node:path';

/** Tasks take the executor's scratch folders in turn, as each may be on another disk. */
export function dirForTask(dirs: readonly string[], taskId: number): string {
  return dirs[taskId % dirs.length];
}

export function shuffleFile(dirs: readonly string[], taskId: number): string {
  return join(dirForTask(dirs, taskId), `shuffle-${taskId}`);
}
