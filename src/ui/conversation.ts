/**
 * The prompt's side of the shell protocol, less the editor: it sends cells, follows which of them run or wait and what
 * the cluster is doing, and writes everything lasting to the transcript. It knows nothing of how a terminal is driven.
 */
import type { Display } from '../display/display.ts';
import { escapeText } from '../display/escape.ts';
import { styleLines } from '../display/highlight.ts';
import { wrapProse } from '../display/prose.ts';
import { renderDisplay } from '../display/render.ts';
import type { Theme } from '../display/theme.ts';
import { exitCodes, messageOf } from '../errors/error.ts';
import type { ErrorReport } from '../errors/report.ts';
import type { Activity, ClusterStatus, StageProgress } from '../plan/events.ts';
import { appendHistory, historyFile, readHistory } from '../shell/history-file.ts';
import type { ShellConnection, ShellEvent } from '../shell/protocol.ts';
import { Transcript } from './transcript.ts';

export interface Look {
  readonly theme: Theme;
  readonly color: boolean;
  columns(): number;
  /** A cell as it goes into the scrollback, where the terminal has not put it there already. */
  echo?(code: string): string;
}

export class Conversation {
  readonly transcript: Transcript;
  status: ClusterStatus | undefined;
  stages: readonly StageProgress[] = [];
  readonly activities = new Map<string, Activity>();
  /** The cells that have not ended, by id, with the time when each was sent or started. */
  readonly unfinished = new Map<number, number>();
  /** Cells typed ahead, by id. Each joins the transcript when its turn comes. */
  readonly queued = new Map<number, string>();
  /** `soon` is once the unfinished cells have ended. */
  leaving: 'no' | 'soon' | 'now' = 'no';
  isInterrupted = false;
  private failure: ErrorReport | undefined;
  private lastId = 0;
  private hasHistoryFailed = false;

  constructor(
    private readonly connection: ShellConnection,
    private readonly look: Look,
  ) {
    this.transcript = new Transcript(look.theme);
  }

  get isBusy(): boolean {
    return this.unfinished.size > 0;
  }

  /** Whether anything is under way, so that spinners and clocks should move. */
  get isChanging(): boolean {
    const isStarting = (this.status?.phase ?? 'starting') === 'starting';
    return isStarting || this.isBusy || this.leaving !== 'no' || this.stages.length + this.activities.size > 0;
  }

  /** Leaving is no success if the cluster could not be used. */
  get exitCode(): number {
    return this.failure ? exitCodes[this.failure.fault ?? 'cluster'] : 0;
  }

  loadHistory(): string[] {
    return this.withHistory(readHistory) ?? [];
  }

  /** Runs a cell that the user wrote. */
  submit(code: string): void {
    if (this.leaving === 'now') return;
    const isBlank = !code.trim();
    if (!this.isBusy) this.echo(code);
    if (isBlank) return;
    this.withHistory(() => appendHistory(code));
    if (this.isBusy) this.queued.set(this.lastId + 1, code);
    this.run(code);
  }

  /** Runs a cell without a trace of it in the transcript or the history. */
  run(code: string): void {
    this.unfinished.set(++this.lastId, Date.now());
    this.connection.send({ type: 'run', id: this.lastId, code });
  }

  interrupt(): void {
    this.isInterrupted = this.isBusy;
    if (this.leaving === 'soon') this.leaving = 'no';
    this.transcript.hurry();
    this.connection.send({ type: 'interrupt' });
  }

  /** Ctrl-D waits its turn behind the cells typed before it, unless it is pressed again. */
  leave(): void {
    if (this.isBusy && this.leaving === 'no') this.leaving = 'soon';
    else this.quit();
  }

  quit(): void {
    if (this.leaving === 'now') return;
    this.leaving = 'now';
    this.connection.send({ type: 'quit' });
  }

  notice(level: 'info' | 'warning', text: string): void {
    const { theme } = this.look;
    const lines = wrapProse(escapeText(level === 'info' ? text : `Warning: ${text}`), this.look.columns());
    this.transcript.add(level === 'info' ? styleLines(lines, theme.dim) : lines.replace('Warning:', theme.warning));
  }

  show(display: Display): void {
    this.transcript.add(renderDisplay(display, { width: this.look.columns(), color: this.look.color }));
  }

  receive(event: ShellEvent): void {
    switch (event.type) {
      case 'cellStarted':
        this.unfinished.set(event.id, Date.now());
        this.dequeue(event.id);
        break;
      case 'cellEnded':
        this.ended(event.id, event.outcome === 'interrupted');
        break;
      case 'print':
        this.transcript.print(event.text);
        break;
      case 'output':
        this.transcript.printFromTask(event.output);
        break;
      case 'display':
        this.show(event.display);
        break;
      case 'notice':
        this.notice(event.level, event.text);
        break;
      case 'stages':
        this.stages = event.stages;
        break;
      case 'activity':
        if (event.activity.ended) this.activities.delete(event.activity.id);
        else this.activities.set(event.activity.id, event.activity);
        break;
      case 'status':
        this.statusChanged(event.status);
    }
  }

  private statusChanged(status: ClusterStatus): void {
    const { error } = status;
    if (error && error.message !== this.failure?.message) {
      this.show({ kind: 'error', message: error.message, trace: [], remedy: error.remedy });
    }
    if (status.phase !== 'stopped') this.failure = error;
    this.status = status;
  }

  private ended(id: number, wasInterrupted: boolean): void {
    this.dequeue(id);
    this.unfinished.delete(id);
    this.transcript.endLine();
    if (this.isInterrupted) this.transcript.hurry();
    if (wasInterrupted) this.notice('info', 'Cancelled.');
    if (this.isBusy) return;
    this.isInterrupted = false;
    if (this.leaving === 'soon') this.quit();
  }

  private dequeue(id: number): void {
    const code = this.queued.get(id);
    if (code !== undefined) this.echo(code);
    this.queued.delete(id);
  }

  private echo(code: string): void {
    if (this.look.echo) this.transcript.add(this.look.echo(code));
  }

  /** A history that cannot be kept is worth one warning, and no more. */
  private withHistory<T>(use: () => T): T | undefined {
    try {
      return use();
    } catch (error) {
      const remedy = 'Set TSHELL_STATE_DIR to a folder that you can write to.';
      if (!this.hasHistoryFailed) {
        this.notice('warning', `History cannot be kept in ${historyFile()} (${messageOf(error)}). ${remedy}`);
      }
      this.hasHistoryFailed = true;
      return undefined;
    }
  }
}
