/** The programs that run in a host, each in a thread of its own. One thread is kept loaded, so the next starts at once. */

import { Worker } from 'node:worker_threads';
import { distFile } from '../../config/layout.ts';
import { CODE_RANGE_MB } from '../../config/memory.ts';
import type { AddRequest } from '../../deps/artifact.ts';
import { errorDisplayOf } from '../../display/error.ts';
import { codeOf, exitCodes } from '../../errors/error.ts';
import { defineService } from '../../net/rpc.ts';
import { createLinkEnds, type LinkEnd, ThreadLink } from '../../net/thread-link.ts';
import { eventService, type TaskOutput } from '../../plan/events.ts';
import type { Environment } from '../../plan/hosts.ts';
import { firstIdOf, threadOf } from '../../plan/threads.ts';
import type { ShellEvent } from '../protocol.ts';
import { outputService } from '../services.ts';
import type { Mirror } from './mirror.ts';
import type { SharedDriver } from './shared-driver.ts';

/** Paths are the host's. */
export interface ProgramOrders {
  readonly environment: Environment;
  readonly file: string;
  readonly args: readonly string[];
  readonly dependencies: readonly AddRequest[];
}

export interface ProgramThreadData {
  readonly firstId: number;
  readonly driver: LinkEnd;
  readonly host: LinkEnd;
}

/** Served by the host. The thread blocks on it until there is a program. */
export const ordersService = defineService<{ next(): ProgramOrders }>('program');

/** Whose program it is. */
export interface Audience {
  readonly mirror: Mirror;
  emit(event: ShellEvent): void;
  drained(): Promise<void>;
}

interface Thread {
  readonly number: number;
  readonly worker: Worker;
  readonly exitCode: Promise<number>;
  start(orders: ProgramOrders): void;
}

export class Programs {
  private readonly audiences = new Map<number, Audience>();
  private spare: Thread | undefined;
  private threads = 0;

  constructor(
    private readonly shared: SharedDriver,
    private readonly heapMb: number,
    /** Handles what the driver has already sent, which must be shown before whatever a program says next. */
    private readonly catchUp: () => void,
  ) {}

  get running(): number {
    return this.audiences.size;
  }

  warm(): void {
    this.spare ??= this.createThread();
  }

  /** Gives a task's output to the program whose job it is. False if it is the cells'. */
  route(output: TaskOutput): boolean {
    const thread = threadOf(output.rddId ?? 0);
    this.audiences.get(thread)?.emit({ type: 'output', output });
    return thread > 0;
  }

  /** Resolves with its exit code. */
  async run(orders: ProgramOrders, audience: Audience, signal?: AbortSignal): Promise<number> {
    const thread = this.spare ?? this.createThread();
    this.spare = undefined;
    this.audiences.set(thread.number, audience);
    signal?.addEventListener('abort', () => void thread.worker.terminate());
    thread.start(orders);
    const exitCode = await thread.exitCode;
    this.audiences.delete(thread.number);
    const warning = audience.mirror.strayWarning(orders.environment.cwd);
    if (warning) audience.emit(warning);
    return exitCode;
  }

  private createThread(): Thread {
    const number = ++this.threads;
    const driver = this.shared.connect(
      number,
      (request) => this.audiences.get(number)?.mirror.translate(request) ?? [],
    );
    const [mine, host] = createLinkEnds();
    const workerData: ProgramThreadData = { firstId: firstIdOf(number), driver: driver.end, host };
    const worker = new Worker(distFile('program-thread.js'), {
      workerData,
      transferList: [driver.end.port, host.port],
      resourceLimits: { maxOldGenerationSizeMb: this.heapMb, codeRangeSizeMb: CODE_RANGE_MB },
    });
    const emit = (event: ShellEvent): void => {
      this.catchUp();
      this.audiences.get(number)?.emit(event);
    };
    let start: Thread['start'] = () => {};
    const orders = new Promise<ProgramOrders>((resolve) => {
      start = resolve;
    });
    const link = new ThreadLink(mine);
    link.serve(ordersService, { next: () => orders });
    link.serve(outputService, { emit, flush: () => this.audiences.get(number)?.drained() });
    driver.link.serve(eventService, { emit });
    worker.on('error', (error) => {
      const remedy = codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? 'Use a larger --driver-memory.' : undefined;
      emit({ type: 'display', display: { ...errorDisplayOf(error), remedy } });
    });
    const exitCode = new Promise<number>((resolve) => {
      worker.on('exit', (code) => {
        link.drain();
        driver.link.close();
        resolve(code < 0 ? exitCodes.job : code);
      });
    });
    return { number, worker, exitCode, start };
  }
}
