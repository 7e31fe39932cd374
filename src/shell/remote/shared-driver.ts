/**
 * One driver for several threads of user code: a session's cells, and the programs submitted to it. The driver sees a
 * single client. Each thread numbers its RDDs, broadcasts and accumulators in a range of its own, so they never meet.
 */
import {
  type AddRequest,
  type ChangeReport,
  dependencyService,
  programDependencyService,
} from '../../deps/artifact.ts';
import type { Message } from '../../net/rpc.ts';
import { createLinkEnds, type LinkEnd, ThreadLink } from '../../net/thread-link.ts';
import { accumulatorService, type DriverApi, driverService } from '../../plan/driver-api.ts';
import { threadOf } from '../../plan/threads.ts';

/** Notes what a program leaves with the driver, so that it can be freed however the program ends. */
class ProgramLink extends ThreadLink {
  readonly held = new Set<number>();

  protected override receive(message: Message): void {
    const isDrivers = 'service' in message && message.service === driverService.name;
    const { method, input } = isDrivers ? message : { method: '', input: undefined };
    if (method === 'define') for (const { id } of input as Parameters<DriverApi['define']>[0]) this.held.add(id);
    if (method === 'broadcast') this.held.add((input as { id: number }).id);
    if (method === 'release') this.held.delete(input as number);
    // A program's sc.stop() must not end the session, so the driver is asked something harmless in its place.
    super.receive(isDrivers && method === 'stop' ? { ...message, method: 'status' } : message);
  }
}

/** Gives a request as the driver is to get it, with a client's uploads in place of what they stand in for. */
export type Translate = (request: AddRequest) => AddRequest[];

async function inTurn(
  requests: AddRequest[],
  add: (request: AddRequest) => Promise<ChangeReport>,
): Promise<ChangeReport> {
  const reports: ChangeReport[] = [];
  for (const request of requests) reports.push(await add(request));
  return { changes: reports.flatMap(({ changes }) => changes), executors: reports.at(-1)?.executors ?? 0 };
}

export class SharedDriver {
  /** For the cells thread. */
  readonly cellsEnd: LinkEnd;
  private readonly driver: ThreadLink;
  private readonly threads = new Map<number, ThreadLink>();

  constructor(
    driverEnd: LinkEnd,
    private readonly translate: Translate,
  ) {
    const [mine, theirs] = createLinkEnds();
    const cells = new ThreadLink(mine);
    this.cellsEnd = theirs;
    this.driver = new ThreadLink(driverEnd);
    this.threads.set(0, cells);
    cells.forwardTo(() => this.driver);
    cells.serve(dependencyService, {
      add: (request, signal) => this.add(request, signal),
      remove: (name, signal) => this.driver.call(dependencyService, 'remove', name, signal),
      current: (_, signal) => this.driver.call(dependencyService, 'current', undefined, signal),
    });
    this.driver.forwardTo(() => cells);
    this.driver.serve(accumulatorService, {
      add: (updates) => {
        for (const [thread, link] of this.threads) {
          const own = updates.filter(({ id }) => threadOf(id) === thread);
          if (own.length > 0) link.notify(accumulatorService, 'add', own);
        }
      },
    });
  }

  /** For the cells, and so for every program that starts later. */
  add(request: AddRequest, signal?: AbortSignal): Promise<ChangeReport> {
    return inTurn(this.translate(request), (each) => this.driver.call(dependencyService, 'add', each, signal));
  }

  async hasRunningJobs(): Promise<boolean> {
    return (await this.driver.call(driverService, 'jobs', undefined)).some(({ state }) => state === 'running');
  }

  /** When `link` closes, the program's jobs are cancelled and its data and dependencies are freed. */
  connect(thread: number, translate: Translate): { link: ThreadLink; end: LinkEnd } {
    const [mine, end] = createLinkEnds();
    const link = new ProgramLink(mine);
    link.forwardTo(() => this.driver);
    link.serve(dependencyService, {
      add: (given, signal) =>
        inTurn(translate(given), (request) =>
          this.driver.call(programDependencyService, 'add', { thread, request }, signal),
        ),
      remove: (name, signal) => this.driver.call(programDependencyService, 'remove', { thread, name }, signal),
      current: (_, signal) => this.driver.call(programDependencyService, 'current', thread, signal),
    });
    this.threads.set(thread, link);
    void link.closed.then(() => {
      this.threads.delete(thread);
      this.driver.notify(programDependencyService, 'forget', thread);
      for (const id of [...link.held].reverse()) this.driver.notify(driverService, 'release', id);
    });
    return { link, end };
  }
}
