/**
 * Calls in both directions over any ordered transport: a TLS channel or a thread's port. Methods are grouped in named
 * services, so each part of tshell declares its own and serves it on a connection that another part owns.
 * Arguments and results are plain data, with bytes as Uint8Array.
 */
import { interrupted, TshellError } from '../errors/error.ts';
import { type ErrorReport, fromReport, toReport } from '../errors/report.ts';

export type Message =
  | { type: 'call'; id: number; service: string; method: string; input: unknown }
  | { type: 'note'; service: string; method: string; input: unknown }
  | { type: 'cancel'; id: number }
  | { type: 'reply'; id: number; output?: unknown; error?: ErrorReport };

export interface Transport {
  send(message: Message): void;
  /** Called once. No message is delivered before it, and none after `onClose`. */
  listen(onMessage: (message: Message) => void, onClose: (reason: Error) => void): void;
  close(): void;
}

/** `A` is an interface of methods that each take at most one argument, written without promises. */
export interface Service<A> {
  readonly name: string;
  /** Carries the type; never set. */
  readonly api?: A;
}

export function defineService<A>(name: string): Service<A> {
  return { name };
}

export type InputOf<F> = F extends (...input: infer I) => unknown ? I[0] : never;
export type OutputOf<F> = F extends (input: never) => infer O ? O : never;

/** The signal aborts when the caller cancels or the connection closes. */
export type Handlers<A> = {
  [M in keyof A]: (input: InputOf<A[M]>, signal: AbortSignal) => OutputOf<A[M]> | Promise<OutputOf<A[M]>>;
};

type Handler = (input: unknown, signal: AbortSignal) => unknown;

interface Pending {
  resolve(output: unknown): void;
  reject(error: Error): void;
}

const NEVER = new AbortController().signal;

export class Rpc {
  /** Settles with the reason when the connection has closed, from either end. */
  readonly closed: Promise<Error>;
  protected readonly pending = new Map<number, Pending>();
  private readonly services = new Map<string, Record<string, Handler>>();
  private readonly serving = new Map<number, AbortController>();
  private upstream: (() => Rpc) | undefined;
  private reason: Error | undefined;
  private settleClosed: (reason: Error) => void = () => {};
  private nextId = 0;

  /** Register services in the same tick as this runs: messages may arrive in the next. */
  constructor(private readonly transport: Transport) {
    this.closed = new Promise((resolve) => {
      this.settleClosed = resolve;
    });
    transport.listen(
      (message) => this.receive(message),
      (reason) => this.close(reason),
    );
  }

  serve<A>(service: Service<A>, handlers: Handlers<A>): void {
    this.services.set(service.name, handlers as Record<string, Handler>);
  }

  /** Passes whatever is addressed to a service not served here on to another connection. */
  forwardTo(upstream: () => Rpc): void {
    this.upstream = upstream;
  }

  call<A, M extends keyof A & string>(
    service: Service<A>,
    method: M,
    input: InputOf<A[M]>,
    signal?: AbortSignal,
  ): Promise<OutputOf<A[M]>> {
    return this.callByName(service.name, method, input, signal) as Promise<OutputOf<A[M]>>;
  }

  /** A call that gets no reply. It keeps its place in the order of messages, and is dropped once the link is closed. */
  notify<A, M extends keyof A & string>(service: Service<A>, method: M, input: InputOf<A[M]>): void {
    this.send({ type: 'note', service: service.name, method, input });
  }

  close(reason: Error = new TshellError('LINK_CLOSED', 'The connection was closed.', { fault: 'cluster' })): void {
    if (this.reason) return;
    this.reason = reason;
    this.transport.close();
    for (const call of this.pending.values()) call.reject(reason);
    this.pending.clear();
    for (const controller of this.serving.values()) controller.abort(reason);
    this.settleClosed(reason);
  }

  protected begin(service: string, method: string, input: unknown, pending: Pending): number {
    if (this.reason) throw this.reason;
    const id = this.nextId++;
    this.transport.send({ type: 'call', id, service, method, input });
    this.pending.set(id, pending);
    return id;
  }

  protected abandon(id: number, reason: Error): void {
    const call = this.pending.get(id);
    if (!call) return;
    this.pending.delete(id);
    this.send({ type: 'cancel', id });
    call.reject(reason);
  }

  protected receive(message: Message): void {
    if (this.reason) return;
    switch (message.type) {
      case 'call':
        void this.answer(message);
        return;
      case 'note':
        if (this.services.has(message.service)) this.handlerFor(message.service, message.method)(message.input, NEVER);
        else this.upstream?.().send(message);
        return;
      case 'cancel':
        this.serving.get(message.id)?.abort(interrupted());
        return;
      case 'reply': {
        const call = this.pending.get(message.id);
        this.pending.delete(message.id);
        if (message.error) call?.reject(fromReport(message.error));
        else call?.resolve(message.output);
      }
    }
  }

  private send(message: Message): void {
    if (!this.reason) this.transport.send(message);
  }

  private callByName(service: string, method: string, input: unknown, signal?: AbortSignal): Promise<unknown> {
    let onAbort = (): void => {};
    const reply = new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const id = this.begin(service, method, input, { resolve, reject });
      onAbort = () => this.abandon(id, signal?.reason);
      signal?.addEventListener('abort', onAbort);
    });
    return signal ? reply.finally(() => signal.removeEventListener('abort', onAbort)) : reply;
  }

  private handlerFor(service: string, method: string): Handler {
    const handlers = this.services.get(service);
    if (handlers && Object.hasOwn(handlers, method)) return handlers[method];
    const upstream = handlers ? undefined : this.upstream?.();
    if (upstream) return (input, signal) => upstream.callByName(service, method, input, signal);
    throw new Error(`Nothing serves ${service}.${method} on this connection`);
  }

  private async answer({ id, service, method, input }: Message & { type: 'call' }): Promise<void> {
    const controller = new AbortController();
    this.serving.set(id, controller);
    try {
      this.send({ type: 'reply', id, output: await this.handlerFor(service, method)(input, controller.signal) });
    } catch (error) {
      this.send({ type: 'reply', id, error: toReport(error) });
    } finally {
      this.serving.delete(id);
    }
  }
}
