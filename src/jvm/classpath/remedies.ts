/** The commands that change which jar wins, and the search for a jar that would do better. */

import { type Break, breaksOf } from './breaks.ts';
import type { Container } from './container.ts';
import type { Linker } from './linker.ts';

const quoted = (word: string): string => (/\s/.test(word) ? (word.includes("'") ? `"${word}"` : `'${word}'`) : word);

/** Its name, and where it is from if the user did not add it. */
export const labelOf = ({ name, entry }: Container): string =>
  entry.source === 'added' ? name : `${name} (${entry.source === 'cluster' ? "the cluster's" : 'extraClassPath'})`;

export const removeCommand = ({ name }: Container): string => `:remove ${quoted(name)}`;

/** The command after which `hidden` comes before `winner`. */
export function promoteCommand(hidden: Container, winner: Container): string {
  const isAdded = ({ entry }: Container): boolean => entry.source === 'added';
  if (isAdded(hidden)) return `:jar ${quoted(hidden.name)} --first`;
  return isAdded(winner)
    ? `:jar ${quoted(winner.name)} --last`
    : `:jar ${quoted(`local:${hidden.entry.path}`)} --first`;
}

/** A hidden jar with which `user` would link where it now breaks. It may hide a supertype of the class, or `user` itself. */
export async function findRescuer(
  broken: Break,
  user: string,
  linker: Linker,
): Promise<{ hidden: Container; winner: Container } | undefined> {
  const owner = linker.lookUp(broken.owner);
  const suspects = (owner && linker.lineage(owner)?.map(({ name }) => name)) || [broken.owner];
  const tried = new Set<Container>();
  for (const name of [...suspects, user]) {
    const [winner, ...others] = linker.index.holders.get(name) ?? [];
    for (const hidden of others.filter((other) => !tried.has(other))) {
      tried.add(hidden);
      const trial = linker.preferring(hidden);
      const stillBreaks = await trial.settle(() => {
        const file = trial.read(user);
        const isSame = ({ owner, member }: Break): boolean =>
          owner === broken.owner && (member === broken.member || !member);
        return !file || breaksOf(file, trial).some(isSame);
      });
      if (!stillBreaks) return { hidden, winner };
    }
  }
  return undefined;
}
