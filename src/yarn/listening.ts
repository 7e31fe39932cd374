/** Where a container listens. */
import { codeOf, TshellError } from '../errors/error.ts';

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1)$/i.test(host);

/** On every interface, as a node's name may resolve to any of them; but a cluster on loopback stays on loopback. */
export const bindHostFor = (nodeHost: string): string | undefined => (isLoopback(nodeHost) ? nodeHost : undefined);

/** Tries each port of a range in turn. `key` is the setting that gave it. */
export async function onFreePort<T>(
  key: string,
  { first, last }: { first: number; last: number },
  open: (port: number) => Promise<T>,
): Promise<T> {
  for (let port = first; port <= last; port++) {
    try {
      return await open(port);
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE') throw error;
    }
  }
  throw new TshellError('NO_FREE_PORT', `Every port from ${first} to ${last} is in use on this node.`, {
    fault: 'cluster',
    remedy: `Widen ${key}.`,
  });
}
