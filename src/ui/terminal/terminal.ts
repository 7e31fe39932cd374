/** The real terminal: its modes, its keys and its size. However the process ends, the modes are put back. */

import { writeSync } from 'node:fs';
import { redirectWrites } from '../../display/redirect.ts';
import { type Identity, type Key, KeyParser } from './keys.ts';
import { type Frame, LiveRegion, type Reflow, reflowOf } from './live-region.ts';

export interface TerminalListener {
  key(key: Key): void;
  /** The live region is gone or out of shape, and needs painting again. */
  damaged(): void;
  /** Text that something else in this process wrote to stdout or stderr, which would have torn the frame. */
  stray(text: string): void;
  /** The terminal has gone away. */
  hungUp(): void;
  /** The last chance to have something written: the process is exiting with the terminal still open. */
  exiting(): void;
}

const PASTE_MARKS_ON = '\x1b[?2004h';
const RESTORE = '\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[0m';
const ASK_IDENTITY = '\x1b[>c';
const CLEAR_SCREEN = '\x1b[H\x1b[2J';

const { stdin, stdout, stderr } = process;

export class Terminal {
  private readonly parser = new KeyParser();
  private readonly region = new LiveRegion();
  private readonly write = stdout.write.bind(stdout);
  private readonly undo: (() => void)[] = [];
  private reflow: Reflow = 'cut';
  private isHeld = false;
  private isFirstRead = true;
  private patience: NodeJS.Timeout | undefined;

  constructor(private readonly listener: TerminalListener) {}

  /** A pseudo-terminal that was never given a size reports none. */
  get size(): { columns: number; rows: number } {
    return { columns: stdout.columns || 80, rows: stdout.rows || 24 };
  }

  /** False while another program has the terminal, and after `close`. */
  get isOurs(): boolean {
    return this.isHeld;
  }

  open(): void {
    this.on(stdin.setEncoding('utf8'), 'data', (chunk: string) => this.read(chunk));
    this.on(stdin, 'end', () => this.listener.hungUp());
    this.on(stdout, 'resize', () => this.resized());
    this.on(process, 'SIGCONT', () => this.continued());
    this.on(process, 'exit', () => this.listener.exiting());
    for (const stream of [stdin, stdout]) stream.on('error', () => this.listener.hungUp());
    for (const stream of [stdout, stderr].filter(({ isTTY }) => isTTY)) {
      this.undo.push(redirectWrites(stream, (text) => this.listener.stray(text)));
    }
    this.hold();
    this.write(ASK_IDENTITY);
  }

  /** Leaves `lastWords` where the live region was. */
  close(lastWords: string): void {
    clearTimeout(this.patience);
    for (const undo of this.undo.splice(0)) undo();
    this.release();
    this.writeNow(lastWords);
  }

  paint(frame: Frame, scrolled: string): void {
    const codes = this.region.paint(frame, scrolled);
    if (codes) this.write(codes);
  }

  clearScreen(): void {
    this.write(this.region.erase() + CLEAR_SCREEN);
  }

  /** Gives the terminal, as it was before tshell, to whatever `use` runs. */
  async lend<T>(use: () => Promise<T>): Promise<T> {
    this.release();
    try {
      return await use();
    } finally {
      if (this.undo.length > 0) this.hold();
    }
  }

  /**
   * Stops the process group, as the terminal would on Ctrl-Z outside raw mode, so that `npm start` stops as well. The
   * call returns when the job is continued, or at once if no shell is there to continue it.
   */
  suspend(): void {
    this.release();
    process.kill(0, 'SIGTSTP');
    this.hold();
    // The window may have changed while its signal went to the shell.
    process.kill(process.pid, 'SIGWINCH');
  }

  private hold(): void {
    this.isHeld = true;
    stdin.setRawMode(true).resume();
    this.write(PASTE_MARKS_ON);
    this.listener.damaged();
  }

  private release(): void {
    if (!this.isHeld) return;
    this.isHeld = false;
    this.writeNow(this.region.erase() + RESTORE);
    stdin.setRawMode(false).pause();
  }

  /** Works in an exit handler too. */
  private writeNow(text: string): void {
    try {
      for (let rest = Buffer.from(text); rest.length > 0; ) rest = rest.subarray(writeSync(stdout.fd, rest));
    } catch {
      // There is no terminal left to restore.
    }
  }

  /** After a stop from outside, the user's shell has put its own modes back, and Node does not know. */
  private continued(): void {
    if (!this.isHeld) return;
    stdin.setRawMode(false);
    this.hold();
  }

  private resized(): void {
    this.region.resized(this.size.columns, this.reflow);
    this.listener.damaged();
  }

  private read(chunk: string): void {
    clearTimeout(this.patience);
    // Linux hands over a Ctrl-D that was typed before raw mode began as a NUL.
    this.deliver(this.parser.feed(this.isFirstRead ? chunk.replaceAll('\0', '\x04') : chunk));
    this.isFirstRead = false;
    const { patienceMs } = this.parser;
    if (patienceMs) this.patience = setTimeout(() => this.deliver(this.parser.flush()), patienceMs);
  }

  private deliver(keys: readonly (Key | Identity)[]): void {
    for (const key of keys) {
      if (key.type === 'identity') this.reflow = reflowOf(key);
      else this.listener.key(key);
    }
  }

  private on<A extends unknown[]>(emitter: NodeJS.EventEmitter, event: string, listener: (...args: A) => void): void {
    const untyped = listener as (...args: unknown[]) => void;
    emitter.on(event, untyped);
    this.undo.push(() => emitter.off(event, untyped));
  }
}
