/**
 * Reads one partition of a shuffle. Segments are taken in the order of the map tasks, wherever they lie, so a partition
 * that is computed again has its rows in the same order. Each executor's segments come as one stream, read ahead.
 */
import { crc32 } from 'node:zlib';
import type { Stored } from '../../plan/executor-api.ts';
import { blockService, type ShufflePiece } from '../blocks/api.ts';
import type { TaskRun } from './task-run.ts';

/** Held at once, over all executors. */
const BUFFER_BYTES = 8 * 2 ** 20;
const MIN_PIECE_BYTES = 2 ** 16;
const MAX_PIECE_BYTES = 2 ** 21;

class Source {
  readonly taskIds: number[] = [];
  private index: Omit<ShufflePiece, 'bytes'> | undefined;
  private totalBytes = 0;
  private fetchedBytes = 0;
  private piece: Uint8Array = new Uint8Array();
  private coming: (() => ShufflePiece) | undefined;
  private segment = 0;
  private pieceBytes = MIN_PIECE_BYTES;

  constructor(
    private readonly task: TaskRun,
    private readonly read: { executorId: string; rddId: number; partition: number; partitions: number },
  ) {}

  open(pieceBytes: number): void {
    this.pieceBytes = pieceBytes;
    this.request();
  }

  /**
   * A segment's checksum is known only at its end, so a reader that stops early or fails has the rest read for it.
   * Otherwise `take` would give damaged rows, and a function that choked on one would get the blame.
   */
  *nextSegment(): Generator<Uint8Array> {
    const pieces = this.checkedPieces();
    try {
      for (let next = pieces.next(); !next.done; next = pieces.next()) yield next.value;
    } finally {
      while (!this.task.isKilled && !pieces.next().done);
    }
  }

  private *checkedPieces(): Generator<Uint8Array> {
    const { sizes, checksums } = this.index ?? this.receive();
    const segment = this.segment++;
    for (let left = sizes[segment], checksum = 0; left > 0; ) {
      if (!this.piece.length) this.receive();
      const bytes = this.piece.subarray(0, left);
      this.piece = this.piece.subarray(bytes.length);
      left -= bytes.length;
      checksum = crc32(bytes, checksum);
      if (!left && checksum !== checksums[segment]) {
        this.blaming([this.taskIds[segment]], () => {
          throw new Error('the bytes do not match their checksum.');
        });
      }
      yield bytes;
    }
  }

  private request(): void {
    const read = { ...this.read, taskIds: this.taskIds, offset: this.fetchedBytes, maxBytes: this.pieceBytes };
    this.coming = this.task.link.start(blockService, 'readShuffle', read);
  }

  private receive(): Omit<ShufflePiece, 'bytes'> {
    const { bytes, ...index } = this.blaming(this.taskIds, this.coming as () => ShufflePiece);
    if (!this.index) this.totalBytes = index.sizes.reduce((sum, size) => sum + size, 0);
    this.index ??= index;
    this.piece = bytes;
    this.fetchedBytes += bytes.length;
    if (this.fetchedBytes < this.totalBytes) this.request();
    return this.index;
  }

  private blaming<R>(taskIds: number[], read: () => R): R {
    return this.task.reading(
      { kind: 'shuffle', rddId: this.read.rddId, executorId: this.read.executorId, taskIds },
      read,
    );
  }
}

export function* shuffleBytes(
  task: TaskRun,
  rddId: number,
  partition: number,
  partitions: number,
): Generator<Uint8Array> {
  const blocks: readonly Stored[] = task.plan.mapOutputs[rddId];
  const sources = new Map<string, Source>();
  const order = blocks.map(({ executorId, taskId }) => {
    const source = sources.get(executorId) ?? new Source(task, { executorId, rddId, partition, partitions });
    sources.set(executorId, source);
    source.taskIds.push(taskId);
    return source;
  });
  const pieceBytes = Math.max(MIN_PIECE_BYTES, Math.min(MAX_PIECE_BYTES, Math.floor(BUFFER_BYTES / sources.size / 2)));
  for (const source of sources.values()) source.open(pieceBytes);
  for (const source of order) yield* source.nextSegment();
}
