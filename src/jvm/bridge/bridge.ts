/** One thread's line to its side's JVM: it connects, follows the classpath, and recovers from interrupts and deaths. */
import { randomUUID } from 'node:crypto';
import { installedDependencies } from '../../deps/client.ts';
import { TshellError } from '../../errors/error.ts';
import type { UserThread } from '../../plan/hosts.ts';
import { type Explanation, heapAdvice, jvmService, type LinkFailure } from '../protocol.ts';
import { Encoder, Frame, type Reference } from '../wire.ts';
import { Connection } from './connection.ts';
import { type Chain, linkFailureOf, toError } from './exception.ts';
import { Ticket, Tickets } from './tickets.ts';

/** A class's name and public members, static ones or all; `isWhole` is false if some could not be listed. */
export type Description = [
  name: string,
  methods: string[],
  fields: string[],
  nested: Map<string, string>,
  isIterable: boolean,
  isWhole: boolean,
];

/** What the bridge needs of the objects that stand for Java's. */
export interface Proxies {
  referenceOf(value: object): Reference | undefined;
  classNameOf(value: unknown): string | undefined;
  object(ticket: Ticket, description: Description): unknown;
  constant(type: string, name: string): unknown;
}

const TIDY_MS = 250;
const MAX_EXPLANATIONS = 100;

export class Bridge {
  private readonly session = randomUUID();
  private readonly encoder = new Encoder((value) => this.referenceOf(value));
  private readonly classes = new Map<number, Description>();
  /** These two hold for one classpath in one JVM. */
  private readonly descriptions = new Map<string, Description>();
  private readonly explanations = new Map<string, Explanation>();
  private tickets = new Tickets(0);
  private connection: Connection | undefined;

  constructor(
    private readonly thread: UserThread,
    private readonly proxies: Proxies,
  ) {
    const timer = setInterval(() => this.tidy(), TIDY_MS).unref();
    void thread.link.closed.then(() => {
      clearInterval(timer);
      this.disconnect();
    });
  }

  /** Makes one request, whose first operand is its target, and gives the values of the reply. */
  request(...request: [operation: string, ...operands: unknown[]]): unknown[] {
    // A JVM that ended while nobody was calling it is replaced without a word.
    const values = this.attempt(request) ?? this.attempt(request);
    return values ?? this.mourn();
  }

  /** Of a class, or of an enum constant. */
  describe(target: object, key: string): Description {
    const isCurrent = this.connection?.classpathVersion === installedDependencies(this.thread).classpathVersion;
    let description = isCurrent ? this.descriptions.get(key) : undefined;
    description ??= this.request('describe', target)[0] as Description;
    this.descriptions.set(key, description);
    return description;
  }

  explain(failure: LinkFailure): Explanation {
    const key = JSON.stringify(failure);
    const input = { installed: installedDependencies(this.thread), failure };
    const explanation = this.explanations.get(key) ?? this.thread.link.callSync(jvmService, 'explain', input);
    if (this.explanations.size >= MAX_EXPLANATIONS) this.explanations.clear();
    this.explanations.set(key, explanation);
    return explanation;
  }

  private attempt(request: readonly unknown[]): unknown[] | undefined {
    if (this.connection?.isBusy) this.abandon();
    const connection = this.connection ?? this.connect();
    const installed = installedDependencies(this.thread);
    if (connection.classpathVersion !== installed.classpathVersion) {
      this.descriptions.clear();
      this.explanations.clear();
      const paths = this.thread.link.callSync(jvmService, 'classpath', installed);
      if (!this.exchange(connection, ['use', installed.classpathVersion, paths])) return undefined;
      connection.classpathVersion = installed.classpathVersion;
    }
    const release = this.tickets.takeRelease();
    if (release && !this.exchange(connection, release)) return undefined;
    return this.exchange(connection, request);
  }

  /** `undefined` if the JVM had gone before it could hear the request. */
  private exchange(connection: Connection, request: readonly unknown[]): unknown[] | undefined {
    const outcome = connection.send(this.encoder.frame(request));
    if (outcome === 'gone') {
      this.disconnect();
      return undefined;
    }
    const standIns = {
      object: (id: number, classId: number, description: unknown) => {
        if (description) this.classes.set(classId, description as Description);
        return this.proxies.object(this.tickets.issue(id), this.classes.get(classId) as Description);
      },
      constant: this.proxies.constant,
      self: () => request[1],
    };
    for (;;) {
      const { kind, values } = (outcome === 'sent' && connection.receive(standIns)) || this.mourn();
      if (kind === Frame.result) return values;
      if (kind === Frame.crowded) this.tickets.sweepSoon();
      else if (kind === Frame.filled) {
        const [index, bytes] = values[0] as [number, Buffer];
        const argument = (request.at(-1) as (Uint8Array | ArrayBuffer)[])[index];
        (ArrayBuffer.isView(argument) ? argument : new Uint8Array(argument)).set(bytes);
      } else throw this.failure(kind, values[0], request);
    }
  }

  private failure(kind: number, detail: unknown, [, target]: readonly unknown[]): Error {
    if (kind === Frame.refused) {
      const [code, message, remedy] = detail as [string, string, string | null];
      return new TshellError(code, message, { remedy: remedy ?? undefined });
    }
    const failure = linkFailureOf(detail as Chain, this.proxies.classNameOf(target));
    return toError(detail as Chain, heapAdvice(this.thread.executorId), failure && this.explain(failure));
  }

  private referenceOf(value: object): Reference | undefined {
    const reference = this.proxies.referenceOf(value);
    if (!(reference instanceof Ticket) || reference.issuer === this.tickets) return reference;
    throw new TshellError(
      'JAVA_RELEASED',
      `This ${this.proxies.classNameOf(value)} was in a JVM that has since ended.`,
      {
        remedy: 'Create it again.',
      },
    );
  }

  private connect(): Connection {
    const { link } = this.thread;
    const pipes = link.callSync(jvmService, 'open', this.session);
    if (pipes.generation !== this.tickets.generation) this.tickets = new Tickets(pipes.generation);
    this.connection = new Connection(pipes);
    // Until the side has let go of the pipes, the death of the JVM would go unnoticed.
    this.connection.isBusy = true;
    link.callSync(jvmService, 'opened', this.session);
    this.connection.isBusy = false;
    return this.connection;
  }

  private disconnect(): void {
    const { connection } = this;
    this.connection = undefined;
    connection?.close();
  }

  private abandon(): void {
    this.thread.link.notify(jvmService, 'interrupt', this.session);
    this.disconnect();
  }

  private mourn(): never {
    this.disconnect();
    return this.thread.link.callSync(jvmService, 'obituary', this.tickets.generation);
  }

  private tidy(): void {
    if (this.connection?.isBusy) this.abandon();
    this.tickets.watch();
    const release = this.connection && this.tickets.takeRelease();
    try {
      if (release && this.connection) this.exchange(this.connection, release);
    } catch {
      // The JVM has ended, which released everything.
    }
  }
}
