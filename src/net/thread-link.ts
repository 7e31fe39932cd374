/**
 * Rpc between two threads, on which either end can also block for a reply. A sender bumps the other end's counter in
 * shared memory after each message; a blocked caller sleeps on that counter and drains its port by hand. Whatever else
 * arrives meanwhile (task output, replies to other calls) is handled as usual, in order.
 */
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { interrupted, TshellError } from '../errors/error.ts';
import { type InputOf, type Message, type OutputOf, Rpc, type Service } from './rpc.ts';

/** One end of a link. To hand it to a thread, list `port` among the transferables. */
export interface LinkEnd {
  readonly port: MessagePort;
  readonly inbox: Int32Array;
  readonly outbox: Int32Array;
}

export function createLinkEnds(): [LinkEnd, LinkEnd] {
  const { port1, port2 } = new MessageChannel();
  const [a, b] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(8)));
  return [
    { port: port1, inbox: a, outbox: b },
    { port: port2, inbox: b, outbox: a },
  ];
}

const COUNTER = 0;
const CLOSED = 1;

function ring(box: Int32Array): void {
  Atomics.add(box, COUNTER, 1);
  Atomics.notify(box, COUNTER);
}

/** Wakes whoever is blocked on this end, for an owner who has seen the other thread die. */
export function markPeerGone({ inbox }: Pick<LinkEnd, 'inbox'>): void {
  Atomics.store(inbox, CLOSED, 1);
  ring(inbox);
}

const gone = (): Error => new TshellError('LINK_CLOSED', 'The thread at the other end has stopped.');

export class ThreadLink extends Rpc {
  /** Blocking calls under way. An entry outlives its call only when the inspector has terminated the caller. */
  private readonly blocking = new Set<number>();

  constructor(readonly end: LinkEnd) {
    const { port, outbox } = end;
    super({
      send(message) {
        port.postMessage(message);
        ring(outbox);
      },
      listen(onMessage, onClose) {
        port.on('message', onMessage).on('close', () => onClose(gone()));
      },
      close() {
        markPeerGone({ inbox: outbox });
        port.close();
      },
    });
  }

  /** Blocks this thread until the reply comes. */
  callSync<A, M extends keyof A & string>(service: Service<A>, method: M, input: InputOf<A[M]>): OutputOf<A[M]> {
    return this.start(service, method, input)();
  }

  /** Sends a call now and returns a function that blocks for its reply, so that work can overlap with it. */
  start<A, M extends keyof A & string>(service: Service<A>, method: M, input: InputOf<A[M]>): () => OutputOf<A[M]> {
    let outcome: { output: unknown } | { error: Error } | undefined;
    const id = this.begin(service.name, method, input, {
      resolve(output) {
        outcome = { output };
      },
      reject(error) {
        outcome = { error };
      },
    });
    return () => {
      this.blocking.add(id);
      const { inbox } = this.end;
      while (!outcome) {
        const seen = Atomics.load(inbox, COUNTER);
        const isGone = Atomics.load(inbox, CLOSED) === 1;
        if (this.receiveOne()) continue;
        if (isGone) this.close(gone());
        else Atomics.wait(inbox, COUNTER, seen);
      }
      this.blocking.delete(id);
      if ('error' in outcome) throw outcome.error;
      return outcome.output as OutputOf<A[M]>;
    };
  }

  /** Lets the thread end with this link open, except while a call waits for its reply. */
  unref(): void {
    this.end.port.unref();
  }

  override call<A, M extends keyof A & string>(
    service: Service<A>,
    method: M,
    input: InputOf<A[M]>,
    signal?: AbortSignal,
  ): Promise<OutputOf<A[M]>> {
    const keepAlive = setInterval(() => {}, 2 ** 30);
    return super.call(service, method, input, signal).finally(() => clearInterval(keepAlive));
  }

  /** Handles every message that has already arrived, without waiting for the event loop. */
  drain(): void {
    while (this.receiveOne());
  }

  /** Cancels the calls that were being waited for when this thread's JavaScript was terminated. */
  cancelBlockingCalls(): void {
    for (const id of this.blocking) this.abandon(id, interrupted());
    this.blocking.clear();
  }

  private receiveOne(): boolean {
    const next = receiveMessageOnPort(this.end.port);
    if (next) this.receive(next.message as Message);
    return next !== undefined;
  }
}
