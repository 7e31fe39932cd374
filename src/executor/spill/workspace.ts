/**
 * One task's memory budget and scratch files.
 *
 * Operators hold leases and report what they estimate they hold. While the task is within its budget nobody spills.
 * Beyond it, a holder spills once it has half of an even share, so that an operator that is still giving out its
 * result cannot starve the next one. A heap that is really filling up forces a spill too.
 */
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { HEAP_BYTES, HeapWatch } from './heap-watch.ts';
import { ScratchFile } from './scratch-file.ts';

export interface WorkspaceOptions {
  /** Made on first use, and may be shared with other tasks. */
  readonly dir: string;
  readonly budgetBytes: number;
  /** The most that the values of one key may weigh. Defaults to what this thread's heap can safely hold. */
  readonly groupLimitBytes?: number;
}

/** Leaves room to copy the group once. The cap keeps a group of numbers below V8's longest array. */
const GROUP_LIMIT_BYTES = Math.min(HEAP_BYTES * 0.375, 1.5 * 2 ** 30);

export class Workspace {
  readonly budgetBytes: number;
  readonly groupLimitBytes: number;
  /** Bytes that operators have written to disk for lack of memory. */
  spilledBytes = 0;
  private readonly dir: string;
  private readonly files = new Set<ScratchFile>();
  private readonly ledger: Ledger = { bytes: 0, holders: 0 };

  constructor({ dir, budgetBytes, groupLimitBytes = GROUP_LIMIT_BYTES }: WorkspaceOptions) {
    this.dir = dir;
    this.budgetBytes = budgetBytes;
    this.groupLimitBytes = groupLimitBytes;
  }

  /** An empty file that `dispose` removes, unless `keep` is called first. */
  newFile(path?: string): ScratchFile {
    if (path === undefined) mkdirSync(this.dir, { recursive: true, mode: 0o700 });
    const file = new ScratchFile(path ?? join(this.dir, `spill-${randomUUID()}`));
    this.files.add(file);
    return file;
  }

  keep(file: ScratchFile): void {
    file.close();
    this.files.delete(file);
  }

  remove(file: ScratchFile): void {
    file.remove();
    this.files.delete(file);
  }

  /** `minimumBytes` may be held whatever the budget. */
  lease(minimumBytes = 0): Lease {
    return new Lease(this.ledger, this.budgetBytes, minimumBytes);
  }

  dispose(): void {
    for (const file of this.files) this.remove(file);
  }
}

interface Ledger {
  bytes: number;
  /** Leases that hold something. */
  holders: number;
}

export class Lease {
  readonly heap = new HeapWatch();
  private readonly ledger: Ledger;
  private readonly budgetBytes: number;
  private readonly minimumBytes: number;
  private bytes = 0;

  constructor(ledger: Ledger, budgetBytes: number, minimumBytes: number) {
    this.ledger = ledger;
    this.budgetBytes = budgetBytes;
    this.minimumBytes = minimumBytes;
  }

  /** Records that the holder now has `bytes`, and says whether it must spill them. */
  exceeded(bytes: number): boolean {
    const { ledger, budgetBytes } = this;
    this.hold(bytes);
    if (bytes <= this.minimumBytes) return false;
    return (ledger.bytes > budgetBytes && bytes >= budgetBytes / (2 * ledger.holders)) || this.heap.isFilling();
  }

  release(): void {
    this.hold(0);
  }

  private hold(bytes: number): void {
    this.ledger.holders += Math.sign(bytes) - Math.sign(this.bytes);
    this.ledger.bytes += bytes - this.bytes;
    this.bytes = bytes;
  }
}
