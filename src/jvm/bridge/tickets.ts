/**
 * Finds out which Java objects JavaScript has let go of. A FinalizationRegistry reports only between turns of the event
 * loop, and a task or a cell may make millions of handles in one turn; so when many have piled up, or the JVM's heap is
 * filling, the inspector is asked which are still alive.
 */
import { Session } from 'node:inspector';

/** The claim on one object in a JVM. It lives exactly as long as the object's handle. */
export class Ticket {
  isWatched = false;

  constructor(
    readonly id: number,
    readonly issuer: Tickets,
  ) {}
}

const MIN_SWEEP_AT = 50_000;
const SLOT = 'tshell.liveTickets';

/** Runs a full collection. An inspector session on its own thread answers before `post` returns. */
function liveTickets(): Ticket[] | undefined {
  const slot: { prototype: object; found?: Ticket[] } = { prototype: Ticket.prototype };
  const path = `globalThis[Symbol.for('${SLOT}')]`;
  const session = new Session();
  Reflect.set(globalThis, Symbol.for(SLOT), slot);
  session.connect();
  session.post('Runtime.evaluate', { expression: `${path}.prototype` }, (_, evaluated) => {
    session.post('Runtime.queryObjects', { prototypeObjectId: evaluated?.result.objectId ?? '' }, (_, queried) => {
      const functionDeclaration = `function () { ${path}.found = this }`;
      session.post('Runtime.callFunctionOn', { objectId: queried?.objects.objectId, functionDeclaration });
    });
  });
  session.disconnect();
  Reflect.deleteProperty(globalThis, Symbol.for(SLOT));
  return slot.found;
}

/** The tickets of one thread in one JVM. */
export class Tickets {
  private readonly registry = new FinalizationRegistry<number>((id) => this.dead.push(id));
  private dead: number[] = [];
  private unwatched: Ticket[] = [];
  private sweepAt = MIN_SWEEP_AT;

  constructor(readonly generation: number) {}

  issue(id: number): Ticket {
    const ticket = new Ticket(id, this);
    this.unwatched.push(ticket);
    return ticket;
  }

  sweepSoon(): void {
    this.sweepAt = 0;
  }

  /** Call between turns of the event loop. */
  watch(): void {
    for (const ticket of this.unwatched.splice(0)) {
      ticket.isWatched = true;
      this.registry.register(ticket, ticket.id);
    }
  }

  /** The request that tells the JVM what it may forget, if there is anything to tell. */
  takeRelease(): [operation: 'release' | 'retain', ids: number[]] | undefined {
    if (this.unwatched.length < this.sweepAt) return this.dead.length ? ['release', this.dead.splice(0)] : undefined;
    this.unwatched = [];
    const live = liveTickets()?.filter(({ issuer }) => issuer === this);
    this.unwatched = live?.filter(({ isWatched }) => !isWatched) ?? [];
    this.sweepAt = Math.max(MIN_SWEEP_AT, this.unwatched.length * 2);
    return live && ['retain', live.map(({ id }) => id)];
  }
}
