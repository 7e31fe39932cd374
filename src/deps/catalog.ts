/** How the list of artifacts changes. Pure: the caller installs the new list everywhere before it takes effect. */
import { isDeepStrictEqual } from 'node:util';
import { TshellError } from '../errors/error.ts';
import { nearest } from '../errors/nearest.ts';
import { type Artifact, type Change, isOnClasspath, type Snapshot } from './artifact.ts';

export interface Revision {
  readonly artifacts: readonly Artifact[];
  readonly changes: readonly Change[];
}

/** Files and archives share their names, as `Files.get` must find one thing. */
const keyOf = ({ kind, name }: Artifact): string => `${kind === 'archive' ? 'file' : kind} ${name}`;

const groupOf = ({ requestedBy, origin }: Artifact): string | undefined => requestedBy && origin.split(':')[0];

/** Unrelated Maven artifacts can share a file name, such as `annotations-3.0.1.jar`; the later one gets its group in front. */
function withFreeName(artifact: Artifact, taken: readonly Artifact[]): Artifact {
  const group = groupOf(artifact);
  if (!group) return artifact;
  const same = taken.find((other) => other.requestedBy && other.origin === artifact.origin);
  if (same) return { ...artifact, name: same.name };
  const clashes = taken.some((other) => keyOf(other) === keyOf(artifact) && (groupOf(other) ?? group) !== group);
  return clashes ? { ...artifact, name: `${group}_${artifact.name}` } : artifact;
}

function distinct(incoming: readonly Artifact[], present: readonly Artifact[]): Artifact[] {
  const found = new Map<string, Artifact>();
  for (const each of incoming) {
    const artifact = withFreeName(each, [...present, ...found.values()]);
    const twin = found.get(keyOf(artifact));
    if (twin && (twin.hash !== artifact.hash || twin.nodePath !== artifact.nodePath)) {
      throw new TshellError('NAME_CLASH', `${twin.origin} and ${artifact.origin} would both be called ${twin.name}.`, {
        remedy: `Give one of them another name: ${artifact.origin}#NAME`,
      });
    }
    found.set(keyOf(artifact), twin ?? artifact);
  }
  return [...found.values()];
}

/** A `local:` file may have changed on the nodes, so adding it again always counts. */
const hasSameContent = (a: Artifact, b: Artifact): boolean =>
  a.hash !== null && a.hash === b.hash && a.kind === b.kind && isDeepStrictEqual(a.meta ?? null, b.meta ?? null);

/** The order of the jars within each position, which is all that the classpath takes from the list. */
function jarOrder(artifacts: readonly Artifact[]): string[] {
  const placed = artifacts.filter(({ kind }) => kind === 'jar').map((jar) => [jar.position ?? '', jar.name]);
  return placed.sort(([a], [b]) => a.localeCompare(b)).map(String);
}

/** An artifact replaces its namesake and keeps its place, unless it comes with a position. */
export function withAdded(present: readonly Artifact[], incoming: readonly Artifact[]): Revision {
  const before = new Map(present.map((artifact) => [keyOf(artifact), artifact]));
  const after = new Map(before);
  const front: Artifact[] = [];
  const changes = distinct(incoming, present).map((added): Change => {
    const old = before.get(keyOf(added));
    const position = added.position ?? old?.position;
    const requestedBy = added.requestedBy && [...new Set([...(old?.requestedBy ?? []), ...added.requestedBy])];
    const artifact = { ...added, ...(position && { position }), ...(requestedBy && { requestedBy }) };
    if (added.position) after.delete(keyOf(added));
    if (added.position === 'first') front.push(artifact);
    else after.set(keyOf(added), artifact);
    if (!old) return { outcome: 'added', artifact };
    if (!hasSameContent(old, added)) return { outcome: 'replaced', artifact };
    return { outcome: added.position ? 'moved' : 'unchanged', artifact };
  });
  const artifacts = [...front, ...after.values()];
  if (!isDeepStrictEqual(jarOrder(present), jarOrder(artifacts))) return { artifacts, changes };
  const stayed = (change: Change): Change =>
    change.outcome === 'moved' ? { ...change, outcome: 'unchanged' } : change;
  return { artifacts, changes: changes.map(stayed) };
}

function notAdded(name: string, present: readonly Artifact[]): TshellError {
  const names = present.map((artifact) => artifact.name);
  const guess = nearest(name, names, 3) ?? names.find((each) => each.startsWith(name));
  return new TshellError('NOT_ADDED', `Nothing called "${name}" has been added.`, {
    remedy: guess ? `Did you mean ${guess}?` : ':deps lists what has been added.',
  });
}

/**
 * `name` is an artifact's name or origin. Coordinates, with or without the version, also take away the jars that were
 * there only for their sake.
 */
export function withRemoved(present: readonly Artifact[], name: string): Revision {
  const isCoordinates = (text: string): boolean => text === name || (name.includes(':') && text.startsWith(`${name}:`));
  const artifacts: Artifact[] = [];
  const changes: Change[] = [];
  for (const artifact of present) {
    const { origin, requestedBy } = artifact;
    const stillWanted = requestedBy?.filter((root) => !isCoordinates(root));
    const isNamed = artifact.name === name || origin === name || (requestedBy && isCoordinates(origin));
    if (isNamed || stillWanted?.length === 0) changes.push({ outcome: 'removed', artifact });
    else artifacts.push(stillWanted ? { ...artifact, requestedBy: stillWanted } : artifact);
  }
  if (!changes.length) throw notAdded(name, present);
  return { artifacts, changes };
}

export function nextSnapshot(
  snapshot: Snapshot,
  { artifacts, changes }: Revision,
  latest = snapshot.version,
): Snapshot {
  const real = changes.filter(({ outcome }) => outcome !== 'unchanged');
  const version = real.length ? latest + 1 : snapshot.version;
  const classpathChanged = real.some(({ artifact }) => isOnClasspath(artifact));
  return { version, classpathVersion: classpathChanged ? version : snapshot.classpathVersion, artifacts };
}
