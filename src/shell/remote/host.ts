/**
 * A session that outlives its clients. One client at a time has the prompt, and a newer one takes it over, because the
 * older may be a laptop that was closed. Any number can run programs.
 */
import { readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { setting } from '../../config/settings.ts';
import { formatDuration } from '../../display/numbers.ts';
import { exitCodes } from '../../errors/error.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { Environment } from '../../plan/hosts.ts';
import { hostHeapMb, type OwnMaster } from '../../yarn/hosted/plan.ts';
import type { ShellEvent } from '../protocol.ts';
import { Session } from '../session.ts';
import { Feed } from './feed.ts';
import { Mirror } from './mirror.ts';
import { type ProgramOrders, Programs } from './programs.ts';
import { checkProtocol, hostService, type ProgramRequest } from './protocol.ts';
import { SharedDriver } from './shared-driver.ts';

const IDS_PER_CLIENT = 2 ** 32;

export interface HostOptions {
  readonly environment: Environment;
  readonly master: OwnMaster;
  /** The files of the client that started it, and of those that attach. Each program's go into a folder beside it. */
  readonly mirror: Mirror;
  /** Gets every event of the prompt's, for the container's log. */
  log(event: ShellEvent): void;
}

export class Host {
  /** Resolves when the application should end and the client has heard so. */
  readonly ended: Promise<{ exitCode: number; why: string }>;
  readonly shared: SharedDriver;
  private readonly feed = new Feed();
  private readonly session: Session;
  private readonly programs: Programs;
  private readonly clients = new Set<Rpc>();
  private readonly state = new Map<'status' | 'stages', ShellEvent>();
  private readonly cells = new Set<number>();
  private onAttached = (): void => {};
  private idleTimer: NodeJS.Timeout | undefined;
  private connections = 0;
  private why = '';

  constructor(private readonly options: HostOptions) {
    const { environment, master, mirror } = options;
    let shared: SharedDriver | undefined;
    this.session = new Session(environment, {
      warnings: [],
      hasPrompt: true,
      hosted: {
        master,
        drained: () => this.feed.drained(),
        share(end) {
          shared = new SharedDriver(end, (request) => mirror.translate(request));
          return shared.cellsEnd;
        },
      },
    });
    this.shared = shared as SharedDriver;
    this.programs = new Programs(this.shared, hostHeapMb(environment.settings), () => this.session.catchUp());
    this.programs.warm();
    this.ended = new Promise((resolve) => {
      this.session.subscribe((event) => {
        this.receive(event);
        if (event.type !== 'closed') return;
        void this.feed.drained().then(() => resolve({ exitCode: event.exitCode, why: this.why }));
      });
    });
  }

  /** Resolves when a client has the prompt, which for a program's application means that it is listening. */
  attached(): Promise<void> {
    return new Promise((resolve) => {
      this.onAttached = resolve;
    });
  }

  /** The application's own program, whose events are the prompt's. */
  runOwn(orders: ProgramOrders): Promise<number> {
    return this.programs.run(orders, {
      mirror: this.options.mirror,
      emit: (event) => this.tell(event),
      drained: () => this.feed.drained(),
    });
  }

  tell(event: ShellEvent): void {
    this.options.log(event);
    this.feed.push(event);
  }

  stop(exitCode: number, why = ''): void {
    this.why ||= why;
    this.session.send({ type: 'quit', exitCode });
  }

  serve(rpc: Rpc): void {
    const number = ++this.connections;
    let { mirror } = this.options;
    let cwd = `/${relative(mirror.root, this.options.environment.cwd)}`;
    const gone = new AbortController();
    const leave = (): void => {
      gone.abort();
      this.clients.delete(rpc);
      if (this.feed.client === rpc) this.feed.attach(undefined);
      this.watchIdleness();
    };
    rpc.serve(hostService, {
      hello: ({ protocol, programCwd }) => {
        checkProtocol(protocol);
        if (programCwd) [mirror, cwd] = [new Mirror(join(dirname(mirror.root), `program-${number}`)), programCwd];
        return { root: mirror.root, cwd };
      },
      put: ({ pieces, standIns }) => mirror.put(pieces, standIns),
      get: (path) => readFileSync(mirror.pathOf(path), 'utf8'),
      attach: () => {
        // After the answer, which the client needs in order to read the events.
        setImmediate(() => this.handOver(rpc));
        return number * IDS_PER_CLIENT;
      },
      send: (request) => this.session.send(request),
      run: (program) => this.runFor(rpc, mirror, cwd, program, gone.signal).finally(leave),
      leave,
      stop: () => this.stop(0, 'The session was stopped.'),
    });
    this.clients.add(rpc);
    this.watchIdleness();
    void rpc.closed.then(leave);
  }

  private async runFor(
    client: Rpc,
    mirror: Mirror,
    cwd: string,
    program: ProgramRequest,
    signal: AbortSignal,
  ): Promise<void> {
    const feed = new Feed();
    feed.attach(client);
    const { environment: own } = this.options;
    const settings = mirror.withModules(own.settings, program.modules);
    const environment = { ...own, settings, cwd: mirror.makeFolder(cwd) };
    const orders = {
      environment,
      file: mirror.pathOf(program.file),
      args: program.args,
      dependencies: program.requests,
    };
    const audience = { mirror, emit: (event: ShellEvent) => feed.push(event), drained: () => feed.drained() };
    feed.push({ type: 'closed', exitCode: await this.programs.run(orders, audience, signal) });
    await feed.drained();
    rmSync(mirror.root, { recursive: true, force: true });
    this.programs.warm();
  }

  private handOver(rpc: Rpc): void {
    const older = this.feed.client;
    this.feed.attach(undefined);
    if (older) {
      const farewell = new Feed();
      farewell.push({ type: 'notice', level: 'warning', text: 'Another client has attached to this session.' });
      farewell.push({ type: 'closed', exitCode: exitCodes.cluster });
      farewell.attach(older);
      void farewell.drained().then(() => older.close());
    }
    for (const event of this.state.values()) this.feed.push(event);
    for (const id of this.cells) {
      const started = { type: 'cellStarted', id } as const;
      if (!this.feed.has((event) => event.type === started.type && event.id === id)) this.feed.push(started);
    }
    this.feed.attach(rpc);
    this.onAttached();
  }

  private receive(event: ShellEvent): void {
    if (event.type === 'output' && this.programs.route(event.output)) return;
    const stray = event.type === 'cellEnded' && this.options.mirror.strayWarning(this.options.environment.cwd);
    if (stray) this.tell(stray);
    this.tell(event);
    if (event.type === 'status' || event.type === 'stages') this.state.set(event.type, event);
    else if (event.type === 'cellStarted') this.cells.add(event.id);
    else if (event.type === 'cellEnded') this.cells.delete(event.id);
    else return;
    const status = this.state.get('status');
    const isStopped = status?.type === 'status' && status.status.phase === 'stopped';
    if (isStopped && this.cells.size === 0) this.stop(0, 'The context was stopped.');
    if (event.type !== 'status' || !this.idleTimer) this.watchIdleness();
  }

  /** Starts the clock again. It runs only while there is no client, cell or program; jobs are asked for at its end. */
  private watchIdleness(): void {
    clearTimeout(this.idleTimer);
    const { settings } = this.options.environment;
    const limitMs = setting(settings, 'session.idleTimeout');
    const isBusy = (): boolean => this.clients.size + this.cells.size + this.programs.running > 0;
    if (limitMs === 0 || isBusy()) return;
    // The client that started the session may still be on its way.
    const waitMs = Math.max(limitMs, this.connections === 0 ? setting(settings, 'yarn.am.waitTime') : 0);
    const expire = async (): Promise<void> => {
      if ((await this.shared.hasRunningJobs()) || isBusy()) this.watchIdleness();
      else this.stop(0, `The session was idle for ${formatDuration(limitMs)} (session.idleTimeout).`);
    };
    this.idleTimer = setTimeout(expire, Math.min(waitMs, 2 ** 31 - 1));
  }
}
