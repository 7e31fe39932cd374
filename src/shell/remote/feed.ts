/** Events on their way to a client that may be slow, or away. Each is kept until a client has confirmed it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { counted } from '../../display/numbers.ts';
import type { Rpc } from '../../net/rpc.ts';
import type { ShellEvent } from '../protocol.ts';
import { clientService } from './protocol.ts';

/** Characters kept for a client; past this, the oldest output goes. */
const CAPACITY = 4_000_000;
/** How long a client that does not answer may hold up the code that prints. */
const PATIENCE_MS = 5000;

const sizeOf = (event: ShellEvent): number => JSON.stringify(event).length;
const isOutput = ({ type }: ShellEvent): boolean => type === 'print' || type === 'output' || type === 'display';

export class Feed {
  client: Rpc | undefined;
  private waiting: ShellEvent[] = [];
  private unconfirmed: ShellEvent[] = [];
  private size = 0;
  private dropped = 0;
  private sending: Promise<void> | undefined;
  private isStalled = false;

  constructor(private readonly capacity = CAPACITY) {}

  push(event: ShellEvent): void {
    // Only the newest status matters, and progress only as it happens.
    if (event.type === 'activity' && !this.client) return;
    if (event.type === 'status' || event.type === 'stages') {
      const older = this.waiting.findLastIndex(({ type }) => type === event.type);
      if (older >= 0) this.size -= sizeOf(this.waiting.splice(older, 1)[0]);
    }
    this.waiting.push(event);
    this.size += sizeOf(event);
    if (this.size > this.capacity) this.dropOldest();
    this.send();
  }

  has(isWanted: (event: ShellEvent) => boolean): boolean {
    return this.waiting.some(isWanted) || this.unconfirmed.some(isWanted);
  }

  /** What an earlier client did not confirm goes to this one. */
  attach(client: Rpc | undefined): void {
    this.client = client;
    this.size += this.unconfirmed.reduce((sum, event) => sum + sizeOf(event), 0);
    this.waiting = [...this.unconfirmed, ...this.waiting];
    this.unconfirmed = [];
    this.sending = undefined;
    this.isStalled = false;
    this.send();
  }

  /** Resolves when the client has everything, or is away, or has kept us waiting too long. */
  async drained(): Promise<void> {
    while (this.sending && !this.isStalled) {
      this.isStalled = (await Promise.race([this.sending, sleep(PATIENCE_MS, true, { ref: false })])) === true;
    }
  }

  private dropOldest(): void {
    const newest = this.waiting.at(-1);
    this.waiting = this.waiting.filter((event) => {
      if (this.size <= this.capacity * 0.75 || !isOutput(event) || event === newest) return true;
      this.size -= sizeOf(event);
      this.dropped++;
      return false;
    });
  }

  private send(): void {
    const { client } = this;
    if (!client || this.sending || this.waiting.length === 0) return;
    const text = `${counted(this.dropped, 'earlier piece')} of output did not fit in the session's memory.`;
    this.unconfirmed = this.dropped ? [{ type: 'notice', level: 'warning', text }, ...this.waiting] : this.waiting;
    [this.waiting, this.size, this.dropped] = [[], 0, 0];
    const settle = (next: Rpc | undefined): void => {
      if (this.client !== client) return;
      if (next) this.unconfirmed = [];
      this.attach(next);
    };
    this.sending = client.call(clientService, 'events', this.unconfirmed).then(
      () => settle(client),
      () => settle(undefined),
    );
  }
}
