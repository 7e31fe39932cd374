/**
 * The session behind the shell protocol. It lives on the main thread and runs none of the user's code: it starts the
 * driver's and the cells' threads, merges their events in the order in which things happened, and ends them.
 */
import type { Display } from '../display/display.ts';
import { errorDisplayOf } from '../display/error.ts';
import { codeOf, exitCodes, TshellError } from '../errors/error.ts';
import { createLinkEnds, type LinkEnd, ThreadLink } from '../net/thread-link.ts';
import { driverService } from '../plan/driver-api.ts';
import { eventService } from '../plan/events.ts';
import type { Environment } from '../plan/hosts.ts';
import { threadOf } from '../plan/threads.ts';
import { type DriverThreadData, launchDriver } from '../rdd/launch.ts';
import { CellsClient } from './cells-client.ts';
import { liveCommands } from './commands/live.ts';
import { commandsFitting } from './commands/look-up.ts';
import { Completer } from './completion/completer.ts';
import type { ShellConnection, ShellEvent, ShellRequest } from './protocol.ts';
import { cellsService, outputService, sessionService } from './services.ts';

const MORE_MEMORY = 'Keep large data in RDDs, or start tshell with a larger --driver-memory.';

function crashOf(thread: string, error: Error): Error {
  if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY')
    return new Error(`The ${thread} thread failed: ${error.stack ?? error}`);
  return new TshellError('OUT_OF_MEMORY', `The ${thread} thread ran out of memory, which ends the shell.`, {
    remedy: MORE_MEMORY,
  });
}

export interface SessionOptions {
  readonly warnings: readonly string[];
  readonly hasPrompt: boolean;
  /** For a session in the cluster. */
  readonly hosted?: {
    readonly master: DriverThreadData['master'];
    /** Takes the link to the driver, to share it with programs, and gives the cells' part. */
    share(driver: LinkEnd): LinkEnd;
    /** Holds up a cell that prints faster than its client reads. */
    drained(): Promise<void>;
  };
}

export class Session implements ShellConnection {
  private readonly driver: ThreadLink;
  private readonly cells: CellsClient;
  private readonly completer: Completer;
  private readonly listeners = new Set<(event: ShellEvent) => void>();
  private backlog: ShellEvent[] | undefined = [];
  private showsTaskOutput = true;
  private isClosing = false;
  /** What `:quit` exits with. A front end that goes on after failures may set it. */
  exitCode = 0;

  constructor(environment: Environment, { warnings, hasPrompt, hosted }: SessionOptions) {
    const [eventsEnd, driversEnd] = createLinkEnds();
    const { worker, client } = launchDriver(environment, driversEnd, hosted?.master);
    this.driver = new ThreadLink(eventsEnd);
    this.driver.serve(eventService, {
      emit: (event) => {
        if (event.type !== 'output' || this.showsTaskOutput || threadOf(event.output.rddId ?? 0) > 0) this.emit(event);
      },
    });
    this.cells = new CellsClient(
      { environment, hasPrompt, driver: hosted?.share(client) ?? client },
      this.driver,
      (event) => this.emitAfterDriver(event),
    );
    this.completer = new Completer(environment, async (path) =>
      this.cells.isIdle ? this.cells.link.call(cellsService, 'members', path) : [],
    );
    this.cells.link.serve(outputService, {
      emit: (event) => {
        // Closing fails the running cell's job, which is no news.
        if (!this.isClosing) this.emitAfterDriver(event);
      },
      flush: () => hosted?.drained(),
    });
    this.cells.link.serve(sessionService, {
      ready: (commands) => {
        this.completer.commands = commands;
        if (!this.isClosing) this.cells.release();
      },
      ran: (cell) => this.completer.remember(cell),
      reset: () => this.completer.forget(),
      outOfMemory: () => this.stopForMemory(),
      taskOutput: (isOn) => this.taskOutput(isOn),
      typeOf: (code) => this.completer.typeOf(code),
      documentation: (name) => this.completer.documentation(name),
      quit: (exitCode) => this.close(exitCode ?? this.exitCode),
    });
    worker.on('error', (error) => this.crash("driver's", error));
    this.cells.worker.on('error', (error) => this.crash("cells'", error));
    for (const text of warnings) this.emit({ type: 'notice', level: 'warning', text });
  }

  send(request: ShellRequest): void {
    if (this.isClosing) return;
    if (request.type === 'run') void this.run(request.id, request.code);
    else if (request.type === 'interrupt') this.cells.interrupt();
    else if (request.type === 'quit') void this.close(request.exitCode ?? 0, request.hasFailed);
    else void this.completer.answer(request).then((event) => this.emit(event));
  }

  subscribe(listener: (event: ShellEvent) => void): () => void {
    const missed = this.backlog ?? [];
    this.backlog = undefined;
    this.listeners.add(listener);
    for (const event of missed) listener(event);
    return () => this.listeners.delete(listener);
  }

  private async run(id: number, code: string): Promise<void> {
    const [name, ...words] = code.trim().split(/\s+/);
    const fitting = name.startsWith(':') ? commandsFitting(this.completer.commands, name.slice(1)) : [];
    const command = liveCommands.find((each) => fitting.length === 1 && each.name === fitting[0].name);
    if (!command || !this.cells.isRunning) return this.cells.run({ id, code });
    const show = (display: Display): void => this.emit({ type: 'display', display });
    this.emit({ type: 'cellStarted', id });
    try {
      await command.run(words.join(' '), {
        driver: this.driver,
        show,
        say: (text) => show({ kind: 'text', style: 'plain', text }),
        taskOutput: (isOn) => this.taskOutput(isOn),
      });
      this.emit({ type: 'cellEnded', id, outcome: 'ok' });
    } catch (error) {
      show(errorDisplayOf(error));
      this.emit({ type: 'cellEnded', id, outcome: 'failed', exitCode: exitCodes.job });
    }
  }

  private taskOutput(isOn = this.showsTaskOutput): boolean {
    // What earlier jobs printed may still be in the driver's link, and falls under the earlier choice.
    this.catchUp();
    this.showsTaskOutput = isOn;
    return isOn;
  }

  private emit(event: ShellEvent): void {
    this.backlog?.push(event);
    for (const listener of this.listeners) listener(event);
  }

  /** What a job's tasks printed was sent before the job's result, but on another link. This emits it now. */
  catchUp(): void {
    this.driver.drain();
  }

  private emitAfterDriver(event: ShellEvent): void {
    this.catchUp();
    this.emit(event);
  }

  private stopForMemory(): void {
    const remedy = `To free a large variable, declare it again or :reset.\n${MORE_MEMORY}`;
    const error = new TshellError(
      'OUT_OF_MEMORY',
      'Your code filled the heap, and was stopped. The variables are kept.',
      { remedy },
    );
    this.emit({ type: 'display', display: errorDisplayOf(error) });
    this.cells.interrupt({ outcome: 'failed', exitCode: exitCodes.job });
  }

  private crash(thread: string, error: Error): void {
    if (this.isClosing) return;
    this.emit({ type: 'display', display: errorDisplayOf(crashOf(thread, error)) });
    void this.close(exitCodes.job);
  }

  private async close(exitCode: number, hasFailed = exitCode !== 0): Promise<void> {
    if (this.isClosing) return;
    this.isClosing = true;
    this.cells.hold();
    try {
      await this.driver.call(driverService, 'stop', { outcome: hasFailed ? 'failed' : 'succeeded' });
    } catch (error) {
      // After sc.stop() there is no driver left to answer.
      if (codeOf(error) !== 'LINK_CLOSED') this.emit({ type: 'notice', level: 'warning', text: String(error) });
    }
    await this.cells.close();
    this.emit({ type: 'closed', exitCode });
    this.listeners.clear();
  }
}
