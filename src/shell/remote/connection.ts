/** The shell protocol over a link to a host. To a front end it is a session like any other. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { errorDisplayOf } from '../../display/error.ts';
import { exitCodes, interrupted } from '../../errors/error.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { Environment } from '../../plan/hosts.ts';
import type { ShellConnection, ShellEvent, ShellRequest } from '../protocol.ts';
import { asSeenHere, greet, leave } from './link.ts';
import { LocalFiles, type PreparedCell } from './local-files.ts';
import { clientService, hostService } from './protocol.ts';

export class RemoteSession implements ShellConnection {
  exitCode = 0;
  /** Whether the session has told this client that it is over, or the client has left it. */
  private isClosed = false;
  private listener: ((event: ShellEvent) => void) | undefined;
  private readonly backlog: ShellEvent[] = [];
  /** Cells keep their order, though some upload files first. */
  private turn: Promise<unknown> = Promise.resolve();
  private firstId = 0;
  /** Stops the uploads of the cells that have been sent so far. */
  private uploading = new AbortController();
  private readonly afterwards = new Map<number, PreparedCell['afterwards']>();

  private constructor(
    private readonly rpc: Rpc,
    private readonly files: LocalFiles,
    /** What the end of the input, or Ctrl-D, does. */
    public onQuit: 'detach' | 'stop',
  ) {}

  static async attach(rpc: Rpc, environment: Environment, onQuit: 'detach' | 'stop'): Promise<RemoteSession> {
    const host = await greet(rpc);
    const session = new RemoteSession(rpc, new LocalFiles(rpc, environment, host), onQuit);
    const attached = rpc.call(hostService, 'attach', undefined).then((firstId) => {
      session.firstId = firstId;
    });
    rpc.serve(clientService, {
      async events(events) {
        await attached;
        // Unconfirmed, so that the next client gets them.
        if (session.isClosed) throw new Error('This client has left');
        for (const event of events) await session.receive(asSeenHere(event, host, environment.cwd));
      },
    });
    await attached;
    void rpc.closed.then((reason) => {
      session.showError(reason, 'If the session still runs, tshell attach joins it again; tshell status says.');
      session.emit({ type: 'closed', exitCode: exitCodes.cluster });
    });
    return session;
  }

  send(request: ShellRequest): void {
    const { signal } = this.uploading;
    if (request.type === 'quit') this.quit(request);
    else if (request.type === 'interrupt') this.interrupt();
    else if (request.type !== 'run') void this.ask(request);
    else if (/^\s*:det(a|ac|ach)?\s*$/.test(request.code)) this.turn = this.turn.then(() => this.detach(0));
    else this.turn = this.turn.then(() => this.run(request, signal));
  }

  subscribe(listener: (event: ShellEvent) => void): () => void {
    this.listener = listener;
    for (const event of this.backlog.splice(0)) listener(event);
    return () => {
      this.listener = undefined;
    };
  }

  private quit(request: Extract<ShellRequest, { type: 'quit' }>): void {
    if (request.exitCode === exitCodes.interrupted) this.interrupt();
    if (this.onQuit === 'stop') this.rpc.notify(hostService, 'send', request);
    else void this.detach(request.exitCode ?? 0);
  }

  private async detach(exitCode: number): Promise<void> {
    this.onQuit = 'detach';
    // The host must hear which events were shown, or it would replay them.
    await nextTurn();
    await leave(this.rpc);
    this.emit({ type: 'notice', level: 'info', text: 'Detached; the session runs on.' });
    this.emit({ type: 'closed', exitCode });
  }

  private interrupt(): void {
    this.uploading.abort(interrupted());
    this.uploading = new AbortController();
    this.rpc.notify(hostService, 'send', { type: 'interrupt' });
  }

  private async ask(question: Extract<ShellRequest, { cursor: number }>): Promise<void> {
    const answer = question.type === 'complete' && (await this.files.complete(question));
    if (answer) this.emit(answer);
    else this.rpc.notify(hostService, 'send', { ...question, id: this.firstId + question.id });
  }

  private async run({ id, code }: Extract<ShellRequest, { type: 'run' }>, signal: AbortSignal): Promise<void> {
    try {
      const cell = await this.files.prepare(code, {
        signal,
        notice: (level, text) => this.emit({ type: 'notice', level, text }),
      });
      signal.throwIfAborted();
      this.afterwards.set(id, cell.afterwards);
      this.rpc.notify(hostService, 'send', { type: 'run', id: this.firstId + id, code: cell.code });
    } catch (error) {
      if (signal.aborted) this.emit({ type: 'cellEnded', id, outcome: 'interrupted', exitCode: exitCodes.interrupted });
      else this.fail(id, error);
    }
  }

  private async receive(given: ShellEvent): Promise<void> {
    const event = 'id' in given ? { ...given, id: given.id - this.firstId } : given;
    if (event.type !== 'cellEnded') return this.emit(event);
    try {
      if (event.outcome === 'ok') await this.afterwards.get(event.id)?.();
      this.emit(event);
    } catch (error) {
      this.fail(event.id, error);
    }
    this.afterwards.delete(event.id);
  }

  private fail(id: number, error: unknown): void {
    this.showError(error);
    this.emit({ type: 'cellEnded', id, outcome: 'failed', exitCode: exitCodes.job });
  }

  private showError(error: unknown, advice?: string): void {
    const display = errorDisplayOf(error);
    this.emit({ type: 'display', display: { ...display, remedy: display.remedy ?? advice } });
  }

  private emit(given: ShellEvent): void {
    if (this.isClosed) return;
    this.isClosed = given.type === 'closed';
    const event = given.type === 'closed' ? { ...given, exitCode: given.exitCode || this.exitCode } : given;
    if (this.listener) this.listener(event);
    else this.backlog.push(event);
  }
}
