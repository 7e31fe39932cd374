/** A side's JVM over time: started when first wanted, and again after it has ended. */
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, TshellError } from '../../errors/error.ts';
import type { Pipes } from '../protocol.ts';
import { type HelperClasses, helperClasspath, writeHelper } from './helper.ts';
import { JvmProcess, type Print } from './process.ts';
import { findJavaCommand } from './runtime.ts';
import type { Side } from './side.ts';

export interface JvmOptions {
  readonly side: Side;
  readonly folder: string;
  readonly print: Print;
  helper(): Promise<HelperClasses>;
}

export class Jvm {
  private readonly started: JvmProcess[] = [];
  /** For each session whose pipes are being opened, what lets go of them. */
  private readonly opening = new Map<string, () => void>();
  private hasHelper = false;
  private isStopped = false;

  constructor(private readonly options: JvmOptions) {}

  running(): JvmProcess | undefined {
    const newest = this.started.at(-1);
    return newest?.hasEnded ? undefined : newest;
  }

  /** Puts the helper's classes in place, and gives the entry for a classpath. */
  async install(): Promise<string> {
    const { side, folder, helper } = this.options;
    if (!this.hasHelper) {
      findJavaCommand(side);
      const classes = await helper();
      // Another caller may have been first, and its JVM be reading them by now.
      if (!this.hasHelper) writeHelper(folder, classes);
      this.hasHelper = true;
    }
    return helperClasspath(folder);
  }

  async start(): Promise<JvmProcess> {
    const { side, folder, print } = this.options;
    await this.install();
    if (this.isStopped) throw new TshellError('JVM_FAILED', 'The application has stopped.');
    if (!this.running()) this.started.push(new JvmProcess(side, folder, print));
    return this.started[this.started.length - 1];
  }

  /** Opening one end of a named pipe blocks until the other is open, so both are held open here in the meantime. */
  async open(session: string): Promise<Pipes> {
    this.opened(session);
    const known = this.running();
    const jvm = await this.start();
    const [requests, replies] = ['in', 'out'].map((end) => join(this.options.folder, `${randomUUID()}.${end}`));
    await promisify(execFile)('mkfifo', ['-m', '600', requests, replies], {
      env: { PATH: `${process.env.PATH}:/usr/bin:/bin` },
    }).catch((cause: unknown) => {
      throw new TshellError('JVM_FAILED', `Cannot make the named pipes to the JVM: ${messageOf(cause).trim()}`, {
        remedy: 'mkfifo must be installed, and the scratch folder (local.dir) must be on a local disk.',
      });
    });
    const held = [requests, replies].map((path) => ({ path, fd: openSync(path, 'r+') }));
    this.opened(session);
    this.opening.set(session, () => {
      for (const { path, fd } of held) {
        closeSync(fd);
        rmSync(path, { force: true });
      }
    });
    try {
      await jvm.order('attach', session, requests, replies);
    } catch (error) {
      this.opened(session);
      // The caller can learn of a JVM's death before this thread does.
      if (jvm === known && jvm.hasEnded) return this.open(session);
      throw error;
    }
    return { generation: this.started.indexOf(jvm) + 1, requests, replies };
  }

  opened(session: string): void {
    this.opening.get(session)?.();
    this.opening.delete(session);
  }

  tell(order: 'interrupt' | 'end', session: string): void {
    this.opened(session);
    // A JVM that has ended has forgotten the session anyway.
    this.running()
      ?.order(order, session)
      .catch(() => {});
  }

  async obituary(generation: number): Promise<never> {
    throw await this.started[generation - 1].awaitEnd();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.running()?.stop();
  }
}
