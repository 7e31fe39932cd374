import type { Rpc } from '../net/rpc.ts';
import { eventService, type TaskOutput } from '../plan/events.ts';

const GATHER_MS = 10;

/** Gathers printed lines for a moment, so that the driver gets a few messages and not one for each line. */
export class Outbox {
  private readonly waiting = new Map<string, TaskOutput & { lines: string[] }>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly driver: Rpc) {}

  add(output: TaskOutput): void {
    const key = `${output.task?.stageId}.${output.task?.partition}`;
    // A task's two streams keep their order.
    if (this.waiting.has(key) && this.waiting.get(key)?.stream !== output.stream) this.flush();
    const gathered = this.waiting.get(key) ?? { ...output, lines: [] };
    for (const line of output.lines) gathered.lines.push(line);
    this.waiting.set(key, gathered);
    this.timer ??= setTimeout(() => this.flush(), GATHER_MS);
  }

  flush(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const output of this.waiting.values()) this.driver.notify(eventService, 'emit', { type: 'output', output });
    this.waiting.clear();
  }
}
