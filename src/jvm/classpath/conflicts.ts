/** Finds what will go wrong on a classpath, from the class files alone. One finding stands for a pair of jars. */
import { basename } from 'node:path';
import type { ClassIndex } from './class-index.ts';
import type { Container } from './container.ts';
import { classes, type Draft, isPublished, pushTo } from './draft.ts';
import type { ConflictOptions, Finding } from './finding.ts';
import type { Linker } from './linker.ts';
import { dotted, someOf } from './names.ts';
import { Pacer } from './pacer.ts';
import { labelOf, promoteCommand } from './remedies.ts';
import { Scan } from './scan.ts';
import { Services } from './services.ts';

/** Batches being inflated on other threads while one is checked. */
const READ_AHEAD = 3;

function duplicates({ containers, holders }: ClassIndex): Draft[] {
  return containers.flatMap((hidden) => {
    const differing = new Map<Container, string[]>();
    for (const name of hidden.classes.keys()) {
      const winner = holders.get(name)?.[0] ?? hidden;
      if (winner !== hidden && winner.checksum(name) !== hidden.checksum(name)) pushTo(differing, winner, name);
    }
    return [...differing].map(([winner, names]) => ({
      parties: [hidden, winner],
      text: `has ${classes(names.length)} hidden by ${names.length === 1 ? 'a different one' : 'different ones'} in ${labelOf(winner)}`,
      examples: [someOf(names.sort((a, b) => a.length - b.length).map(dotted), 2)],
      fix: promoteCommand(hidden, winner),
    }));
  });
}

/** Scala 3 uses the library of 2.13, and they mix. */
function scalaVersionOf({ entry }: Container): string | undefined {
  const names = `${entry.name} ${basename(entry.artifact?.origin ?? '')}`;
  const [, suffix, library] =
    /_(2\.1\d|3)(?:[-:]\d|\.jar)|scala-(?:library|reflect|compiler)-(2\.1\d)\./.exec(names) ?? [];
  return suffix ?? library;
}

function mixedScala({ containers }: ClassIndex): Draft[] {
  const built = containers.flatMap((container) => {
    const version = scalaVersionOf(container);
    return version ? [{ container, version, family: version === '3' ? '2.13' : version }] : [];
  });
  const standard = built.find(({ container }) => container.name.startsWith('scala-library')) ?? built[0];
  return built
    .filter(({ family }) => family !== standard.family)
    .map(({ container, version }) => ({
      parties: [container, standard.container],
      text: `is for Scala ${version}, but ${labelOf(standard.container)} is for Scala ${standard.version}`,
      fix: `use its _${standard.version} build`,
    }));
}

export async function findConflicts(
  linker: Linker,
  { only }: ConflictOptions,
  signal?: AbortSignal,
): Promise<Finding[]> {
  const { index } = linker;
  const pacer = new Pacer(signal);
  const services = new Services(linker);
  const isAsked = ({ entry }: Container): boolean => !only || (entry.source === 'added' && only.includes(entry.name));
  const drafts = duplicates(index);
  // The user's own jars may call the new ones; the libraries around them are too many to read for one line.
  const isRead = (container: Container): boolean =>
    isAsked(container) || (container.entry.source === 'added' && !isPublished(container));
  const scans = index.containers.filter(isRead).map((container) => new Scan(container, linker));
  const batches = scans.flatMap((scan) => {
    const winning = [...scan.container.classes.keys()].filter((name) => index.winnerOf(name) === scan.container);
    return scan.container.batchesOf(winning).map((names) => ({ scan, names }));
  });
  const inflate = (at: number) => batches[at]?.scan.container.readClasses(batches[at].names);
  const ahead = Array.from({ length: READ_AHEAD }, (_, at) => inflate(at));
  try {
    for (const [at, { scan, names }] of batches.entries()) {
      ahead.push(inflate(at + READ_AHEAD));
      await scan.read(names, await ahead.shift(), services, pacer);
    }
  } finally {
    // The jars are closed when this returns.
    await Promise.all(ahead);
  }
  for (const scan of scans) drafts.push(...(await scan.drafts()));
  drafts.push(...mixedScala(index), ...services.drafts());
  return drafts
    .filter(({ parties }) => parties.some(isAsked))
    .map(({ parties, text, examples = [], fix, isMinor = false }) => ({
      jar: labelOf(parties[0]),
      text,
      examples,
      ...(fix && { fix }),
      isMinor: isMinor || parties.every(({ entry }) => entry.source === 'cluster'),
    }));
}
