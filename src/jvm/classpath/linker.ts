/**
 * Finds the class that a name means, as a JVM would: among the JDK's first, and then along the classpath. Look-ups are
 * synchronous, but the JDK's classes have to be fetched from the JVM; work that missed one is done again afterwards.
 */
import { ClassFile } from './class-file.ts';
import type { ClassIndex } from './class-index.ts';
import type { Container } from './container.ts';
import { type Declaration, OBJECT } from './declaration.ts';

/** The class file of one of the JDK's classes, or `null` if this Java has none of that name. */
export type PlatformReader = (name: string) => Promise<Buffer | null>;

export const isPlatformName = (name: string): boolean =>
  /^(javax?|javafx|jdk|sun|com\/sun|netscape|org\/(w3c|xml|ietf|omg|jcp))\//.test(name);

function parse(read: () => Buffer): ClassFile | undefined {
  try {
    return new ClassFile(read());
  } catch {
    return undefined;
  }
}

/** A look-up gives `null` for a class that does not exist, and `undefined` for one that cannot be read or is not fetched yet. */
export class Linker {
  /** Counts the look-ups that met a JDK class still to be fetched. */
  misses = 0;
  private readonly wanted = new Set<string>();
  private readonly declarations = new Map<string, Declaration>();

  /** With `preferred`, it answers as if that entry came first. */
  constructor(
    readonly index: ClassIndex,
    private readPlatform?: PlatformReader,
    private readonly preferred?: Container,
    private readonly platform = new Map<string, ClassFile | null | undefined>(),
  ) {}

  preferring(container: Container): Linker {
    return new Linker(this.index, this.readPlatform, container, this.platform);
  }

  /** Notes that the JDK is to be asked for a class, if it might have it. */
  want(name: string): void {
    if (!this.readPlatform || !isPlatformName(name) || this.platform.has(name)) return;
    this.wanted.add(name);
    this.misses++;
  }

  async fetchWanted(): Promise<void> {
    const names = [...this.wanted];
    this.wanted.clear();
    await Promise.all(names.map((name) => this.fetch(name)));
  }

  /** Repeats `work` until it has had every JDK class that it asked for. */
  async settle<T>(work: () => T): Promise<T> {
    for (;;) {
      const result = work();
      if (!this.wanted.size) return result;
      await this.fetchWanted();
    }
  }

  isPlatform(name: string): boolean {
    return Boolean(this.platform.get(name));
  }

  /** Where a class comes from; `undefined` for the JDK's. */
  holderOf(name: string): Container | undefined {
    if (this.isPlatform(name)) return undefined;
    return this.preferred?.classes.has(name) ? this.preferred : this.index.winnerOf(name);
  }

  lookUp(name: string): Declaration | null | undefined {
    const known = this.declarations.get(name);
    if (known) return known;
    const file = this.read(name);
    return file ? file.declaration : name === OBJECT.name && !this.readPlatform ? OBJECT : file;
  }

  /** The whole class file, of which only the declaration is kept. A caller that has its bytes may pass them. */
  read(name: string, bytes?: Buffer): ClassFile | null | undefined {
    const file = bytes ? parse(() => bytes) : this.load(name);
    if (file) this.declarations.set(name, file.declaration);
    return file;
  }

  /** The class and all its supertypes; `undefined` if one of them cannot be had. */
  lineage(type: Declaration): Declaration[] | undefined {
    if (type.lineage) return type.lineage;
    const found = [type];
    for (const { parents } of found) {
      for (const name of parents) {
        const parent = this.lookUp(name);
        if (!parent) return undefined;
        if (!found.includes(parent)) found.push(parent);
      }
    }
    type.lineage = found;
    return found;
  }

  private load(name: string): ClassFile | null | undefined {
    if (isPlatformName(name)) {
      if (!this.readPlatform && !this.index.holders.has(name)) return undefined;
      this.want(name);
      if (this.readPlatform && this.platform.get(name) !== null) return this.platform.get(name);
    }
    const holder = this.holderOf(name);
    return holder ? parse(() => holder.readClass(name)) : null;
  }

  private async fetch(name: string): Promise<void> {
    if (this.platform.has(name)) return;
    this.platform.set(name, undefined);
    try {
      const bytes = await this.readPlatform?.(name);
      const file = bytes && parse(() => bytes);
      this.platform.set(name, file);
      await Promise.all((file?.declaration.parents ?? []).map((parent) => this.fetch(parent)));
    } catch {
      // The JVM does not start; that is reported when it is called. The jars can still be checked against each other.
      this.readPlatform = undefined;
    }
  }
}
