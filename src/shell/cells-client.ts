/** The main thread's handle on the cells thread: runs cells in order, and stops one whatever it is doing. */

import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { distFile } from '../config/layout.ts';
import { CODE_RANGE_MB } from '../config/memory.ts';
import { setting } from '../config/settings.ts';
import { exitCodes } from '../errors/error.ts';
import type { Rpc } from '../net/rpc.ts';
import { createLinkEnds, ThreadLink } from '../net/thread-link.ts';
import { CELLS_THREAD_NAME, CONTEXT_CHECKS_OFF, GRACE_MS, stopCellsByForce } from './interrupter.ts';
import type { CellEnd, ShellEvent } from './protocol.ts';
import { type CellsThreadData, cellsService } from './services.ts';

interface Cell {
  readonly id: number;
  readonly code: string;
}

const INTERRUPTED: CellEnd = { outcome: 'interrupted', exitCode: exitCodes.interrupted };

export class CellsClient {
  readonly worker: Worker;
  readonly link: ThreadLink;
  private readonly queue: Cell[] = [];
  private running: Cell | undefined;
  /** True until the thread is ready, and while a cell is being stopped: force must not hit the next one. */
  private isHeld = true;

  constructor(
    data: Omit<CellsThreadData, 'session'>,
    private readonly driver: Rpc,
    private readonly emit: (event: ShellEvent) => void,
  ) {
    const [mine, theirs] = createLinkEnds();
    const workerData: CellsThreadData = { ...data, session: theirs };
    const heapMb = setting(data.environment.settings, 'driver.memory');
    this.worker = new Worker(distFile('cells-thread.cjs'), {
      name: CELLS_THREAD_NAME,
      workerData,
      execArgv: [CONTEXT_CHECKS_OFF],
      transferList: [data.driver.port, theirs.port],
      resourceLimits: { maxOldGenerationSizeMb: heapMb, codeRangeSizeMb: CODE_RANGE_MB },
    });
    this.link = new ThreadLink(mine);
  }

  get isIdle(): boolean {
    return !this.isHeld && !this.running;
  }

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  release(): void {
    this.isHeld = false;
    this.startNext();
  }

  run(cell: Cell): void {
    this.queue.push(cell);
    this.startNext();
  }

  /** `end` is how the running cell is said to have ended. */
  interrupt(end = INTERRUPTED): void {
    const waiting = this.queue.splice(0);
    if (this.running && !this.isHeld) void this.stop(this.running, end);
    for (const { id } of waiting) this.emit({ type: 'cellEnded', id, ...INTERRUPTED });
  }

  /** Runs no more cells. */
  hold(): void {
    this.queue.length = 0;
    this.isHeld = true;
  }

  /** Lets the thread run its exit handlers if it is free to, and ends it either way. */
  async close(): Promise<void> {
    this.link.notify(cellsService, 'exit', undefined);
    await Promise.race([this.link.closed, sleep(GRACE_MS)]);
    await Promise.race([this.worker.terminate(), sleep(GRACE_MS)]);
  }

  private startNext(): void {
    if (!this.isIdle) return;
    const cell = this.queue.shift();
    if (!cell) return;
    this.running = cell;
    this.emit({ type: 'cellStarted', id: cell.id });
    this.link.call(cellsService, 'run', cell).then(
      (end) => this.end(cell, end),
      // The thread has ended, which closes the session.
      () => {},
    );
  }

  private end(cell: Cell, end: CellEnd): void {
    if (this.running !== cell) return;
    this.running = undefined;
    this.emit({ type: 'cellEnded', id: cell.id, ...end });
    this.startNext();
  }

  private async stop(cell: Cell, end: CellEnd): Promise<void> {
    this.isHeld = true;
    this.driver.notify(cellsService, 'cancel', { id: cell.id });
    // Force may hit the very handler that would have answered, so ask afresh each time.
    const hasStopped = (): Promise<unknown> => this.link.call(cellsService, 'abandon', { id: cell.id }).catch(() => {});
    while (await Promise.race([hasStopped().then(() => false), sleep(GRACE_MS, true)])) {
      await stopCellsByForce();
    }
    this.end(cell, end);
    this.release();
  }
}
