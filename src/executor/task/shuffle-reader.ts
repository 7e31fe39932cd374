/**
 * Reads one partition of a shuffle. Segments are taken in the order of the map tasks, wherever they lie, so a partition
 * that is computed again has its rows in the same order. Each executor's segments come as one stream, read ahead.
 */
import { crc32 } from 'node:zlib';
import type { Stored } from '../../plan/executor-api.ts';
import { blockService, type Segments, type ShufflePiece, type ShuffleRead } from '../blocks/api.ts';
import type { TaskRun } from './task-run.ts';

/** Held at once, over all executors. */
const BUFFER_BYTES = 8 * 2 ** 20;
const MIN_PIECE_BYTES = 2 ** 16;
const MAX_PIECE_BYTES = 2 ** 21;
/** A list of task ids up to this length costs less than the chance of being asked for it. */
const FEW_TASKS = 32;

/** The map outputs that one executor holds, with their places among all of the shuffle's. */
interface Group {
  readonly executorId: string;
  readonly name: string;
  readonly taskIds: readonly number[];
  readonly places: readonly number[];
}

/** Worked out once for all the tasks of a plan. */
const knownGroups = new WeakMap<readonly Stored[], Group[]>();

function groupsOf(blocks: readonly Stored[]): Group[] {
  const known = knownGroups.get(blocks);
  if (known) return known;
  const byExecutor = new Map<string, number[]>();
  for (const [place, { executorId }] of blocks.entries()) {
    if (!byExecutor.get(executorId)?.push(place)) byExecutor.set(executorId, [place]);
  }
  const groups = [...byExecutor].map(([executorId, places]) => {
    const taskIds = places.map((place) => blocks[place].taskId);
    return { executorId, name: `${taskIds.length} ${taskIds[0]} ${crc32(taskIds.join())}`, taskIds, places };
  });
  knownGroups.set(blocks, groups);
  return groups;
}

class Source {
  private segments: Segments = { members: [], sizes: [], checksums: [] };
  private totalBytes = 0;
  private fetchedBytes = 0;
  private piece: Uint8Array = new Uint8Array();
  private coming: () => ShufflePiece | null;
  private segment = 0;

  constructor(
    private readonly task: TaskRun,
    private readonly group: Group,
    private readonly read: Pick<ShuffleRead, 'rddId' | 'partition' | 'partitions' | 'maxBytes'>,
  ) {
    this.coming = this.request();
  }

  /** Waits for the first reply, and gives the places of the map tasks that have rows for the partition. */
  open(): number[] {
    this.receive();
    return this.segments.members.map((member) => this.group.places[member]);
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
    const { members, sizes, checksums } = this.segments;
    const segment = this.segment++;
    for (let left = sizes[segment], checksum = 0; left > 0; ) {
      if (!this.piece.length) this.receive();
      const bytes = this.piece.subarray(0, left);
      this.piece = this.piece.subarray(bytes.length);
      left -= bytes.length;
      checksum = crc32(bytes, checksum);
      if (!left && checksum !== checksums[segment]) {
        this.blaming([this.group.taskIds[members[segment]]], () => {
          throw new Error('the bytes do not match their checksum.');
        });
      }
      yield bytes;
    }
  }

  private request(withIds = this.group.taskIds.length <= FEW_TASKS): () => ShufflePiece | null {
    const { executorId, name, taskIds } = this.group;
    const { rddId, partition, partitions, maxBytes } = this.read;
    return this.task.link.start(blockService, 'readShuffle', {
      executorId,
      rddId,
      group: name,
      taskIds: withIds ? taskIds : undefined,
      partition,
      partitions,
      offset: this.fetchedBytes,
      maxBytes,
    });
  }

  private receive(): void {
    const reply = this.blaming(this.group.taskIds, () => this.coming() ?? this.request(true)());
    const { bytes, segments } = reply as ShufflePiece;
    if (segments) {
      this.segments = segments;
      this.totalBytes = segments.sizes.reduce((sum, size) => sum + size, 0);
    }
    this.piece = bytes;
    this.fetchedBytes += bytes.length;
    if (this.fetchedBytes < this.totalBytes) this.coming = this.request();
  }

  private blaming<R>(taskIds: readonly number[], read: () => R): R {
    return this.task.reading(
      { kind: 'shuffle', rddId: this.read.rddId, executorId: this.group.executorId, taskIds },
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
  const groups = groupsOf(task.plan.mapOutputs[rddId]);
  const maxBytes = Math.max(MIN_PIECE_BYTES, Math.min(MAX_PIECE_BYTES, Math.floor(BUFFER_BYTES / groups.length / 2)));
  const sources = groups.map((group) => new Source(task, group, { rddId, partition, partitions, maxBytes }));
  const order = sources.flatMap((source) => source.open().map((place) => ({ place, source })));
  for (const { source } of order.sort((a, b) => a.place - b.place)) yield* source.nextSegment();
}
