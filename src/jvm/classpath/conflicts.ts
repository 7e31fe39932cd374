/** Finds what will go wrong on a classpath, from the class files alone. One finding stands for a pair of jars. */
import { basename } from 'node:path';
import { Pacer } from '../../deps/pacer.ts';
import { counted, grouped } from '../../display/numbers.ts';
import { type ClassFile, releaseOf } from './class-file.ts';
import { type ClassIndex, packageOf } from './class-index.ts';
import type { Container } from './container.ts';
import type { ConflictOptions, Finding } from './finding.ts';
import { type Break, flawOf, isPlatformName, type Linker, subjectOf } from './linker.ts';
import { dotted, someOf } from './names.ts';
import { findRescuer, labelOf, promoteCommand } from './remedies.ts';
import { Services } from './services.ts';

/** A finding with the jars that are party to it; it is listed under the first. */
export interface Draft extends Omit<Finding, 'jar' | 'examples' | 'isMinor'> {
  readonly parties: readonly Container[];
  readonly examples?: readonly string[];
  readonly isMinor?: boolean;
}

const EXAMPLES = 3;

export const classes = (count: number): string => `${grouped(count)} class${count === 1 ? '' : 'es'}`;

function pushTo<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  if (!map.get(key)?.push(value)) map.set(key, [value]);
}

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

/** What reading the classes of one jar turned up. */
class Scan {
  private readonly broken = new Map<string, { broken: Break; user: string }>();
  private readonly tooNew: number[] = [];
  private readonly unreadable: string[] = [];

  constructor(
    private readonly container: Container,
    private readonly linker: Linker,
  ) {}

  async read(services: Services, pacer: Pacer): Promise<void> {
    const { container, linker } = this;
    for (const name of container.classes.keys()) {
      if (linker.index.winnerOf(name) !== container) continue;
      if (pacer.isDue()) await pacer.pause();
      let outcome = this.check(name);
      if (linker.isUnsettled) outcome = await linker.settle(() => this.check(name));
      if (outcome === 'unreadable') this.unreadable.push(name);
      if (typeof outcome === 'string') continue;
      const { type, breaks } = outcome;
      const release = releaseOf(type.bytes);
      if (release > (linker.index.java ?? release)) this.tooNew.push(release);
      for (const broken of breaks) this.broken.set(`${broken.owner} ${broken.member}`, { broken, user: name });
      services.note(type, container);
    }
  }

  async drafts(): Promise<Draft[]> {
    const { container, linker, tooNew, unreadable } = this;
    const parties = [container];
    const drafts: Draft[] = await this.linkDrafts();
    if (container.fault) drafts.push({ parties, text: `cannot be read: ${container.fault}` });
    if (unreadable.length) {
      drafts.push({
        parties,
        text: `has ${counted(unreadable.length, 'damaged class file')}`,
        examples: [someOf(unreadable.map(dotted))],
      });
    }
    if (tooNew.length) {
      const { java } = linker.index;
      const text = `has ${classes(tooNew.length)} compiled for Java ${tooNew.reduce((a, b) => Math.max(a, b))}, too new for this JVM, which is Java ${java}`;
      drafts.push({ parties, text, fix: `compile it with --release ${java}, or use a newer Java` });
    }
    return drafts;
  }

  /** A file under another path than its class's name, as in BOOT-INF/classes, is never loaded from there. */
  private check(name: string): { type: ClassFile; breaks: Break[] } | 'unreadable' | 'unused' {
    const type = this.linker.lookUp(name);
    if (!type) return 'unreadable';
    if (type.name !== name || this.linker.isPlatform(name)) return 'unused';
    try {
      return { type, breaks: this.linker.breaksOf(type) };
    } catch {
      return 'unreadable';
    }
  }

  /** The jar to blame: the one that has the class, or the rest of its package. */
  private culpritOf(broken: Break): Container | 'jdk' | 'nobody' {
    const { owner } = broken;
    const { linker, container } = this;
    if (linker.isPlatform(owner) || owner.startsWith('java/')) return 'jdk';
    const neighbours = linker.index.neighboursOf(owner);
    return (
      linker.culpritOf(broken, container) ?? (neighbours.includes(container) ? undefined : neighbours[0]) ?? 'nobody'
    );
  }

  private async linkDrafts(): Promise<Draft[]> {
    const { container, linker } = this;
    const byCulprit = new Map<Container | 'jdk' | 'nobody', { broken: Break; user: string }[]>();
    for (const item of this.broken.values()) pushTo(byCulprit, this.culpritOf(item.broken), item);
    const drafts: Draft[] = [];
    for (const [culprit, items] of byCulprit) {
      const examples = items
        .slice(0, EXAMPLES)
        .map(({ broken, user }) => `${subjectOf(broken)} ${flawOf(broken)} (${dotted(user)})`);
      const text = `has ${counted(items.length, 'reference')} that will not link against`;
      if (culprit === 'nobody') drafts.push(...this.absent(items.map(({ broken }) => broken.owner)));
      else if (culprit === 'jdk') {
        // Libraries probe for internals and newer methods on purpose.
        const isMinor = isPublished(container) || items.every(({ broken }) => !broken.owner.startsWith('java'));
        drafts.push({ parties: [container], text: `${text} Java ${linker.index.java}`, examples, isMinor });
      } else {
        const user = linker.lookUp(items[0].user);
        const rescue = user ? await findRescuer(items[0].broken, user, linker) : undefined;
        drafts.push({
          parties: [container, culprit, ...(rescue ? [rescue.hidden] : [])],
          text: `${text} ${culprit === container ? 'its own classes' : labelOf(culprit)}${rescue ? `; ${labelOf(rescue.hidden)} has what it needs` : ''}`,
          examples,
          fix: rescue && promoteCommand(rescue.hidden, rescue.winner),
          // What is left of a hidden version never fits the one that hides it, and the hiding is reported.
          isMinor: rescue?.hidden === container,
        });
      }
    }
    return drafts;
  }

  /** Classes of which no jar has even the package. Most libraries have some, for features that need another library. */
  private absent(names: readonly string[]): Draft[] {
    const { container } = this;
    const poms = container.resources.filter((name) => name.endsWith('/pom.xml'));
    const hasOptional =
      /resolution:="?optional/.test(container.manifest) ||
      poms.some((pom) => container.text(pom).includes('<optional>true'));
    const isInternal = (name: string): boolean => isPlatformName(name) && !name.startsWith('javax/');
    const packages = [...new Set(names.map((name) => dotted(packageOf(name))))];
    return [
      {
        parties: [container],
        text: `needs ${classes(names.length)} that no jar has`,
        examples: [someOf(names.length > EXAMPLES ? packages.map((name) => `${name}.*`) : names.map(dotted))],
        fix: 'add the missing library with :jar',
        isMinor: isPublished(container) || hasOptional || names.every(isInternal),
      },
    ];
  }
}

/** Its dependencies were chosen by its makers, not by the user. */
const isPublished = ({ entry }: Container): boolean =>
  entry.source === 'cluster' || entry.artifact?.requestedBy !== undefined;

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
  for (const container of index.containers) {
    // The user's own jars may call the new ones; the libraries around them are too many to read for one line.
    if (!isAsked(container) && (container.entry.source !== 'added' || isPublished(container))) continue;
    const scan = new Scan(container, linker);
    await scan.read(services, pacer);
    drafts.push(...(await scan.drafts()));
  }
  drafts.push(...mixedScala(index), ...services.drafts(isPublished));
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
