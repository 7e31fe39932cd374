/** Reads what linking needs from a class file (JVM Specification, chapter 4): what it declares, and what its code uses. */
import { Declaration, hashBytes } from './declaration.ts';

/** A use of a class, or of one of its members. */
export interface Use {
  readonly kind: 'class' | 'field' | 'method' | 'interfaceMethod';
  readonly owner: string;
  /** Its place in the pool, which is the same for all of a file's uses of it. */
  readonly ownerAt: number;
  /** The member's key, and the place of its name for `memberAt`; 0 for a class. */
  readonly key: number;
  readonly at: number;
  /** Unknown for a method handle. */
  readonly isStatic: boolean | undefined;
}

const [UTF8, LONG, DOUBLE, CLASS, FIELD, METHOD_HANDLE] = [1, 5, 6, 7, 9, 15];
/** The bytes after each tag of the constant pool; 0 where there is no such tag. */
const CONSTANT_BYTES = [0, 2, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];
const KINDS = ['field', 'method', 'interfaceMethod'] as const;

const [LDC, LDC_W, IINC, TABLE_SWITCH, LOOKUP_SWITCH, GET_STATIC, PUT_STATIC, INVOKE_STATIC, INVOKE_INTERFACE, WIDE] = [
  0x12, 0x13, 0x84, 0xaa, 0xab, 0xb2, 0xb3, 0xb8, 0xb9, 0xc4,
];
const NAMES_A_CLASS = [0xbb, 0xbd, 0xc0, 0xc1, 0xc5];

/** The length of each instruction; 0 for those that have no fixed one. */
const INSTRUCTION_BYTES = new Uint8Array(256).fill(1);
for (const [bytes, ...ranges] of [
  [0, TABLE_SWITCH, LOOKUP_SWITCH, WIDE, WIDE],
  [2, 0x10, 0x10, 0x12, 0x12, 0x15, 0x19, 0x36, 0x3a, 0xa9, 0xa9, 0xbc, 0xbc],
  [3, 0x11, 0x11, 0x13, 0x14, 0x84, 0x84, 0x99, 0xa8, 0xb2, 0xb8, 0xbb, 0xbb, 0xbd, 0xbd, 0xc0, 0xc1, 0xc6, 0xc7],
  [4, 0xc5, 0xc5],
  [5, 0xb9, 0xba, 0xc8, 0xc9],
]) {
  for (let i = 0; i < ranges.length; i += 2) INSTRUCTION_BYTES.fill(bytes, ranges[i], ranges[i + 1] + 1);
}

/** No other standard attribute's name starts with these letters. */
const CODE = Buffer.from('Code').readUInt32BE();

const [UNUSED, AS_INSTANCE, AS_STATIC, AS_EITHER] = [0, 1, 2, 3];

/** How each constant of the file in hand is used. Shared, since a classpath has a hundred thousand files. */
const how = new Uint8Array(2 ** 16);

/** The Java release that a class file needs. */
export const releaseOf = (bytes: Buffer): number => bytes.readUInt16BE(6) - 44;

/** Throws on a malformed file. */
export class ClassFile {
  readonly declaration: Declaration;
  /** The services that its code names in calls of ServiceLoader.load. Filled by `uses`. */
  readonly services: string[] = [];
  private readonly offsets: number[];
  private readonly texts: string[];
  /** Where each member's name is, and where each Code attribute's content starts. */
  private readonly members: number[] = [];
  private readonly code: number[] = [];
  /** The members that method handles name. */
  private readonly handled: number[] = [];

  constructor(readonly bytes: Buffer) {
    if (bytes.length < 10 || bytes.readUInt32BE() !== 0xcafebabe) throw new Error('it is not a class file');
    this.offsets = new Array(this.u2(8)).fill(0);
    this.texts = new Array(this.offsets.length);
    const start = this.readPool();
    const parents = this.u2(start + 4) ? [this.className(this.u2(start + 4))] : [];
    const membersAt = start + 8 + 2 * this.u2(start + 6);
    for (let at = start + 8; at < membersAt; at += 2) parents.push(this.className(this.u2(at)));
    if (this.readMembers(this.readMembers(membersAt)) > bytes.length) throw new Error('it is cut short');
    const keys = this.members.map((at) => this.keyAt(at));
    const flags = this.members.map((at) => this.u2(at - 2));
    this.declaration = new Declaration(this.className(this.u2(start + 2)), this.u2(start), parents, keys, flags);
  }

  get constants(): number {
    return this.offsets.length;
  }

  /** As `size:()I`, in the order of the declaration's keys. */
  memberNames(): string[] {
    return this.members.map((at) => this.memberAt(at));
  }

  /** A name and a descriptor, which stand side by side both in a declaration and in the pool. */
  memberAt(at: number): string {
    return `${this.text(this.u2(at))}:${this.text(this.u2(at + 2))}`;
  }

  isConstructorAt(at: number): boolean {
    return this.bytes[this.offsets[this.u2(at)] + 2] === '<'.charCodeAt(0);
  }

  /** Only what instructions use: the pool also names classes that are never loaded, such as enclosing ones. */
  uses(): Use[] {
    const { bytes, offsets } = this;
    how.fill(UNUSED, 0, offsets.length);
    for (const start of this.code) this.walk(start + 8, bytes.readUInt32BE(start + 4));
    for (const index of this.handled) how[index] ||= AS_EITHER;
    const uses: Use[] = [];
    for (let index = 1; index < offsets.length; index++) {
      if (how[index] === UNUSED) continue;
      const tag = bytes[offsets[index] - 1];
      const ownerAt = tag === CLASS ? index : this.u2(offsets[index]);
      const name = this.className(ownerAt);
      if (tag === CLASS) {
        const owner = name[0] === '[' ? /L(.*);/.exec(name)?.[1] : name;
        if (owner) uses.push({ kind: 'class', owner, ownerAt, key: 0, at: 0, isStatic: undefined });
      } else if (name[0] !== '[') {
        const at = offsets[this.u2(offsets[index] + 2)];
        const isStatic = how[index] === AS_EITHER ? undefined : how[index] === AS_STATIC;
        uses.push({ kind: KINDS[tag - FIELD], owner: name, ownerAt, key: this.keyAt(at), at, isStatic });
      }
    }
    return uses;
  }

  private walk(start: number, length: number): void {
    const { bytes, offsets } = this;
    const end = Math.min(start + length, bytes.length);
    let literal = 0;
    for (let at = start; at < end; at += INSTRUCTION_BYTES[bytes[at]] || this.instructionBytes(at, start)) {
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
        if (index !== literal && this.className(index) !== this.declaration.name) literal = index;
      } else if (opcode > INVOKE_INTERFACE && NAMES_A_CLASS.includes(opcode)) how[this.u2(at + 1)] = AS_EITHER;
    }
  }

  private instructionBytes(at: number, start: number): number {
    const { bytes } = this;
    const opcode = bytes[at];
    if (opcode === WIDE) return bytes[at + 1] === IINC ? 6 : 4;
    const table = at + 4 - ((at - start) & 3);
    const first = bytes.readInt32BE(table + 4);
    const jumps = opcode === TABLE_SWITCH ? 4 + (bytes.readInt32BE(table + 8) - first + 1) * 4 : first * 8;
    return table - at + 8 + Math.max(0, jumps);
  }

  private readPool(): number {
    const { bytes, offsets } = this;
    let at = 10;
    for (let index = 1; index < offsets.length; index++) {
      const tag = bytes[at++];
      if (!CONSTANT_BYTES[tag]) throw new Error('its constant pool is malformed');
      offsets[index] = at;
      if (tag === METHOD_HANDLE) this.handled.push(this.u2(at + 1));
      if (tag === LONG || tag === DOUBLE) index++;
      at += CONSTANT_BYTES[tag] + (tag === UTF8 ? this.u2(at) : 0);
    }
    return at;
  }

  private readMembers(start: number): number {
    let at = start + 2;
    for (let left = this.u2(start); left > 0; left--) {
      this.members.push(at + 2);
      let attributes = this.u2(at + 6);
      for (at += 8; attributes > 0; attributes--, at += 6 + this.bytes.readUInt32BE(at + 2)) {
        if (this.bytes.readUInt32BE(this.offsets[this.u2(at)] + 2) === CODE) this.code.push(at + 6);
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

  private keyAt(at: number): number {
    const name = this.offsets[this.u2(at)] + 2;
    const descriptor = this.offsets[this.u2(at + 2)] + 2;
    const seed = hashBytes(this.bytes, name, name + this.u2(name - 2));
    return hashBytes(this.bytes, descriptor, descriptor + this.u2(descriptor - 2), seed);
  }
}
