/**
 * The prompt for TERM=dumb, as in an Emacs buffer. It writes no escape code and redraws nothing: the terminal does the
 * echoing and the editing, and hands over whole lines.
 */
import { plainTheme } from '../display/theme.ts';
import type { ShellConnection, ShellEvent } from '../shell/protocol.ts';
import { firstCell } from '../shell/syntax.ts';
import { Conversation } from './conversation.ts';
import type { FrontEnd, Host } from './front-end.ts';
import { CONTINUATION, PROMPT } from './view/code.ts';

/** The lines of a paste come one read each. So long is waited for one that carries the cell on, as `.map(…)` does. */
const PASTE_WAIT_MS = 30;

const { stdin, stdout } = process;

export class DumbPrompt implements FrontEnd {
  readonly conversation: Conversation;
  private typed = '';
  /** Whether the cursor stands after a prompt. */
  private isPrompting = false;
  private isLent = false;
  private detail: string | undefined;
  private pause: NodeJS.Timeout | undefined;

  constructor(
    connection: ShellConnection,
    private readonly host: Host,
  ) {
    this.conversation = new Conversation(connection, {
      theme: plainTheme,
      color: false,
      columns: () => stdout.columns || 80,
    });
  }

  open(): void {
    stdin.setEncoding('utf8').on('data', (text: string) => {
      this.typed += text;
      this.isPrompting = false;
      clearTimeout(this.pause);
      this.pause = setTimeout(() => this.runTyped(), PASTE_WAIT_MS);
    });
    stdin.on('end', () => {
      this.runTyped();
      this.conversation.leave();
    });
    for (const stream of [stdin, stdout]) stream.on('error', () => this.host.hungUp());
    this.write();
  }

  close(): void {
    clearTimeout(this.pause);
    stdin.pause();
    this.conversation.transcript.endLine();
    stdout.write((this.isPrompting ? '\n' : '') + this.conversation.transcript.take(Infinity));
  }

  receive(event: ShellEvent): void {
    // There is no footer, so the steps of a start on a cluster get a line each, less their percentages.
    if (event.type === 'status' && event.status.applicationId && !event.status.master.startsWith('local')) {
      const { applicationId, detail, phase } = event.status;
      const step = `${applicationId}: ${detail.replace(/ \d+%$/, '') || phase}`;
      if (step !== this.detail) this.conversation.notice('info', step);
      this.detail = step;
    }
    this.write();
  }

  interrupt(): void {
    if (this.conversation.leaving === 'now') this.host.abandon();
    else if (this.conversation.isBusy) this.conversation.interrupt();
    this.typed = '';
    this.isPrompting = false;
    stdout.write('\n');
    this.write();
  }

  async lend<T>(use: () => Promise<T>): Promise<T> {
    this.isLent = true;
    stdin.pause();
    try {
      return await use();
    } finally {
      this.isLent = false;
      stdin.resume();
      setImmediate(() => this.write());
    }
  }

  submit(code: string): void {
    this.conversation.submit(code);
  }

  private runTyped(): void {
    for (let cell = firstCell(this.typed); cell; cell = firstCell(this.typed)) {
      this.conversation.submit(this.typed.slice(0, cell.length).trimEnd());
      this.typed = this.typed.slice(cell.length);
    }
    this.write();
  }

  private write(): void {
    if (this.isLent) return;
    const { transcript, isBusy, leaving } = this.conversation;
    if (!transcript.isEmpty) {
      stdout.write((this.isPrompting ? '\n' : '') + transcript.take(Infinity));
      this.isPrompting = false;
    }
    if (this.isPrompting || isBusy || leaving !== 'no') return;
    stdout.write(this.typed ? CONTINUATION : PROMPT);
    this.isPrompting = true;
  }
}
