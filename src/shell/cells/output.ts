/** Everything that cells print or show goes to the session through here, in order, and no faster than it is presented. */
import { redirectWrites } from '../../display/redirect.ts';
import type { ThreadLink } from '../../net/thread-link.ts';
import type { ShellEvent } from '../protocol.ts';
import { outputService } from '../services.ts';

/** What may be on its way at once. An event counts for its text and for the work of handling it. */
const WINDOW = 64 * 1024;
const EVENT_COST = 256;

export class Output {
  /** Set while an interrupted cell may still be printing. */
  isMuted = false;
  private unconfirmed = 0;

  constructor(private readonly session: ThreadLink) {}

  emit(event: ShellEvent): void {
    if (this.isMuted) return;
    this.session.notify(outputService, 'emit', event);
    this.unconfirmed += EVENT_COST + (event.type === 'print' ? event.text.length : 0);
    if (this.unconfirmed > WINDOW) this.flush();
  }

  /** Blocks until the session has caught up, so that a job's output cannot overtake the cell's. */
  flush(): void {
    if (this.unconfirmed === 0) return;
    this.unconfirmed = 0;
    this.session.callSync(outputService, 'flush', undefined);
  }

  /** A worker's own streams need its event loop, so a busy cell would print nothing until it ended. */
  captureStreams(): void {
    for (const stream of ['stdout', 'stderr'] as const) {
      redirectWrites(process[stream], (text) => this.emit({ type: 'print', stream, text }));
    }
  }
}
