/** Reads what linking needs from a class file (JVM Specification, chapter 4): what it declares, and what its code uses. */

export const Access = {
  public: 0x1,
  private: 0x2,
  protected: 0x4,
  static: 0x8,
  final: 0x10,
  interface: 0x200,
  abstract: 0x400,
} as const;

/** A use of a class, or of one of its members. Class names are internal: `java/util/Map$Entry`. */
export interface Use {
  readonly kind: 'class' | 'field' | 'method' | 'interfaceMethod';
  readonly owner: string;
  /** Name and descriptor, as `size:()I`; empty for a class. */
  readonly member: string;
  /** Unknown for a method handle. */
  readonly isStatic?: boolean;
}

const [UTF8, LONG, DOUBLE, CLASS, FIELD, METHOD, INTERFACE_METHOD, METHOD_HANDLE] = [1, 5, 6, 7, 9, 10, 11, 15];
/** The bytes after each tag of the constant pool; 0 where there is no such tag. */
const CONSTANT_BYTES = [0, 2, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];
const KINDS = { [FIELD]: 'field', [METHOD]: 'method', [INTERFACE_METHOD]: 'interfaceMethod' } as Record<
  number,
  Use['kind']
>;

const [LDC, LDC_W, IINC, TABLE_SWITCH, LOOKUP_SWITCH, GET_STATIC, PUT_STATIC, INVOKE_STATIC, INVOKE_INTERFACE, WIDE] = [
  0x12, 0x13, 0x84, 0xaa, 0xab, 0xb2, 0xb3, 0xb8, 0xb9, 0xc4,
];
const NAMES_A_CLASS = new Set([0xbb, 0xbd, 0xc0, 0xc1, 0xc5]);

/** The length of each instruction that has a fixed one. */
const INSTRUCTION_BYTES = new Uint8Array(256).fill(1);
for (const [bytes, ...ranges] of [
  [2, 0x10, 0x10, 0x12, 0x12, 0x15, 0x19, 0x36, 0x3a, 0xa9, 0xa9, 0xbc, 0xbc],
  [3, 0x11, 0x11, 0x13, 0x14, 0x84, 0x84, 0x99, 0xa8, 0xb2, 0xb8, 0xbb, 0xbb, 0xbd, 0xbd, 0xc0, 0xc1, 0xc6, 0xc7],
  [4, 0xc5, 0xc5],
  [5, 0xb9, 0xba, 0xc8, 0xc9],
]) {
  for (let i = 0; i < ranges.length; i += 2) INSTRUCTION_BYTES.fill(bytes, ranges[i], ranges[i + 1] + 1);
}

const [UNUSED, AS_INSTANCE, AS_STATIC, AS_EITHER] = [0, 1, 2, 3];

/** The Java release that a class file needs. */
export const releaseOf = (bytes: Buffer): number => bytes.readUInt16BE(6) - 44;

/** Throws on a malformed file. */
export class ClassFile {
  readonly name: string;
  readonly access: number;
  readonly superName: string | undefined;
  readonly interfaces: string[] = [];
  /** The superclass, and then the interfaces. */
  readonly parents: string[];
  /** Access flags by `name:descriptor`. */
  readonly members = new Map<string, number>();
  /** The services that its code names in calls of ServiceLoader.load. Filled by `uses`. */
  readonly services: string[] = [];
  private readonly offsets: number[] = [0];
  private readonly texts: string[] = [];
  /** Where each Code attribute's content starts. */
  private readonly code: number[] = [];

  constructor(readonly bytes: Buffer) {
    if (bytes.length < 10 || bytes.readUInt32BE() !== 0xcafebabe) throw new Error('it is not a class file');
    let at = this.readPool();
    this.access = this.u2(at);
    this.name = this.className(this.u2(at + 2));
    this.superName = this.u2(at + 4) ? this.className(this.u2(at + 4)) : undefined;
    const count = this.u2(at + 6);
    for (at += 8; this.interfaces.length < count; at += 2) this.interfaces.push(this.className(this.u2(at)));
    this.parents = this.superName ? [this.superName, ...this.interfaces] : this.interfaces;
    if (this.readMembers(this.readMembers(at)) > bytes.length) throw new Error('it is cut short');
  }

  is(flag: number): boolean {
    return (this.access & flag) !== 0;
  }

  /** Only what instructions use: the pool also names classes that are never loaded, such as enclosing ones. */
  uses(): Use[] {
    const { bytes, offsets } = this;
    const how = new Uint8Array(offsets.length);
    for (const start of this.code) this.walk(start + 8, bytes.readUInt32BE(start + 4), how);
    for (const at of offsets) if (at && bytes[at - 1] === METHOD_HANDLE) how[this.u2(at + 1)] ||= AS_EITHER;
    const uses: Use[] = [];
    for (let index = 1; index < how.length; index++) {
      if (how[index] === UNUSED) continue;
      const at = offsets[index];
      if (bytes[at - 1] === CLASS) {
        const name = this.className(index);
        const owner = name[0] === '[' ? /L(.*);/.exec(name)?.[1] : name;
        if (owner) uses.push({ kind: 'class', owner, member: '', isStatic: undefined });
        continue;
      }
      const owner = this.className(this.u2(at));
      const isStatic = how[index] === AS_EITHER ? undefined : how[index] === AS_STATIC;
      if (owner[0] !== '[')
        uses.push({ kind: KINDS[bytes[at - 1]], owner, member: this.memberAt(offsets[this.u2(at + 2)]), isStatic });
    }
    return uses;
  }

  private walk(start: number, length: number, how: Uint8Array): void {
    const { bytes, offsets } = this;
    const end = Math.min(start + length, bytes.length);
    let literal = 0;
    for (let at = start; at < end; at += this.instructionBytes(at, start)) {
      const opcode = bytes[at];
      if (opcode >= GET_STATIC && opcode <= INVOKE_INTERFACE) {
        const index = this.u2(at + 1);
        how[index] = opcode <= PUT_STATIC || opcode === INVOKE_STATIC ? AS_STATIC : AS_INSTANCE;
        const loadsService =
          literal && opcode === INVOKE_STATIC && this.className(this.u2(offsets[index])) === 'java/util/ServiceLoader';
        if (loadsService) this.services.push(this.className(literal));
      } else if (opcode === LDC || opcode === LDC_W) {
        const index = opcode === LDC ? bytes[at + 1] : this.u2(at + 1);
        if (bytes[offsets[index] - 1] !== CLASS) continue;
        how[index] = AS_EITHER;
        // In load(Service.class, Own.class.getClassLoader()) the service is not the last class named.
        if (index !== literal && this.className(index) !== this.name) literal = index;
      } else if (opcode > INVOKE_INTERFACE && NAMES_A_CLASS.has(opcode)) how[this.u2(at + 1)] = AS_EITHER;
    }
  }

  private instructionBytes(at: number, start: number): number {
    const { bytes } = this;
    const opcode = bytes[at];
    if (opcode === WIDE) return bytes[at + 1] === IINC ? 6 : 4;
    if (opcode !== TABLE_SWITCH && opcode !== LOOKUP_SWITCH) return INSTRUCTION_BYTES[opcode];
    const table = at + 4 - ((at - start) & 3);
    const first = bytes.readInt32BE(table + 4);
    const jumps = opcode === TABLE_SWITCH ? 4 + (bytes.readInt32BE(table + 8) - first + 1) * 4 : first * 8;
    return table - at + 8 + Math.max(0, jumps);
  }

  private readPool(): number {
    const { bytes, offsets } = this;
    let at = 10;
    for (const count = this.u2(8); offsets.length < count; ) {
      const tag = bytes[at++];
      if (!CONSTANT_BYTES[tag]) throw new Error('its constant pool is malformed');
      offsets.push(at);
      if (tag === LONG || tag === DOUBLE) offsets.push(0);
      at += CONSTANT_BYTES[tag] + (tag === UTF8 ? this.u2(at) : 0);
    }
    return at;
  }

  private readMembers(start: number): number {
    let at = start + 2;
    for (let left = this.u2(start); left > 0; left--) {
      this.members.set(this.memberAt(at + 2), this.u2(at));
      let attributes = this.u2(at + 6);
      for (at += 8; attributes > 0; attributes--, at += 6 + this.bytes.readUInt32BE(at + 2)) {
        if (this.text(this.u2(at)) === 'Code') this.code.push(at + 6);
      }
    }
    return at;
  }

  private u2(at: number): number {
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  private text(index: number): string {
    const at = this.offsets[index];
    if (this.bytes[at - 1] !== UTF8) throw new Error('its constant pool is malformed');
    this.texts[index] ??= this.bytes.toString('utf8', at + 2, at + 2 + this.u2(at));
    return this.texts[index];
  }

  private className(index: number): string {
    return this.text(this.u2(this.offsets[index]));
  }

  /** A name and a descriptor, which stand side by side both in a declaration and in the pool. */
  private memberAt(at: number): string {
    return `${this.text(this.u2(at))}:${this.text(this.u2(at + 2))}`;
  }
}
