/** Reads of a part of a local file that block, for callers that cannot wait. The parts are small, and mostly in the page cache. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

function withFile<T>(path: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, 'r');
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Returns how much of `target` was filled, which is less than all only at the end of the file. */
function fill(target: Uint8Array, descriptor: number, position: number): number {
  let done = 0;
  while (done < target.length) {
    const count = readSync(descriptor, target, done, target.length - done, position + done);
    if (!count) break;
    done += count;
  }
  return done;
}

/** Fills `target` with the bytes from `position` on. Throws if the file ends first. */
export function readInto(target: Uint8Array, path: string, position: number): void {
  const count = withFile(path, (descriptor) => fill(target, descriptor, position));
  if (count < target.length) throw new Error(`${path} is shorter than it was written`);
}

/** The last `maxBytes` of a file, or all of a shorter one. */
export function readEnd(path: string, maxBytes: number): Buffer {
  return withFile(path, (descriptor) => {
    const { size } = fstatSync(descriptor);
    const end = Buffer.alloc(Math.min(size, maxBytes));
    return end.subarray(0, fill(end, descriptor, size - end.length));
  });
}

/** As `readEnd`, for a file that is only a clue: one that is missing or cannot be read has no tail. */
export function readTail(path: string, maxBytes: number): Buffer {
  try {
    return readEnd(path, maxBytes);
  } catch {
    return Buffer.alloc(0);
  }
}
