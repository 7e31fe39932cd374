/**
 * Takes over a task thread's stdout and stderr. Each line is posted at once, since a busy task never returns to the event
 * loop. The rate is capped here, at the source, and lines over it go only to the executor's log.
 */

import { writeSync } from 'node:fs';
import { setting } from '../../config/settings.ts';
import { counted } from '../../display/numbers.ts';
import { redirectWrites } from '../../display/redirect.ts';
import type { ThreadLink } from '../../net/thread-link.ts';
import { current } from '../../plan/current.ts';
import { outputTag, type TaskOutput } from '../../plan/events.ts';
import { slotService, type TaskThreadData } from '../thread-api.ts';
import { RateLimit } from './rate-limit.ts';

type StreamName = TaskOutput['stream'];

const BURST_SECONDS = 10;
/** A long line counts as one line for each so many characters, and is cut at the second figure. */
const CHARS_PER_LINE = 200;
const MAX_LINE_CHARS = 10_000;
const LOG_BUFFER_CHARS = 2 ** 16;

export class TaskConsole {
  private readonly limit: RateLimit;
  private readonly unfinished: Record<StreamName, string> = { stdout: '', stderr: '' };
  private heldBack = 0;
  private log = '';

  constructor(
    private readonly data: TaskThreadData,
    private readonly link: ThreadLink,
  ) {
    const rate = setting(data.environment.settings, 'task.outputRate');
    this.limit = new RateLimit(rate, rate * BURST_SECONDS);
    for (const stream of ['stdout', 'stderr'] as const) {
      redirectWrites(process[stream], (text) => this.write(stream, text));
    }
  }

  /** Sends what is left, at the end of a task. */
  flush(): void {
    for (const stream of ['stdout', 'stderr'] as const) if (this.unfinished[stream]) this.write(stream, '\n');
    this.reportHeldBack();
    this.flushLog();
  }

  private write(stream: StreamName, text: string): void {
    const lines = (this.unfinished[stream] + text).split('\n');
    this.unfinished[stream] = lines[lines.length - 1].length > LOG_BUFFER_CHARS ? '' : (lines.pop() ?? '');
    const shown: string[] = [];
    const tag = outputTag(this.output(stream, shown));
    const now = performance.now();
    for (const line of lines) {
      const isShown = this.limit.take(1 + Math.floor(Math.min(line.length, MAX_LINE_CHARS) / CHARS_PER_LINE), now);
      const isCut = line.length > MAX_LINE_CHARS;
      if (!isShown || isCut || this.data.logsAll) this.log += `${tag} ${line}\n`;
      if (isShown) this.reportHeldBack();
      if (!isShown) this.heldBack++;
      else shown.push(isCut ? `${line.slice(0, MAX_LINE_CHARS)}… (the whole line is in ${this.data.logHint})` : line);
    }
    if (shown.length) this.link.notify(slotService, 'print', this.output(stream, shown));
    if (shown.length || this.log.length > LOG_BUFFER_CHARS) this.flushLog();
  }

  private reportHeldBack(): void {
    if (!this.heldBack) return;
    const note = `… ${counted(this.heldBack, 'line')} held back (task.outputRate); see ${this.data.logHint}`;
    this.heldBack = 0;
    this.link.notify(slotService, 'print', this.output('stderr', [note]));
  }

  private flushLog(): void {
    if (!this.log) return;
    const bytes = Buffer.from(this.log);
    this.log = '';
    try {
      for (let done = 0; done < bytes.length; ) done += writeSync(1, bytes, done);
    } catch {
      // A full disk under the log is no reason to fail the task.
    }
  }

  private output(stream: StreamName, lines: string[]): TaskOutput {
    const task = current.task && { stageId: current.task.stageId, partition: current.task.partitionId };
    return { executorId: this.data.executorId, task, stream, lines };
  }
}
