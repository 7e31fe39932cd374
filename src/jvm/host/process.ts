/** One running JVM. Orders go to its stdin, and it ends by itself when that closes, however this process ends. */
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { TshellError } from '../../errors/error.ts';
import { heapAdvice, sideName } from '../protocol.ts';
import { decodeValues, Encoder } from '../wire.ts';
import { findJavaCommand, jvmArguments, jvmEnvironment } from './runtime.ts';
import { roleOf, type Side } from './side.ts';

export type Print = (stream: 'stdout' | 'stderr', line: string) => void;

const ANSWER = '\x01tshell ';
const KEPT_LINES = 8;
const STOP_GRACE_MS = 3000;
/** A process that the JVM started may hold its output open, so the last words are waited for only briefly. */
const LAST_WORDS_MS = 500;

export class JvmProcess {
  /** Resolves to the error that explains the end. */
  readonly ended: Promise<TshellError>;
  hasEnded = false;
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly encoder = new Encoder();
  private readonly waiting = new Map<number, (ok: boolean, value: unknown) => void>();
  private readonly lastLines: string[] = [];
  private hasAnswered = false;
  private nextId = 0;

  constructor(
    private readonly side: Side,
    folder: string,
    private readonly print: Print,
  ) {
    this.child = spawn(findJavaCommand(side), jvmArguments(side, folder), {
      cwd: side.cwd,
      env: jvmEnvironment(side),
      // Out of the terminal's process group, so that Ctrl-C does not end it along with the call.
      detached: side.id === 'driver',
    });
    const { stdin, stdout, stderr } = this.child;
    stdin.on('error', () => {});
    createInterface(stdout).on('line', (line) => this.onStdout(line));
    createInterface(stderr).on('line', (line) => this.onLine('stderr', line));
    this.ended = new Promise<string>((resolve) => {
      this.child.on('error', (error) => resolve(error.message));
      this.child.on('exit', (code, signal) => {
        this.hasEnded = true;
        const end = (): void => resolve(signal ? `it was killed by ${signal}` : `it exited with code ${code}`);
        setTimeout(end, LAST_WORDS_MS).unref();
        this.child.on('close', end);
      });
    }).then((reason) => {
      this.hasEnded = true;
      const error = this.describeEnd(reason);
      for (const answer of this.waiting.values()) answer(false, error);
      return error;
    });
  }

  async order(name: string, ...args: unknown[]): Promise<unknown> {
    if (this.hasEnded) throw await this.ended;
    const id = this.nextId++;
    this.child.stdin.write(Buffer.from(this.encoder.frame([[id, name, ...args]])));
    return new Promise((resolve, reject) => {
      this.waiting.set(id, (ok, value) => {
        this.waiting.delete(id);
        if (ok) resolve(value);
        else reject(value instanceof Error ? value : new TshellError(...(value as [code: string, message: string])));
      });
    });
  }

  /** Lets shutdown hooks run. */
  async stop(): Promise<void> {
    this.child.stdin.end();
    await this.awaitEnd();
  }

  /** For a JVM that should be ending. One that lingers is killed. */
  async awaitEnd(): Promise<TshellError> {
    const timer = setTimeout(() => this.kill(), STOP_GRACE_MS);
    return this.ended.finally(() => clearTimeout(timer));
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }

  private onStdout(line: string): void {
    const at = line.indexOf(ANSWER);
    if (at !== 0) this.onLine('stdout', at < 0 ? line : line.slice(0, at));
    if (at < 0) return;
    const frame = Buffer.from(line.slice(at + ANSWER.length), 'base64');
    const [id, ok, value] = decodeValues(frame, 1, frame.length)[0] as [number, boolean, unknown];
    // What it printed while starting was held back, in case it was the reason for not starting.
    if (!this.hasAnswered) for (const early of this.lastLines.splice(0)) this.print('stderr', early);
    this.hasAnswered = true;
    this.waiting.get(id)?.(ok, value);
  }

  private onLine(stream: 'stdout' | 'stderr', line: string): void {
    const dropped = line.trim() && this.lastLines.push(line) > KEPT_LINES ? this.lastLines.shift() : undefined;
    if (this.hasAnswered) this.print(stream, line);
    else if (dropped) this.print(stream, dropped);
  }

  private describeEnd(reason: string): TshellError {
    const { side, hasAnswered, lastLines } = this;
    const message = [
      `The JVM on ${sideName(side.id)} ${hasAnswered ? 'ended' : 'did not start'}: ${reason}.`,
      ...lastLines,
    ].join('\n  ');
    if (!hasAnswered) {
      const remedy = `It needs Java 8 or later. Check JAVA_HOME and spark.${roleOf(side)}.extraJavaOptions.`;
      return new TshellError('JVM_FAILED', message, { remedy });
    }
    const hint = /OutOfMemory/.test(message)
      ? heapAdvice(side.id)
      : 'The next call starts a new one, without its objects.';
    return new TshellError('JVM_DIED', message, { remedy: hint });
  }
}
