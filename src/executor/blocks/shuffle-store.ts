import { rmSync } from 'node:fs';
import type { ShuffleIndex } from '../shuffle/writer.ts';
import { type BlockId, blockGone, matches, type ShufflePiece, type ShuffleRead } from './api.ts';
import { readInto, shuffleFile } from './files.ts';

interface MapOutput extends BlockId {
  /** Where each partition's segment starts, and last the file's size. */
  readonly offsets: Float64Array;
  readonly checksums: Uint32Array;
}

/** The files that map tasks have written here, with their indexes. */
export class ShuffleStore {
  bytes = 0;
  private readonly byTask = new Map<number, MapOutput>();

  constructor(private readonly dirs: readonly string[]) {}

  add({ sizes, checksums, ...id }: BlockId & ShuffleIndex): void {
    const offsets = new Float64Array(sizes.length + 1);
    for (let i = 0; i < sizes.length; i++) offsets[i + 1] = offsets[i] + sizes[i];
    this.byTask.set(id.taskId, { ...id, offsets, checksums: Uint32Array.from(checksums) });
    this.bytes += offsets[sizes.length];
  }

  read({ rddId, taskIds, partition, offset, maxBytes }: ShuffleRead): ShufflePiece {
    const outputs = taskIds.map((taskId) => {
      const output = this.byTask.get(taskId);
      if (!output) throw blockGone(rddId);
      return output;
    });
    const sizes = outputs.map(({ offsets }) => offsets[partition + 1] - offsets[partition]);
    const total = sizes.reduce((sum, size) => sum + size, 0);
    const bytes = Buffer.allocUnsafeSlow(Math.min(maxBytes, total - offset));
    for (let i = 0, start = 0, filled = 0; filled < bytes.length; start += sizes[i++]) {
      const skip = offset + filled - start;
      const length = Math.min(sizes[i] - skip, bytes.length - filled);
      if (length <= 0) continue;
      const { taskId, offsets } = outputs[i];
      readInto(bytes.subarray(filled, filled + length), shuffleFile(this.dirs, taskId), offsets[partition] + skip);
      filled += length;
    }
    if (offset) return { bytes, sizes: [], checksums: [] };
    return { bytes, sizes, checksums: outputs.map(({ checksums }) => checksums[partition]) };
  }

  drop(filter: Partial<BlockId>): void {
    const candidates = filter.taskId === undefined ? this.byTask.values() : [this.byTask.get(filter.taskId)];
    for (const output of candidates) {
      if (!output || !matches(output, filter)) continue;
      this.byTask.delete(output.taskId);
      this.bytes -= output.offsets[output.checksums.length];
      rmSync(shuffleFile(this.dirs, output.taskId), { force: true });
    }
  }
}
