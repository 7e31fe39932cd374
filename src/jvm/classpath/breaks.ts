/**
 * Links a class as a JVM would (JVM Specification, 5.4.3), without running anything. A use is called broken only when that
 * is sure: where a class on the way is unknown, it passes.
 */
import type { ClassFile, Use } from './class-file.ts';
import { packageOf } from './class-index.ts';
import type { Container } from './container.ts';
import { Access, type Declaration } from './declaration.ts';
import type { Linker } from './linker.ts';
import { describeMember, dotted } from './names.ts';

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

export const subjectOf = ({ owner, member }: Break): string => (member ? describeMember(member, owner) : dotted(owner));

export const flawOf = ({ flaw }: Break): string => FLAWS[flaw];

const outermost = (name: string): string => name.replace(/\$.*/, '');

function flawOfMember(
  { owner, key, at, isStatic }: Use,
  type: Declaration,
  file: ClassFile,
  linker: Linker,
): Flaw | undefined {
  let declarer: Declaration | undefined = type;
  let access = type.accessOf(key);
  if (access === undefined) {
    const candidates = file.isConstructorAt(at) ? [] : linker.lineage(type);
    declarer = candidates?.find(({ keys }) => keys.includes(key));
    access = declarer?.accessOf(key);
    if (!declarer || access === undefined) return candidates && !POLYMORPHIC.test(owner) ? 'noMember' : undefined;
  }
  if (isStatic !== undefined && isStatic !== ((access & Access.static) !== 0))
    return isStatic ? 'notStatic' : 'isStatic';
  const user = file.declaration.name;
  if (access & (Access.public | Access.protected) || declarer.name === user) return undefined;
  const scopeOf = access & Access.private ? outermost : packageOf;
  return scopeOf(declarer.name) === scopeOf(user) ? undefined : 'hidden';
}

/** The class that a use names, or why it cannot be used; `null` where it is unknown. */
function resolveOwner(owner: string, user: Declaration, linker: Linker): Declaration | Flaw | null {
  const type = owner === user.name ? user : linker.lookUp(owner);
  if (!type) return type === null ? 'noClass' : null;
  return type !== user && !type.is(Access.public) && packageOf(owner) !== packageOf(user.name) ? 'hidden' : type;
}

function flawOfUse(use: Use, type: Declaration, file: ClassFile, linker: Linker): Flaw | undefined {
  const { kind } = use;
  if (kind === 'class') return undefined;
  if (kind !== 'field' && type.is(Access.interface) !== (kind === 'interfaceMethod')) {
    return kind === 'method' ? 'isInterface' : 'notInterface';
  }
  return flawOfMember(use, type, file, linker);
}

/** Only other jars' abstract methods count: the JDK adds some to interfaces such as JDBC's, and nothing calls them. */
function unimplemented(type: Declaration, linker: Linker): Break[] {
  const home = linker.holderOf(type.name);
  const lineage = linker.lineage(type) ?? [];
  const isImplemented = (key: number): boolean =>
    lineage.some((each) => ((each.accessOf(key) ?? Access.abstract) & (Access.abstract | Access.static)) === 0);
  const breaks: Break[] = [];
  for (const { name, keys, flags, access } of lineage) {
    if (!(access & Access.abstract) || (linker.holderOf(name) ?? home) === home) continue;
    for (let i = 0; i < keys.length; i++) {
      if (!(flags[i] & Access.abstract) || isImplemented(keys[i])) continue;
      breaks.push({ flaw: 'unimplemented', owner: name, member: linker.read(name)?.memberNames()[i] ?? '' });
    }
  }
  return breaks;
}

export function inheritanceBreaks(type: Declaration, linker: Linker): Break[] {
  const breaks: Break[] = [];
  for (const owner of type.parents) {
    const parent = linker.lookUp(owner);
    const wantsInterface = owner !== type.parents[0];
    if (parent === null) breaks.push({ flaw: 'noClass', owner, member: '' });
    else if (parent && parent.is(Access.interface) !== wantsInterface) {
      breaks.push({ flaw: wantsInterface ? 'notInterface' : 'isInterface', owner, member: '' });
    } else if (parent?.is(Access.final)) breaks.push({ flaw: 'isFinal', owner, member: '' });
  }
  return breaks.length || type.is(Access.abstract | Access.interface) ? breaks : unimplemented(type, linker);
}

/** What keeps a class from loading or running. Throws if its code is malformed. */
export function breaksOf(file: ClassFile, linker: Linker): Break[] {
  const breaks = inheritanceBreaks(file.declaration, linker);
  const owners: (Declaration | Flaw | null)[] = new Array(file.constants);
  for (const use of file.uses()) {
    owners[use.ownerAt] ??= resolveOwner(use.owner, file.declaration, linker);
    const type = owners[use.ownerAt];
    const flaw = typeof type === 'string' ? type : type && flawOfUse(use, type, file, linker);
    if (!flaw) continue;
    const isOfClass = use.kind === 'class' || flaw === 'noClass' || flaw === 'isInterface' || flaw === 'notInterface';
    breaks.push({ flaw, owner: use.owner, member: isOfClass ? '' : file.memberAt(use.at) });
  }
  return breaks;
}

/** The jar to blame. For a member that a class of the user's own jar should have inherited, that of a supertype. */
export function culpritOf({ owner, flaw }: Break, user: Container | undefined, linker: Linker): Container | undefined {
  const holder = linker.holderOf(owner);
  const type = flaw === 'noMember' && holder === user ? linker.lookUp(owner) : undefined;
  const holders = ((type && linker.lineage(type)) || []).map(({ name }) => linker.holderOf(name));
  return holders.find((each) => each && each !== user) ?? holder;
}
