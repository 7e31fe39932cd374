import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { TshellError } from '../../src/errors/error.ts';
import { createSecret, dial, listen } from '../../src/net/channel.ts';
import { FrameReader, MAX_FRAME_BYTES } from '../../src/net/frames.ts';
import { defineService } from '../../src/net/rpc.ts';
import { createLinkEnds, markPeerGone, ThreadLink } from '../../src/net/thread-link.ts';

const service = defineService('test');
const host = '127.0.0.1';

async function serve(handlers) {
  const secret = createSecret();
  const accepted = [];
  const listener = await listen({ secret, host }, (rpc) => {
    accepted.push(rpc);
    rpc.serve(service, handlers);
  });
  onTestFinished(() => listener.close());
  return { secret, accepted, address: { host, port: listener.port } };
}

function linkPair() {
  const links = createLinkEnds().map((end) => new ThreadLink(end));
  onTestFinished(() => links[0].close());
  return links;
}

describe('a channel', () => {
  it('carries calls with megabytes of data, and errors with their remedy', async () => {
    const refuse = () => {
      throw new TshellError('NO', 'No.', { remedy: 'Ask nicely.', fault: 'usage' });
    };
    const { secret, address } = await serve({ echo: (input) => input, refuse });
    const rpc = await dial(address, secret);
    const bytes = Buffer.alloc(3 << 20, 'abc');
    expect(bytes.equals(await rpc.call(service, 'echo', bytes))).toBe(true);
    await expect(rpc.call(service, 'refuse')).rejects.toMatchObject({
      code: 'NO',
      remedy: 'Ask nicely.',
      fault: 'usage',
    });
    await expect(rpc.call(service, 'toString')).rejects.toThrow('Nothing serves test.toString');
  });

  it('lets in no peer without the secret', async () => {
    const { address, accepted } = await serve({});
    await expect(dial(address, createSecret())).rejects.toMatchObject({ code: 'UNREACHABLE' });
    const plain = connect(address).on('error', () => {});
    plain.resume().write('GET / HTTP/1.0\r\n\r\n');
    await once(plain, 'close');
    expect(accepted).toEqual([]);
  });

  it('tells the handler of a cancelled call, and fails open calls when it closes', async () => {
    const signals = [];
    const hang = (_, signal) => new Promise(() => signals.push(signal));
    const { secret, address, accepted } = await serve({ hang, count: () => signals.map((signal) => signal.aborted) });
    const rpc = await dial(address, secret);
    const controller = new AbortController();
    const calls = [rpc.call(service, 'hang', null, controller.signal), rpc.call(service, 'hang')];
    controller.abort(new Error('enough'));
    await expect(calls[0]).rejects.toThrow('enough');
    expect(await rpc.call(service, 'count')).toEqual([true, false]);
    accepted[0].close();
    await expect(calls[1]).rejects.toMatchObject({ code: 'LINK_CLOSED' });
  });
});

describe('a channel whose connection breaks', () => {
  /** A relay in front of the listener, whose sockets the test can cut. */
  async function throughRelay(address) {
    const sockets = new Set();
    const relay = createServer((near) => {
      const far = connect(address);
      for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
      near.pipe(far).pipe(near);
    });
    await once(relay.listen(0, host), 'listening');
    const { port } = relay.address();
    const cut = (how) => {
      for (const socket of sockets) if (!socket.destroyed) socket[socket.connecting ? 'destroy' : how]();
    };
    onTestFinished(() => relay.close() && cut('destroy'));
    const silence = async () => {
      for (const socket of sockets) socket.unpipe();
      for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
    };
    /** Passes on the listener's next bytes and a reset in one go, and refuses connections from then on. */
    const resetWithData = () => {
      const [near, far] = [...sockets].slice(-2);
      far.unpipe().once('data', (chunk) => {
        relay.close();
        near.write(chunk);
        cut('resetAndDestroy');
      });
      far.resume();
    };
    return {
      address: { host, port },
      resetWithData,
      cut,
      silence,
      down: () => relay.close(),
      up: () => relay.listen(port, host),
    };
  }

  it('goes on with nothing lost, repeated or out of order', async () => {
    const seen = [];
    const { secret, address, accepted } = await serve({ note: ({ n, bytes }) => seen.push(n) && bytes });
    const relay = await throughRelay(address);
    const rpc = await dial(relay.address, secret, { refusalMs: 60_000 });
    await rpc.call(service, 'note', { n: -1 });
    const replies = [];
    for (let n = 0; n < 60; n++) {
      replies.push(rpc.call(service, 'note', { n, bytes: Buffer.alloc(n * 5000, n) }));
      await (n % 10 === 9 ? replies[n - 5] : new Promise(setImmediate));
      if (n % 10 === 9) relay.cut('resetAndDestroy');
    }
    await Promise.all(replies);
    await relay.silence();
    relay.down();
    relay.cut('resetAndDestroy');
    replies.push(rpc.call(service, 'note', { n: 60, bytes: Buffer.alloc(60 * 5000) }));
    setTimeout(relay.up, 600);
    expect((await Promise.all(replies)).map(({ length }) => length / 5000)).toEqual([...replies.keys()]);
    expect([seen.slice(1), accepted.length]).toEqual([[...replies.keys()], 1]);
    rpc.close();
  });

  it('does not take a reset that comes with data for an orderly close', async () => {
    const { secret, address } = await serve({ ping: () => 'pong' });
    const relay = await throughRelay(address);
    const rpc = await dial(relay.address, secret, { refusalMs: 600_000 });
    await rpc.call(service, 'ping');
    relay.resetWithData();
    await rpc.call(service, 'ping');
    // A write of the test's own would meet the reset first.
    await new Promise((resolve) => setTimeout(resolve, 100));
    setTimeout(relay.up, 500);
    expect(await rpc.call(service, 'ping')).toBe('pong');
    rpc.close();
  });

  it('ends on both sides when it is closed in order and nobody comes back', async () => {
    const { secret, address, accepted } = await serve({ ping: () => {} });
    const relay = await throughRelay(address);
    const rpc = await dial(relay.address, secret, { refusalMs: 600_000 });
    await rpc.call(service, 'ping');
    relay.down();
    relay.cut('end');
    expect(await Promise.all([rpc.closed, accepted[0].closed])).toMatchObject([
      { code: 'LINK_CLOSED' },
      { code: 'LINK_CLOSED' },
    ]);
  });
});

describe('a thread link', () => {
  it('passes on what it does not serve', async () => {
    const [[caller, middle], [onward, server]] = [linkPair(), linkPair()];
    middle.forwardTo(() => onward);
    server.serve(service, { double: (n) => 2 * n });
    expect(await caller.call(service, 'double', 4)).toBe(8);
  });

  it('does not block on a peer that has gone', () => {
    const [caller] = linkPair();
    markPeerGone(caller.end);
    expect(() => caller.callSync(service, 'anything')).toThrow('has stopped');
  });
});

describe('frames', () => {
  it('come out whole however the stream is cut', () => {
    const property = fc.property(
      fc.array(fc.uint8Array({ minLength: 1 })),
      fc.integer({ min: 1, max: 40 }),
      (bodies, size) => {
        const stream = Buffer.concat(bodies.flatMap((body) => [FrameReader.header(body.length), body]));
        const reader = new FrameReader();
        const frames = [];
        for (let at = 0; at < stream.length; at += size) frames.push(...reader.push(stream.subarray(at, at + size)));
        expect(frames).toEqual(bodies.map((body) => Buffer.from(body)));
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it('are refused over the limit, before anything is allocated', () => {
    expect(() => FrameReader.header(MAX_FRAME_BYTES + 1)).toThrow('over the limit');
    expect(() => new FrameReader().push(Buffer.from([255, 255, 255, 255]))).toThrow('over the limit');
  });
});
