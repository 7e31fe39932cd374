/**
 * Turns "n more executors" into YARN's asks. An ask for `*` alone is granted one container a node heartbeat. Asks that
 * name nodes are granted as each node reports, so all arrive within one heartbeat, and where we want them.
 */

export interface Node {
  /** As the scheduler knows it: the host, on some sites with the port. */
  readonly name: string;
  readonly rack: string;
  /** How many more executors fit. */
  readonly room: number;
}

/** `count` replaces the number that YARN holds for this name. */
export interface Ask {
  readonly name: string;
  readonly count: number;
  /** False on a rack or `*` forbids falling back to it. */
  readonly relax: boolean;
}

export const ANYWHERE = '*';

/** Up to `count` node names, a round at a time, so that no node gets a further executor while another has fewer. */
export function spread(count: number, nodes: readonly Node[], load: ReadonlyMap<string, number>): Node[] {
  let open = nodes
    .filter(({ room }) => room > 0)
    .sort((a, b) => b.room - a.room)
    .map((node) => ({ node, room: node.room, load: load.get(node.name) ?? 0 }));
  const chosen: Node[] = [];
  for (let level = 0; open.length > 0 && chosen.length < count; level++) {
    for (const candidate of open) {
      if (candidate.load > level || chosen.length === count) continue;
      chosen.push(candidate.node);
      candidate.room--;
    }
    open = open.filter(({ room }) => room > 0);
  }
  return chosen;
}

/** A node's ask counts only while its rack's does, and `*` caps the total. */
export function asksFor(count: number, chosen: readonly Node[], insist: boolean): Ask[] {
  const tally = (names: string[], relax: boolean): Ask[] => {
    const counts = new Map<string, number>();
    for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
    return [...counts].map(([name, count]) => ({ name, count, relax }));
  };
  const relax = !insist || chosen.length < count;
  return [
    ...tally(
      chosen.map(({ name }) => name),
      true,
    ),
    ...tally(
      chosen.map(({ rack }) => rack),
      relax,
    ),
    { name: ANYWHERE, count, relax },
  ];
}
