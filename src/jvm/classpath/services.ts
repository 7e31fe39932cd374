/**
 * Providers that ServiceLoader will not find, as when jars are merged and one META-INF/services file overwrites another.
 * A type counts as a service if some jar registers providers of it, some code loads it, or it is one of the well known.
 */
import type { ClassFile } from './class-file.ts';
import type { Container } from './container.ts';
import { Access, memberKey } from './declaration.ts';
import { type Draft, isPublished, pushTo } from './draft.ts';
import type { Linker } from './linker.ts';
import { dotted, internal, someOf } from './names.ts';

const FOLDER = 'META-INF/services/';
const CONSTRUCTOR = memberKey('<init>', '()V');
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

/** A library leaves providers unregistered on purpose. A merged jar has a licence too, but the POMs of all its parts. */
function looksPublished({ resources, manifest }: Container): boolean {
  const isMerged = resources.filter((name) => name.endsWith('/pom.xml')).length > 1;
  return (
    !isMerged && (/^Bundle-SymbolicName:/m.test(manifest) || resources.some((name) => /^META-INF\/LICENSE/.test(name)))
  );
}

export class Services {
  private readonly known = new Set(WELL_KNOWN);
  private readonly candidates = new Map<Container, string[]>();

  constructor(private readonly linker: Linker) {}

  /** For a class whose uses have been read. */
  note({ services, declaration: type }: ClassFile, container: Container): void {
    for (const service of services) this.known.add(service);
    const canBeMade =
      type.is(Access.public) && !type.is(Access.abstract) && (type.accessOf(CONSTRUCTOR) ?? 0) & Access.public;
    if (canBeMade) pushTo(this.candidates, container, type.name);
  }

  drafts(): Draft[] {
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
        if (services.length && !isCovered) pushTo(unregistered, services[0], dotted(name));
      }
      for (const [service, providers] of unregistered) {
        drafts.push({
          parties: [container],
          text: `has ${providers.length === 1 ? 'a provider' : 'providers'} of ${dotted(service)} unregistered, which ServiceLoader will not find`,
          examples: [someOf(providers)],
          fix: `list ${providers.length === 1 ? 'it' : 'them'} in ${FOLDER}${dotted(service)}`,
          isMinor: isPublished(container) || looksPublished(container),
        });
      }
    }
    return drafts;
  }

  private ancestorsOf(name: string): Set<string> {
    const parentsOf = (each: string): readonly string[] => this.linker.lookUp(each)?.parents ?? [];
    const found = new Set(parentsOf(name));
    for (const ancestor of found) for (const parent of parentsOf(ancestor)) found.add(parent);
    return found;
  }
}
