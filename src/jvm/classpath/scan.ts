import { counted } from '../../display/numbers.ts';
import { type Break, breaksOf, culpritOf, flawOf, subjectOf } from './breaks.ts';
import { type ClassFile, releaseOf } from './class-file.ts';
import { packageOf } from './class-index.ts';
import type { Container } from './container.ts';
import { classes, type Draft, isPublished, pushTo } from './draft.ts';
import { isPlatformName, type Linker } from './linker.ts';
import { dotted, someOf } from './names.ts';
import type { Pacer } from './pacer.ts';
import { findRescuer, labelOf, promoteCommand } from './remedies.ts';
import type { Services } from './services.ts';

const EXAMPLES = 3;

/** What reading the classes of one jar turned up. */
export class Scan {
  private readonly broken = new Map<string, { broken: Break; user: string }>();
  private readonly tooNew: number[] = [];
  private readonly unreadable: string[] = [];

  constructor(
    readonly container: Container,
    private readonly linker: Linker,
  ) {}

  /** A batch is parsed before any of it is checked, so that its classes, which mostly use each other, are inflated once. */
  async read(
    names: readonly string[],
    contents: readonly Buffer[] | undefined,
    services: Services,
    pacer: Pacer,
  ): Promise<void> {
    const { linker } = this;
    for (const name of names) linker.want(name);
    await linker.fetchWanted();
    let files: ClassFile[] = [];
    for (const [i, name] of names.entries()) {
      if (linker.isPlatform(name)) continue;
      const file = linker.read(name, contents?.[i]);
      if (!file) this.unreadable.push(name);
      // A file under another path than its class's name, as in BOOT-INF/classes, is never loaded from there.
      else if (file.declaration.name === name) files.push(file);
    }
    for (; files.length; await linker.fetchWanted()) {
      if (pacer.isDue()) await pacer.pause();
      files = files.filter((file) => !this.check(file, services));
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

  /** False if it has to wait for JDK classes. */
  private check(file: ClassFile, services: Services): boolean {
    const { linker } = this;
    const { misses } = linker;
    const user = file.declaration.name;
    try {
      const breaks = breaksOf(file, linker);
      if (linker.misses > misses) return false;
      for (const broken of breaks) this.broken.set(`${broken.owner} ${broken.member}`, { broken, user });
    } catch {
      this.unreadable.push(user);
    }
    services.note(file, this.container);
    const release = releaseOf(file.bytes);
    if (release > (linker.index.java ?? release)) this.tooNew.push(release);
    return true;
  }

  /** The jar to blame: the one that has the class, or the rest of its package. */
  private blame(broken: Break): Container | 'jdk' | 'nobody' {
    const { owner } = broken;
    const { linker, container } = this;
    if (linker.isPlatform(owner) || owner.startsWith('java/')) return 'jdk';
    const neighbours = linker.index.neighboursOf(owner);
    return (
      culpritOf(broken, container, linker) ?? (neighbours.includes(container) ? undefined : neighbours[0]) ?? 'nobody'
    );
  }

  private async linkDrafts(): Promise<Draft[]> {
    const { container, linker } = this;
    const byCulprit = new Map<Container | 'jdk' | 'nobody', { broken: Break; user: string }[]>();
    for (const item of this.broken.values()) pushTo(byCulprit, this.blame(item.broken), item);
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
        const rescue = await findRescuer(items[0].broken, items[0].user, linker);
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
