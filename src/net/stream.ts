/**
 * A stream of messages that outlives its sockets. Each end counts what it has received and keeps what it has sent until
 * the other has counted it, so after a dropped connection the two go on over a new one with nothing lost or repeated.
 * A frame is a 32-bit length and one msgpack message.
 */
import type { Socket } from 'node:net';
// The main entry spends 10 ms looking for a native add-on, which containers do not have.
import { Packr } from 'msgpackr/pack';
import { codeOf, messageOf, TshellError } from '../errors/error.ts';
import { FrameReader } from './frames.ts';
import type { Message, Transport } from './rpc.ts';

/** The dialler's first frame on each socket is `open`. A listener that still has the stream answers with `ack`. */
export type Control =
  | { readonly type: 'open'; readonly id: string; readonly isNew: boolean; readonly received: number }
  | { readonly type: 'ack'; readonly received: number }
  | { readonly type: 'bye' };

export interface Drop {
  readonly why: string;
  /** The other side's kernel closed the socket in order, as it does when a process ends. */
  readonly wasOrderly: boolean;
}

const ACK_MS = 200;
const ACK_BYTES = 2 ** 20;
/** Less than a frame's length, so it means nothing to whoever may still read it. */
const PROBE = Buffer.of(0);

const packr = new Packr({ useRecords: false, variableMapSize: true, mapsAsObjects: true });

function writeFrame(socket: Socket | undefined, body: Buffer): void {
  const header = FrameReader.header(body.length);
  if (!socket?.writable) return;
  // Everything sent in one tick leaves in one write.
  if (!socket.writableCorked) {
    socket.cork();
    process.nextTick(() => socket.uncork());
  }
  socket.write(header);
  socket.write(body);
}

/** One socket, as frames. */
export class Wire {
  onFrame: (frame: Message | Control) => void = () => {};
  onBytes: (count: number, isMidFrame: boolean) => void = () => {};
  onDrop: (drop: Drop) => void = () => {};

  constructor(readonly socket: Socket) {
    const reader = new FrameReader();
    let failure: Error | undefined;
    socket.setNoDelay(true).setKeepAlive(true, 30_000);
    socket.on('data', (chunk: Buffer) => {
      let frames: (Message | Control)[];
      try {
        frames = reader.push(chunk).map((frame) => packr.unpack(frame));
      } catch (error) {
        socket.destroy(new Error(messageOf(error)));
        return;
      }
      for (const frame of frames) this.onFrame(frame);
      this.onBytes(chunk.length, reader.isMidFrame);
    });
    // libuv takes a reset that arrives together with data for an orderly end. The kernel tells the next write the truth.
    socket.on('end', () => socket.writable && socket.write(PROBE));
    socket.on('error', (error) => {
      failure = error;
    });
    socket.on('close', () => {
      const wasOrderly = socket.readableEnded && codeOf(failure) !== 'ECONNRESET';
      this.onDrop({ why: failure && !wasOrderly ? failure.message : 'the other side closed it', wasOrderly });
    });
  }

  send(control: Control): void {
    writeFrame(this.socket, packr.pack(control));
  }

  mute(): void {
    this.onFrame = this.onBytes = this.onDrop = () => {};
  }

  abandon(): void {
    this.mute();
    this.socket.destroy();
  }
}

export class MessageStream implements Transport {
  received = 0;
  /** Grows with every byte that arrives. */
  heard = 0;
  isClosed = false;
  private wire: Wire | undefined;
  private unacknowledged: Buffer[] = [];
  private acknowledged = 0;
  private bytesSinceAck = 0;
  private ackTimer: NodeJS.Timeout | undefined;
  private onMessage: (message: Message) => void = () => {};
  private onClose: (reason: Error) => void = () => {};

  constructor(
    private readonly peer: string,
    private readonly events: { dropped(drop: Drop): void; closed(): void },
  ) {}

  get isAwaitingAck(): boolean {
    return this.unacknowledged.length > 0;
  }

  listen(onMessage: (message: Message) => void, onClose: (reason: Error) => void): void {
    this.onMessage = onMessage;
    this.onClose = onClose;
  }

  send(message: Message): void {
    const body = packr.pack(message);
    writeFrame(this.wire?.socket, body);
    this.unacknowledged.push(body);
  }

  /** Goes on over this wire, from the first message that the other end has not received. */
  attach(wire: Wire, receivedThere: number): void {
    this.wire?.abandon();
    this.wire = wire;
    wire.onFrame = (frame) => this.receive(frame);
    wire.onBytes = (count, isMidFrame) => this.countBytes(count, isMidFrame);
    wire.onDrop = (drop) => {
      this.wire = undefined;
      if (!this.isClosed) this.events.dropped(drop);
    };
    this.acknowledge(receivedThere);
    for (const body of this.unacknowledged) writeFrame(wire.socket, body);
  }

  /**
   * After this nothing more is received, so that `received` can be told to the other end. The old socket stays open until
   * the next is attached, or a listener that is only slow would take its closing for the end of this process.
   */
  detach(): void {
    this.wire?.mute();
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.unacknowledged = [];
    this.wire?.send({ type: 'bye' });
    this.wire?.socket.destroySoon();
    this.events.closed();
  }

  end(why: string): void {
    this.onClose(new TshellError('LINK_CLOSED', `The connection to ${this.peer} ended: ${why}.`, { fault: 'cluster' }));
  }

  private receive(frame: Message | Control): void {
    if (frame.type === 'ack') {
      this.acknowledge(frame.received);
    } else if (frame.type === 'bye' || frame.type === 'open') {
      this.end('the other side closed it');
    } else {
      this.received++;
      this.ackSoon();
      this.onMessage(frame);
    }
  }

  private acknowledge(count: number): void {
    this.unacknowledged.splice(0, count - this.acknowledged);
    this.acknowledged = count;
  }

  /** Part of a long frame is answered too, which shows its sender that the link is slow and not dead. */
  private countBytes(count: number, isMidFrame: boolean): void {
    this.heard += count;
    this.bytesSinceAck += count;
    if (this.bytesSinceAck >= ACK_BYTES) this.ack();
    else if (isMidFrame) this.ackSoon();
  }

  private ackSoon(): void {
    this.ackTimer ??= setTimeout(() => this.ack(), ACK_MS).unref();
  }

  private ack(): void {
    clearTimeout(this.ackTimer);
    this.ackTimer = undefined;
    this.bytesSinceAck = 0;
    this.wire?.send({ type: 'ack', received: this.received });
  }
}
