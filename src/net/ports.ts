import type { PortRange } from '../config/key.ts';
import { codeOf, TshellError } from '../errors/error.ts';

/** Tries each port of a range in turn. `key` is the setting that gave it. */
export async function onFreePort<T>(
  key: string,
  { first, last }: PortRange,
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
