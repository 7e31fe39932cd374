/**
 * Providers that ServiceLoader will not find, as when jars are merged and one META-INF/services file overwrites another.
 * A type counts as a service if some jar registers providers of it, some code loads it, or it is one of the well known.
 */
import { Access, type ClassFile } from './class-file.ts';
import type { Draft } from './conflicts.ts';
import type { Container } from './container.ts';
import type { Linker } from './linker.ts';
import { dotted, internal, someOf } from './names.ts';

const FOLDER = 'META-INF/services/';
const WELL_KNOWN = [
  'java/sql/Driver',
  'java/nio/charset/spi/CharsetProvider',
  'java/nio/file/spi/FileSystemProvider',
  'javax/script/ScriptEngineFactory',
  'org/apache/hadoop/fs/FileSystem',
];

function registrationsOf(container: Container): { service: string; providers: string[] }[] {
  return container.resources
    .filter((name) => name.startsWith(FOLDER) && /^[\w$]+(\.[\w$]+)+$/.test(name.slice(FOLDER.length)))
    .map((name) => ({
      service: internal(name.slice(FOLDER.length)),
      // Java does not skip a byte-order mark, so neither may this.
      providers: container
        .text(name)
        .replace(/#.*/g, '')
        .split(/[ \t\r\n]+/)
        .filter(Boolean)
        .map(internal),
    }));
}

export class Services {
  private readonly known = new Set(WELL_KNOWN);
  private readonly parents = new Map<string, readonly string[]>();
  private readonly candidates = new Map<Container, string[]>();

  constructor(private readonly linker: Linker) {}

  /** For a class whose uses have been read. */
  note(type: ClassFile, container: Container): void {
    for (const service of type.services) this.known.add(service);
    this.parents.set(type.name, type.parents);
    const canBeMade =
      type.is(Access.public) && !type.is(Access.abstract) && (type.members.get('<init>:()V') ?? 0) & Access.public;
    if (canBeMade && !this.candidates.get(container)?.push(type.name)) this.candidates.set(container, [type.name]);
  }

  drafts(isPublished: (container: Container) => boolean): Draft[] {
    const { index } = this.linker;
    const drafts: Draft[] = [];
    const registered = new Set<string>();
    for (const container of index.containers) {
      for (const { service, providers } of registrationsOf(container)) {
        this.known.add(service);
        for (const provider of providers) registered.add(`${service} ${provider}`);
        const absent = providers
          .filter((name) => this.linker.lookUp(name) === null)
          .map((name) => dotted(name).replace('\ufeff', '(byte-order mark)'));
        const text = `registers ${someOf(absent)} in ${FOLDER}${dotted(service)}, but no jar has such a class`;
        if (absent.length) drafts.push({ parties: [container], text, isMinor: isPublished(container) });
      }
    }
    // What a registered provider extends is its base class rather than a provider.
    const bases = new Set([...registered].flatMap((pair) => [...this.ancestorsOf(pair.split(' ')[1])]));
    for (const [container, names] of this.candidates) {
      const unregistered = new Map<string, string[]>();
      for (const name of names.filter((each) => !bases.has(each))) {
        const ancestors = [...this.ancestorsOf(name)];
        const services = ancestors.filter((ancestor) => this.known.has(ancestor));
        const isCovered = services.some((service) =>
          [name, ...ancestors].some((each) => registered.has(`${service} ${each}`)),
        );
        if (services.length && !isCovered)
          unregistered.set(services[0], [...(unregistered.get(services[0]) ?? []), dotted(name)]);
      }
      for (const [service, providers] of unregistered) {
        drafts.push({
          parties: [container],
          text: `has ${providers.length === 1 ? 'a provider' : 'providers'} of ${dotted(service)} unregistered, which ServiceLoader will not find`,
          examples: [someOf(providers)],
          fix: `list ${providers.length === 1 ? 'it' : 'them'} in ${FOLDER}${dotted(service)}`,
          isMinor: isPublished(container),
        });
      }
    }
    return drafts;
  }

  private ancestorsOf(name: string): Set<string> {
    const parentsOf = (each: string): readonly string[] =>
      this.parents.get(each) ?? this.linker.lookUp(each)?.parents ?? [];
    const found = new Set(parentsOf(name));
    for (const ancestor of found) for (const parent of parentsOf(ancestor)) found.add(parent);
    return found;
  }
}
