import type { ScratchFile } from './scratch-file.ts';
import type { Lease, Workspace } from './workspace.ts';

/** What a piece costs beside its bytes. */
const PIECE_BYTES = 128;

/**
 * Numbered lists of encoded pieces. They stay in memory up to `holdBytes` or the task's budget, and then move to one
 * scratch file, each bucket's pieces side by side.
 */
export class Buckets {
  private readonly workspace: Workspace;
  private readonly holdBytes: number;
  private readonly lease: Lease;
  private readonly held = new Map<number, Uint8Array[]>();
  private heldBytes = 0;
  /** For each bucket, the start and the end of each of its stretches of the file. */
  private readonly extents = new Map<number, number[]>();
  private file: ScratchFile | undefined;

  constructor(workspace: Workspace, holdBytes: number) {
    this.workspace = workspace;
    this.holdBytes = holdBytes;
    this.lease = workspace.lease();
  }

  append(bucket: number, piece: Uint8Array): void {
    listIn(this.held, bucket).push(piece);
    this.heldBytes += piece.length + PIECE_BYTES;
  }

  /** Call after each round of appends. */
  spillIfFull(): void {
    if (this.heldBytes > this.holdBytes || this.lease.exceeded(this.heldBytes)) this.spill();
  }

  spill(): void {
    for (const [bucket, pieces] of this.held) {
      this.file ??= this.workspace.newFile();
      const start = this.file.size;
      for (const piece of pieces) this.file.append(piece);
      const extents = listIn(this.extents, bucket);
      if (extents.at(-1) === start) extents[extents.length - 1] = this.file.size;
      else extents.push(start, this.file.size);
      this.workspace.spilledBytes += this.file.size - start;
    }
    this.forgetHeld();
  }

  has(bucket: number): boolean {
    return this.held.has(bucket) || this.extents.has(bucket);
  }

  /** The buckets that are not empty, ascending. */
  filled(): number[] {
    return [...new Set([...this.held.keys(), ...this.extents.keys()])].sort((a, b) => a - b);
  }

  /** The bucket's bytes in the order they came, cut anywhere. */
  *read(bucket: number): Generator<Uint8Array> {
    const extents = this.extents.get(bucket) ?? [];
    for (let i = 0; this.file && i < extents.length; i += 2) yield* this.file.read(extents[i], extents[i + 1]);
    yield* this.held.get(bucket) ?? [];
  }

  dispose(): void {
    if (this.file) this.workspace.remove(this.file);
    this.forgetHeld();
  }

  private forgetHeld(): void {
    this.held.clear();
    this.heldBytes = 0;
    this.lease.release();
  }
}

function listIn<T>(lists: Map<number, T[]>, bucket: number): T[] {
  let list = lists.get(bucket);
  if (list === undefined) {
    list = [];
    lists.set(bucket, list);
  }
  return list;
}
