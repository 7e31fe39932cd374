/** The shell protocol over a link to a host. To a front end it is a session like any other. */
import { resolve } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { isFile } from '../../deps/modules/resolve.ts';
import { exitCodes } from '../../errors/error.ts';
import { toReport } from '../../errors/report.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { Environment } from '../../plan/hosts.ts';
import { wordsOf } from '../commands/command.ts';
import type { ShellConnection, ShellEvent, ShellRequest } from '../protocol.ts';
import { mirrored, Parcel, PIECE_BYTES } from './parcel.ts';
import { clientService, hostService, type Piece, PROTOCOL_VERSION } from './protocol.ts';

const FAREWELL_MS = 5000;

/** A link that is down is not waited for. */
export async function leave(rpc: Rpc): Promise<void> {
  await Promise.race([rpc.call(hostService, 'leave', undefined).catch(() => {}), sleep(FAREWELL_MS)]);
}

export async function upload(rpc: Rpc, parcel: Parcel): Promise<void> {
  let [batch, size]: [Piece[], number] = [[], 0];
  for (const piece of parcel.pieces()) {
    batch.push(piece);
    size += piece.bytes.length;
    if (size < PIECE_BYTES) continue;
    await rpc.call(hostService, 'put', batch);
    [batch, size] = [[], 0];
  }
  if (batch.length > 0) await rpc.call(hostService, 'put', batch);
}

export class RemoteSession implements ShellConnection {
  exitCode = 0;
  /** Whether the session has told this client that it is over, or the client has left it. */
  isClosed = false;
  private listener: ((event: ShellEvent) => void) | undefined;
  private readonly backlog: ShellEvent[] = [];
  /** Requests keep their order, though some upload files first. */
  private turn: Promise<unknown> = Promise.resolve();
  private firstId = 0;

  private constructor(
    private readonly rpc: Rpc,
    private readonly environment: Environment,
    private readonly root: string,
    /** What the end of the input, or Ctrl-D, does. */
    public onQuit: 'detach' | 'stop',
  ) {}

  static async attach(rpc: Rpc, environment: Environment, onQuit: 'detach' | 'stop'): Promise<RemoteSession> {
    const { root } = await rpc.call(hostService, 'hello', { protocol: PROTOCOL_VERSION, isProgram: false });
    const session = new RemoteSession(rpc, environment, root, onQuit);
    const attached = rpc.call(hostService, 'attach', undefined).then((firstId) => {
      session.firstId = firstId;
    });
    rpc.serve(clientService, {
      async events(events) {
        await attached;
        // Unconfirmed, so that the next client gets them.
        if (session.isClosed) throw new Error('This client has left');
        for (const event of events) session.emit('id' in event ? { ...event, id: event.id - session.firstId } : event);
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
    if (request.type === 'quit') this.quit(request);
    else if (request.type === 'interrupt') this.rpc.notify(hostService, 'send', request);
    else if (request.type === 'run' && /^\s*:det(a|ac|ach)?\s*$/.test(request.code))
      this.turn = this.turn.then(() => this.detach(0));
    else this.turn = this.turn.then(() => this.forward(request));
  }

  subscribe(listener: (event: ShellEvent) => void): () => void {
    this.listener = listener;
    for (const event of this.backlog.splice(0)) listener(event);
    return () => {
      this.listener = undefined;
    };
  }

  private quit(request: Extract<ShellRequest, { type: 'quit' }>): void {
    if (request.exitCode === exitCodes.interrupted) this.send({ type: 'interrupt' });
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

  private async forward(request: Extract<ShellRequest, { id: number }>): Promise<void> {
    try {
      const code = request.type === 'run' ? await this.withUploads(request.code) : request.code;
      this.rpc.notify(hostService, 'send', { ...request, code, id: this.firstId + request.id });
    } catch (error) {
      this.showError(error);
      this.emit({ type: 'cellEnded', id: request.id, outcome: 'failed', exitCode: exitCodes.job });
    }
  }

  /** Uploads the files of this machine that a command names, and names their copies in their place. */
  private async withUploads(code: string): Promise<string> {
    const [, name, argument] = /^\s*:(jar|file|archive|load)\s+(.*\S)\s*$/s.exec(code) ?? [];
    if (!name) return code;
    const parcel = new Parcel(this.environment);
    const words: string[] = [];
    if (name === 'load') {
      const file = resolve(
        this.environment.cwd,
        isFile(argument) ? argument : argument.replace(/^(["'])(.*)\1$/, '$2'),
      );
      parcel.addCode(file);
      words.push(mirrored(this.root, file));
    }
    for (const word of name === 'load' ? [] : wordsOf(argument)) {
      const path = word.startsWith('--') ? undefined : await parcel.addSource(word);
      words.push(path ? mirrored(this.root, path) : word);
    }
    await upload(this.rpc, parcel);
    return `:${name} ${words.map((word) => (word.includes('"') ? `'${word}'` : `"${word}"`)).join(' ')}`;
  }

  private showError(error: unknown, advice?: string): void {
    const { message, remedy = advice } = toReport(error);
    this.emit({ type: 'display', display: { kind: 'error', message: `Error: ${message}`, trace: [], remedy } });
  }

  private emit(given: ShellEvent): void {
    if (this.isClosed) return;
    this.isClosed = given.type === 'closed';
    const event = given.type === 'closed' ? { ...given, exitCode: given.exitCode || this.exitCode } : given;
    if (this.listener) this.listener(event);
    else this.backlog.push(event);
  }
}
