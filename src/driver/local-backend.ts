/** Executors as processes on this machine. They run the same code, over the same sockets, as those in containers. */
import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync, rmSync, statSync } from 'node:fs';
import { distFile } from '../config/layout.ts';
import { makeScratch, scratchRoots } from '../config/scratch.ts';
import { setting } from '../config/settings.ts';
import { executorCores } from '../config/sizing.ts';
import { TshellError } from '../errors/error.ts';
import { dial } from '../net/channel.ts';
import { deferExtraAuthorities } from '../net/extra-authorities.ts';
import type { Environment, LocalExecutorOptions } from '../plan/hosts.ts';
import { readTail } from '../storage/local-bytes.ts';
import type { Backend, BackendListener } from './backend.ts';

const HOST = '127.0.0.1';
const MAX_FAILED_STARTS = 3;
const STOP_GRACE_MS = 3000;

interface Child {
  readonly process: ChildProcess;
  readonly cores: number;
  readonly exited: Promise<void>;
  isKilled: boolean;
}

function describeExit(code: number | null, signal: string | null, log: string): { reason: string; remedy?: string } {
  const tail = readTail(log, 8192).toString();
  if (/heap out of memory|Fatal JavaScript invalid size/.test(tail)) {
    return { reason: 'it ran out of memory', remedy: 'Raise --executor-memory, or use more partitions.' };
  }
  const how = signal ? `it was killed by ${signal}` : `it exited with status ${code}`;
  return { reason: tail.trim() ? `${how}; its log is ${log}` : how };
}

export class LocalBackend implements Backend {
  private readonly children = new Map<string, Child>();
  private listener: BackendListener | undefined;
  private wanted = 0;
  private lastId = 0;
  private failedStarts = 0;

  constructor(
    private readonly environment: Environment,
    private readonly secret: Uint8Array,
  ) {}

  start(executors: number, listener: BackendListener): void {
    this.listener = listener;
    listener.progress({ applicationId: `local-${Date.now()}`, detail: 'starting executors' });
    this.requestExecutors(executors);
  }

  requestExecutors(total: number): void {
    this.wanted = total;
    this.topUp();
  }

  killExecutor(id: string): void {
    const child = this.children.get(id);
    if (child) this.end(child);
    this.topUp();
  }

  async stop(): Promise<void> {
    this.wanted = 0;
    const children = [...this.children.values()];
    for (const child of children) this.end(child);
    await Promise.all(children.map(({ exited }) => exited));
  }

  private end(child: Child): void {
    child.isKilled = true;
    child.process.stdin?.end();
    const timer = setTimeout(() => child.process.kill('SIGKILL'), STOP_GRACE_MS);
    void child.exited.then(() => clearTimeout(timer));
  }

  private topUp(): void {
    const shares = executorCores(this.environment.settings);
    const alive = (): Child[] => [...this.children.values()].filter((child) => !child.isKilled);
    try {
      while (alive().length < this.wanted) {
        // Shares differ by at most one core, so a replacement takes whichever share has no holder.
        const [most] = shares;
        const held = alive().filter(({ cores }) => cores === most).length;
        this.launch(held < shares.filter((cores) => cores === most).length ? most : shares[shares.length - 1]);
      }
    } catch (error) {
      this.listener?.failed(error as Error);
    }
  }

  private launch(cores: number): void {
    const { settings, cwd } = this.environment;
    const id = String(++this.lastId);
    const localDirs = scratchRoots(settings, cwd).map((root) => makeScratch(root, `tshell-executor-${id}-`));
    const log = `${localDirs[0]}.log`;
    const logFile = openSync(log, 'wx', 0o600);
    const child = spawn(process.execPath, [distFile('runtime.cjs'), 'local'], {
      cwd,
      // In a process group of its own, the terminal's Ctrl-C and Ctrl-Z do not reach it. It ends when its stdin closes.
      detached: true,
      stdio: ['pipe', logFile, logFile, 'pipe'],
      env: { ...deferExtraAuthorities(process.env), NODE_OPTIONS: '' },
    });
    closeSync(logFile);
    const options: LocalExecutorOptions = {
      ports: setting(settings, 'executor.port'),
      id,
      cores,
      localDirs,
      log,
      secret: Buffer.from(this.secret).toString('hex'),
    };
    child.stdin?.on('error', () => {}).write(`${JSON.stringify(options)}\n`);
    let hasStarted = false;
    child.stdio[3]?.once('data', (port) => {
      hasStarted = true;
      this.failedStarts = 0;
      const address = { host: HOST, port: Number(String(port)) };
      this.listener?.executorOffered({ id, address, containerId: null, connect: () => dial(address, this.secret) });
    });
    const exited = new Promise<void>((resolve) => {
      const onEnd = (exit: { reason: string; remedy?: string }): void => {
        const wasKilled = this.children.get(id)?.isKilled;
        if (!this.children.delete(id)) return;
        for (const dir of localDirs) rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
        if (!statSync(log, { throwIfNoEntry: false })?.size) rmSync(log, { force: true });
        resolve();
        if (hasStarted) this.listener?.executorExited({ id, ...exit, causedByApp: !wasKilled });
        if (hasStarted || wasKilled || ++this.failedStarts < MAX_FAILED_STARTS) this.topUp();
        else
          this.listener?.failed(
            new TshellError('NO_EXECUTORS', `A local executor cannot start: ${exit.reason}.`, { fault: 'cluster' }),
          );
      };
      child.on('error', (error) => onEnd({ reason: error.message }));
      child.on('exit', (code, signal) => onEnd(describeExit(code, signal, log)));
    });
    this.children.set(id, { process: child, cores, exited, isKilled: false });
  }
}
