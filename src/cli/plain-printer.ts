/** Presents events with no colour and no redrawing: results and prints on stdout, status and errors on stderr. */
import type { Display } from '../display/display.ts';
import { escapeText } from '../display/escape.ts';
import { renderDisplay } from '../display/render.ts';
import { type ClusterStatus, outputTag } from '../plan/events.ts';
import type { ShellEvent } from '../shell/protocol.ts';

type Stream = 'stdout' | 'stderr';

export class PlainPrinter {
  private readonly isInLine = { stdout: false, stderr: false };
  private step = '';
  private applicationId: string | undefined;

  print(event: ShellEvent): void {
    switch (event.type) {
      case 'print': {
        // In a file or a pipe, a carriage return is data.
        const pieces = process[event.stream].isTTY ? [event.text] : event.text.split('\r');
        this.write(event.stream, pieces.map(escapeText).join('\r'));
        break;
      }
      case 'display':
        this.show(event.display);
        break;
      case 'output': {
        const tag = outputTag(event.output);
        this.lines('stdout', event.output.lines.map((line) => `${tag} ${escapeText(line)}`).join('\n'));
        break;
      }
      case 'notice':
        this.lines('stderr', escapeText(event.level === 'warning' ? `warning: ${event.text}` : event.text));
        break;
      case 'status':
        this.showStatus(event.status);
    }
  }

  show(display: Display): void {
    const stream = display.kind === 'error' ? 'stderr' : 'stdout';
    this.lines(stream, renderDisplay(display, { width: process[stream].columns || Infinity, color: false }));
  }

  /** A line for each step of a start on YARN, not for each percent. Local executors are there too soon to report. */
  private showStatus({ master, phase, detail, applicationId }: ClusterStatus): void {
    if (master !== 'yarn' || phase === 'failed' || phase === 'stopped') return;
    if (applicationId && applicationId !== this.applicationId) this.lines('stderr', `tshell: ${applicationId}`);
    this.applicationId = applicationId;
    const step = detail.replace(/\s*\d+%/, '');
    if (step && step !== this.step) this.lines('stderr', `tshell: ${escapeText(step)}`);
    this.step = step;
  }

  private lines(stream: Stream, text: string): void {
    this.write(stream, `${this.isInLine[stream] ? '\n' : ''}${text}\n`);
  }

  private write(stream: Stream, text: string): void {
    if (!text) return;
    this.isInLine[stream] = !text.endsWith('\n');
    process[stream].write(text);
  }
}
