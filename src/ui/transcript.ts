/**
 * What is to go into the terminal's scrollback, in order. Tasks can print faster than any terminal draws, so text waits
 * here and is taken a slice at a time, which leaves room for keys in between. If too much printing waits, the oldest
 * of it is skipped and counted. Results, errors and the cells themselves are never skipped.
 */
import { escapeText } from '../display/escape.ts';
import { counted } from '../display/numbers.ts';
import type { Theme } from '../display/theme.ts';
import { outputTag, type TaskOutput } from '../plan/events.ts';

/** Each `text` is whole lines. Printed text is escaped only when it is taken, so that skipping it costs little. */
type Entry =
  | { readonly type: 'drawn'; text: string }
  | { readonly type: 'printed'; text: string; readonly tag?: string }
  | { readonly type: 'skipped'; lines: number };

/** In characters: a few seconds' work for a terminal. */
const BACKLOG_LIMIT = 8_000_000;
/** What Ctrl-C leaves of the backlog: about a screen. */
const HURRIED_LIMIT = 4000;
/** A line that never ends is broken here, or nothing of it would reach the scrollback. */
const UNFINISHED_LIMIT = 65_536;

function countLines(text: string): number {
  let lines = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  return lines;
}

export class Transcript {
  /** The start of a line that a cell has printed without its end. */
  unfinished = '';
  private entries: Entry[] = [];
  private backlog = 0;

  constructor(private readonly theme: Theme) {}

  get isEmpty(): boolean {
    return this.entries.length === 0;
  }

  /** Adds lines that are ready for the terminal, given without the last line end. */
  add(drawn: string): void {
    this.endLine();
    this.entries.push({ type: 'drawn', text: `${drawn}\n` });
  }

  print(text: string): void {
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0) this.addPrinted(this.unfinished + text.slice(0, end));
    this.unfinished = (end > 0 ? '' : this.unfinished) + text.slice(end);
    if (this.unfinished.length > UNFINISHED_LIMIT) this.endLine();
  }

  printFromTask(output: TaskOutput): void {
    if (output.lines.length > 0) this.addPrinted(`${output.lines.join('\n')}\n`, escapeText(outputTag(output)));
  }

  endLine(): void {
    if (this.unfinished) this.print('\n');
  }

  /** Skips nearly all the printing that waits. */
  hurry(): void {
    this.skipDownTo(HURRIED_LIMIT);
  }

  /** Whole lines, of about `length` characters in all. */
  take(length: number): string {
    let taken = '';
    let finished = 0;
    for (; finished < this.entries.length && taken.length < length; finished++) {
      const entry = this.entries[finished];
      if (entry.type === 'skipped') {
        taken += `${this.theme.dim(`… ${counted(entry.lines, 'line')} of output skipped`)}\n`;
        continue;
      }
      while (entry.text && taken.length < length) {
        const line = this.cut(entry, 1);
        if (entry.type === 'drawn') taken += line;
        else taken += (entry.tag ? `${this.theme.dim(entry.tag)} ` : '') + escapeText(line);
      }
      if (entry.text) break;
    }
    this.entries.splice(0, finished);
    return taken;
  }

  /** Removes the entry's first lines, as many as it takes to make `length` characters. */
  private cut(entry: Entry & { text: string }, length: number): string {
    const lines = entry.text.slice(0, entry.text.indexOf('\n', length - 1) + 1 || undefined);
    entry.text = entry.text.slice(lines.length);
    if (entry.type === 'printed') this.backlog -= lines.length;
    return lines;
  }

  private addPrinted(text: string, tag?: string): void {
    // Before adding, so that one large print is shown whole.
    if (this.backlog > BACKLOG_LIMIT) this.skipDownTo(BACKLOG_LIMIT / 2);
    const last = this.entries.at(-1);
    if (last?.type === 'printed' && last.tag === tag && last.text.length < UNFINISHED_LIMIT) last.text += text;
    else this.entries.push({ type: 'printed', text, tag });
    this.backlog += text.length;
  }

  private skipDownTo(limit: number): void {
    const kept: Entry[] = [];
    for (const entry of this.entries) {
      if (entry.type === 'printed' && this.backlog > limit) {
        const lines = countLines(this.cut(entry, this.backlog - limit));
        const last = kept.at(-1);
        if (last?.type === 'skipped') last.lines += lines;
        else kept.push({ type: 'skipped', lines });
      }
      if (entry.type === 'skipped' || entry.text) kept.push(entry);
    }
    this.entries = kept;
  }
}
