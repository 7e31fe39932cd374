import type { EventEmitter } from 'node:events';
import type { Message, Transport } from '../../net/rpc.ts';

type Peer = EventEmitter & { send?(message: Message, done: (error: Error | null) => void): boolean };

/** Either end of a forked process's channel. The owner of the process closes the Rpc when it ends. */
export function processTransport(peer: Peer): Transport {
  return {
    send: (message) => void peer.send?.(message, () => {}),
    listen: (onMessage) => void peer.on('message', onMessage),
    close: () => {},
  };
}
