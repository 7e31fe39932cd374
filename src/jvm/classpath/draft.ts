/** What the checks behind `:conflicts` share. */
import { grouped } from '../../display/numbers.ts';
import type { Container } from './container.ts';
import type { Finding } from './finding.ts';

/** A finding with the jars that are party to it; it is listed under the first. */
export interface Draft extends Omit<Finding, 'jar' | 'examples' | 'isMinor'> {
  readonly parties: readonly Container[];
  readonly examples?: readonly string[];
  readonly isMinor?: boolean;
}

export const classes = (count: number): string => `${grouped(count)} class${count === 1 ? '' : 'es'}`;

export function pushTo<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  if (!map.get(key)?.push(value)) map.set(key, [value]);
}

/** Its dependencies were chosen by its makers, not by the user. */
export const isPublished = ({ entry }: Container): boolean =>
  entry.source === 'cluster' || entry.artifact?.requestedBy !== undefined;
