/**
 * What a class declares, small enough to keep for a whole classpath. A member is known by a hash of its name and
 * descriptor: a classpath has millions of uses, and making a string for each costs several times the rest of the work.
 */

export const Access = {
  public: 0x1,
  private: 0x2,
  protected: 0x4,
  static: 0x8,
  final: 0x10,
  interface: 0x200,
  abstract: 0x400,
} as const;

/** FNV-1a, continued from `seed`, in the 31 bits that V8 stores without boxing. */
export function hashBytes(bytes: Uint8Array, start: number, end: number, seed = 0x811c9dc5): number {
  let hash = seed;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return (hash << 1) >> 1;
}

export function memberKey(name: string, descriptor: string): number {
  const [first, second] = [Buffer.from(name), Buffer.from(descriptor)];
  return hashBytes(second, 0, second.length, hashBytes(first, 0, first.length));
}

export class Declaration {
  /** Itself and all its supertypes, once the linker has found them. */
  lineage: Declaration[] | undefined = undefined;

  /** Class names are internal: `java/util/Map$Entry`. The superclass is the first of the parents. */
  constructor(
    readonly name: string,
    readonly access: number,
    readonly parents: readonly string[],
    readonly keys: readonly number[],
    readonly flags: readonly number[],
  ) {}

  is(flag: number): boolean {
    return (this.access & flag) !== 0;
  }

  /** The access flags of a member that this class itself declares. */
  accessOf(key: number): number | undefined {
    const at = this.keys.indexOf(key);
    return at < 0 ? undefined : this.flags[at];
  }
}

const OBJECT_MEMBERS = [
  ...['<init>', 'notify', 'notifyAll', 'wait', 'finalize'].map((name) => memberKey(name, '()V')),
  ...['(J)V', '(JI)V'].map((descriptor) => memberKey('wait', descriptor)),
  memberKey('getClass', '()Ljava/lang/Class;'),
  memberKey('hashCode', '()I'),
  memberKey('equals', '(Ljava/lang/Object;)Z'),
  memberKey('clone', '()Ljava/lang/Object;'),
  memberKey('toString', '()Ljava/lang/String;'),
];

/** Enough to tell, without a JVM, that a plain class lacks a member. */
export const OBJECT = new Declaration(
  'java/lang/Object',
  Access.public,
  [],
  OBJECT_MEMBERS,
  OBJECT_MEMBERS.map(() => Access.public),
);
