import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';

/** Tasks take the executor's scratch folders in turn, as each may be on another disk. */
export function dirForTask(dirs: readonly string[], taskId: number): string {
  return dirs[taskId % dirs.length];
}

export function shuffleFile(dirs: readonly string[], taskId: number): string {
  return join(dirForTask(dirs, taskId), `shuffle-${taskId}`);
}

/** Fills `target` from the file. Reads are a few megabytes at most, and mostly from the page cache. */
export function readInto(target: Uint8Array, file: string, position: number): void {
  const descriptor = openSync(file, 'r');
  try {
    for (let done = 0; done < target.length; ) {
      const count = readSync(descriptor, target, done, target.length - done, position + done);
      if (!count) throw new Error(`${file} is shorter than it was written`);
      done += count;
    }
  } finally {
    closeSync(descriptor);
  }
}
