/**
 * Resolves classes and members as a JVM would (JVM Specification, 5.4.3), without running anything. It says that a use
 * is broken only when it is sure: where a class on the way is unknown, the use passes.
 */
import { Access, ClassFile, type Use } from './class-file.ts';
import { type ClassIndex, packageOf } from './class-index.ts';
import type { Container } from './container.ts';
import { describeMember, dotted } from './names.ts';

/** The class file of one of the JDK's classes, or `null` if this Java has none of that name. */
export type PlatformReader = (name: string) => Promise<Buffer | null>;

export type Flaw =
  | 'noClass'
  | 'noMember'
  | 'isStatic'
  | 'notStatic'
  | 'isInterface'
  | 'notInterface'
  | 'isFinal'
  | 'hidden'
  | 'unimplemented';

export interface Break {
  readonly flaw: Flaw;
  readonly owner: string;
  /** Empty where the class itself is at fault. */
  readonly member: string;
}

/** `null` is a class that does not exist, and `undefined` one that cannot be read, or has not been fetched yet. */
type Lookup = ClassFile | null | undefined;

const CACHED_CLASSES = 3000;
/** Their methods take any arguments. */
const POLYMORPHIC = /^java\/lang\/invoke\/(Method|Var)Handle$/;
const FLAWS: Record<Flaw, string> = {
  noClass: 'is missing',
  noMember: 'is missing',
  isStatic: 'is static',
  notStatic: 'is not static',
  isInterface: 'is an interface, not a class',
  notInterface: 'is a class, not an interface',
  isFinal: 'is final',
  hidden: 'is not accessible',
  unimplemented: 'is not implemented',
};

export const isPlatformName = (name: string): boolean =>
  /^(javax?|javafx|jdk|sun|com\/sun|netscape|org\/(w3c|xml|ietf|omg|jcp))\//.test(name);

export const subjectOf = ({ owner, member }: Break): string => (member ? describeMember(member, owner) : dotted(owner));

export const flawOf = ({ flaw }: Break): string => FLAWS[flaw];

function parse(read: () => Buffer): ClassFile | undefined {
  try {
    return new ClassFile(read());
  } catch {
    return undefined;
  }
}

export class Linker {
  private readonly platform = new Map<string, Lookup>();
  private readonly wanted = new Set<string>();
  /** Two generations, so that memory is bounded and what is used often stays. */
  private recent = new Map<string, ClassFile>();
  private older = new Map<string, ClassFile>();

  /** With `preferred`, it answers as if that entry came first. */
  constructor(
    readonly index: ClassIndex,
    private readPlatform?: PlatformReader,
    private readonly preferred?: Container,
  ) {}

  preferring(container: Container): Linker {
    return new Linker(this.index, this.readPlatform, container);
  }

  /** Whether work that was just done met JDK classes that are still to be fetched, and so must be done again. */
  get isUnsettled(): boolean {
    return this.wanted.size > 0;
  }

  /** Repeats `work` until it has had every JDK class that it asked for. */
  async settle<T>(work: () => T): Promise<T> {
    for (;;) {
      const result = work();
      if (!this.isUnsettled) return result;
      const names = [...this.wanted];
      this.wanted.clear();
      await Promise.all(names.map((name) => this.fetch(name)));
    }
  }

  isPlatform(name: string): boolean {
    return Boolean(this.platform.get(name));
  }

  /** Where a class comes from; `undefined` for the JDK's, which win over any jar's. */
  holderOf(name: string): Container | undefined {
    if (this.isPlatform(name)) return undefined;
    return this.preferred?.classes.has(name) ? this.preferred : this.index.winnerOf(name);
  }

  lookUp(name: string): Lookup {
    const cached = this.recent.get(name);
    if (cached) return cached;
    const found = this.older.get(name) ?? this.load(name);
    if (this.recent.size >= CACHED_CLASSES) [this.older, this.recent] = [this.recent, new Map()];
    if (found) this.recent.set(name, found);
    return found;
  }

  /** The class and all its supertypes; `undefined` if one of them cannot be had. */
  lineage(type: ClassFile): ClassFile[] | undefined {
    const found = [type];
    for (const { parents } of found) {
      for (const name of parents) {
        const parent = this.lookUp(name);
        if (!parent) return undefined;
        if (!found.some((each) => each.name === parent.name)) found.push(parent);
      }
    }
    return found;
  }

  /** The jar to blame. For a member that the user's own class should have inherited, that of its nearest foreign supertype. */
  culpritOf({ owner, flaw }: Break, user: Container | undefined): Container | undefined {
    const holder = this.holderOf(owner);
    const type = flaw === 'noMember' && holder === user ? this.lookUp(owner) : undefined;
    const holders = ((type && this.lineage(type)) || []).map(({ name }) => this.holderOf(name));
    return holders.find((each) => each && each !== user) ?? holder;
  }

  /** What keeps a class from loading or running. Abstract methods are checked only against other jars' types. */
  breaksOf(type: ClassFile): Break[] {
    const breaks = this.inheritanceBreaks(type);
    for (const use of type.uses()) {
      const flaw = this.flawOfUse(use, type);
      const isOfClass = flaw === 'noClass' || flaw === 'isInterface' || flaw === 'notInterface';
      if (flaw) breaks.push({ flaw, owner: use.owner, member: isOfClass ? '' : use.member });
    }
    return breaks;
  }

  private inheritanceBreaks(type: ClassFile): Break[] {
    const breaks: Break[] = [];
    for (const owner of type.parents) {
      const parent = this.lookUp(owner);
      const wantsInterface = owner !== type.superName;
      if (parent === null) breaks.push({ flaw: 'noClass', owner, member: '' });
      else if (parent && parent.is(Access.interface) !== wantsInterface) {
        breaks.push({ flaw: wantsInterface ? 'notInterface' : 'isInterface', owner, member: '' });
      } else if (parent?.is(Access.final)) breaks.push({ flaw: 'isFinal', owner, member: '' });
    }
    return breaks.length || type.is(Access.abstract | Access.interface) ? breaks : this.unimplemented(type);
  }

  private unimplemented(type: ClassFile): Break[] {
    const home = this.holderOf(type.name);
    const lineage = this.lineage(type) ?? [];
    const isImplemented = (member: string): boolean =>
      lineage.some(
        ({ members }) => ((members.get(member) ?? Access.abstract) & (Access.abstract | Access.static)) === 0,
      );
    return lineage
      .filter((parent) => parent.is(Access.abstract) && (this.holderOf(parent.name) ?? home) !== home)
      .flatMap(({ name, members }) =>
        [...members]
          .filter(([member, access]) => access & Access.abstract && !isImplemented(member))
          .map(([member]): Break => ({ flaw: 'unimplemented', owner: name, member })),
      );
  }

  private flawOfUse({ kind, owner, member, isStatic }: Use, user: ClassFile): Flaw | undefined {
    const type = owner === user.name ? user : this.lookUp(owner);
    if (!type) return type === null ? 'noClass' : undefined;
    const isNear = (name: string): boolean => packageOf(name) === packageOf(user.name);
    if (!type.is(Access.public) && !isNear(owner)) return 'hidden';
    if (kind === 'class') return undefined;
    if (kind !== 'field' && type.is(Access.interface) !== (kind === 'interfaceMethod')) {
      return kind === 'method' ? 'isInterface' : 'notInterface';
    }
    const isOwn = type.members.has(member) || member.startsWith('<init>');
    const candidates = isOwn ? [type] : this.lineage(type);
    const declarer = candidates?.find(({ members }) => members.has(member));
    if (!declarer) return candidates && !POLYMORPHIC.test(owner) ? 'noMember' : undefined;
    const access = declarer.members.get(member) ?? 0;
    if (isStatic !== undefined && isStatic !== ((access & Access.static) !== 0))
      return isStatic ? 'notStatic' : 'isStatic';
    if (access & (Access.public | Access.protected)) return undefined;
    const outermost = (name: string): string => name.replace(/\$.*/, '');
    const isOpen = access & Access.private ? outermost(declarer.name) === outermost(user.name) : isNear(declarer.name);
    return isOpen ? undefined : 'hidden';
  }

  private load(name: string): Lookup {
    if (isPlatformName(name)) {
      if (!this.readPlatform && !this.index.holders.has(name)) return name === 'java/lang/Object' ? OBJECT : undefined;
      if (this.readPlatform && !this.platform.has(name)) this.wanted.add(name);
      if (this.readPlatform && this.platform.get(name) !== null) return this.platform.get(name);
    }
    const holder = this.holderOf(name);
    return holder ? parse(() => holder.readClass(name)) : null;
  }

  private async fetch(name: string): Promise<void> {
    try {
      const bytes = await this.readPlatform?.(name);
      this.platform.set(name, bytes && parse(() => bytes));
    } catch {
      // The JVM does not start; that is reported when it is called. The jars can still be checked against each other.
      this.readPlatform = undefined;
    }
  }
}

/** Enough of java.lang.Object to tell, without a JVM, that a plain class lacks a member. */
const OBJECT = Object.assign(Object.create(ClassFile.prototype) as ClassFile, {
  name: 'java/lang/Object',
  access: Access.public,
  parents: [],
  members: new Map(
    [
      '<init>:()V',
      'getClass:()Ljava/lang/Class;',
      'hashCode:()I',
      'equals:(Ljava/lang/Object;)Z',
      'clone:()Ljava/lang/Object;',
      'toString:()Ljava/lang/String;',
      'notify:()V',
      'notifyAll:()V',
      'wait:()V',
      'wait:(J)V',
      'wait:(JI)V',
      'finalize:()V',
    ].map((member) => [member, Access.public]),
  ),
});
