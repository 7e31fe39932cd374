/**
 * Random access to the entries of a jar. A classpath has tens of thousands of small entries, which is why this reads the
 * central directory itself and inflates them in bulk: a stream for each entry costs several times the work in it.
 */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { crc32, gunzip, inflateRawSync } from 'node:zlib';

export interface JarEntry {
  readonly name: string;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  readonly method: number;
  /** Of the entry's local header, from the start of the file. */
  readonly offset: number;
}

const END = Buffer.from('PK\x05\x06', 'latin1');
const END64_LOCATOR = 0x07064b50;
const END64 = 0x06064b50;
const CENTRAL = 0x02014b50;
const LOCAL = 0x04034b50;
const [END_BYTES, LOCATOR_BYTES, END64_BYTES, CENTRAL_BYTES, LOCAL_BYTES] = [22, 20, 56, 46, 30];
const IN_ZIP64 = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0]);
const GZIP_TRAILER_BYTES = 8;
const BATCH_BYTES = 2 ** 22;

/** Cuts a list into runs of a few megabytes, for `readAll`. */
export function inBatches<T>(items: readonly T[], sizeOf: (item: T) => number): T[][] {
  const batches: T[][] = [];
  let size = Number.POSITIVE_INFINITY;
  for (const item of items) {
    size += sizeOf(item);
    if (size > BATCH_BYTES) {
      batches.push([]);
      size = sizeOf(item);
    }
    batches[batches.length - 1].push(item);
  }
  return batches;
}

/** The 64-bit values that stand in for fields too large for their place, in the order of those fields. */
function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const length = extra.readUInt16LE(at + 2) >> 3;
    return Array.from({ length }, (_, i) => Number(extra.readBigUInt64LE(at + 4 + i * 8)));
  }
  return [];
}

/** Methods throw a plain Error that completes "x.jar is not a valid jar: …". */
export class JarFile {
  private readonly fd: number;
  private readonly length: number;

  constructor(path: string) {
    this.fd = openSync(path, 'r');
    this.length = fstatSync(this.fd).size;
  }

  close(): void {
    closeSync(this.fd);
  }

  entries(): JarEntry[] {
    const { directory, shift } = this.centralDirectory();
    const entries: JarEntry[] = [];
    for (let at = 0; at < directory.length; ) {
      const nameAt = at + CENTRAL_BYTES;
      if (nameAt > directory.length || directory.readUInt32LE(at) !== CENTRAL) {
        throw new Error('its table of contents is damaged');
      }
      const extraAt = nameAt + directory.readUInt16LE(at + 28);
      const commentAt = extraAt + directory.readUInt16LE(at + 30);
      let fields = [directory.readUInt32LE(at + 24), directory.readUInt32LE(at + 20), directory.readUInt32LE(at + 42)];
      if (fields.includes(IN_ZIP64)) {
        const wide = zip64Values(directory.subarray(extraAt, commentAt));
        fields = fields.map((value) => (value === IN_ZIP64 ? (wide.shift() ?? value) : value));
      }
      entries.push({
        name: directory.toString('utf8', nameAt, extraAt),
        crc: directory.readUInt32LE(at + 16),
        size: fields[0],
        packedSize: fields[1],
        method: directory.readUInt16LE(at + 10),
        offset: fields[2] + shift,
      });
      at = commentAt + directory.readUInt16LE(at + 32);
    }
    return entries;
  }

  /** The entry's content, checked against its CRC. */
  read({ name, crc, size, packedSize, method, offset }: JarEntry): Buffer {
    if (method !== STORED && method !== DEFLATED) throw new Error(`Java cannot read the compression of ${name}`);
    const header = this.slice(offset, LOCAL_BYTES);
    if (header.readUInt32LE() !== LOCAL) throw new Error(`${name} is not where its table of contents says`);
    let content = this.slice(offset + LOCAL_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28), packedSize);
    try {
      const options = { chunkSize: Math.min(size, 2 ** 24) + 64, maxOutputLength: size + 1 };
      if (method === DEFLATED) content = inflateRawSync(content, options);
    } catch {
      throw new Error(`${name} is corrupt and does not inflate`);
    }
    if (crc32(content) !== crc) throw new Error(`${name} is corrupt and does not match its checksum`);
    return content;
  }

  /**
   * Reads entries that lie near each other. A deflated entry with its CRC and size is a gzip member but for the header,
   * so they are strung into one gzip file, which zlib inflates and checks in a single call off this thread.
   */
  async readAll(entries: readonly JarEntry[]): Promise<Buffer[]> {
    const deflated = entries.filter(({ method }) => method === DEFLATED);
    const size = deflated.reduce((sum, entry) => sum + entry.size, 0);
    let content: Buffer | undefined;
    try {
      content = await promisify(gunzip)(this.asGzip(deflated), { chunkSize: size + 64, maxOutputLength: size + 1 });
    } catch {
      // Reading them one by one names the one at fault.
    }
    let end = 0;
    return entries.map((entry) => {
      if (entry.method !== DEFLATED || content?.length !== size) return this.read(entry);
      end += entry.size;
      return content.subarray(end - entry.size, end);
    });
  }

  private asGzip(entries: readonly JarEntry[]): Buffer {
    const MAX_HEADER_BYTES = LOCAL_BYTES + 2 * 0xffff;
    const gzip = Buffer.allocUnsafe(
      entries.reduce(
        (sum, { packedSize }) => sum + GZIP_HEADER.length + Math.min(packedSize, this.length) + GZIP_TRAILER_BYTES,
        0,
      ),
    );
    let [window, windowAt, end] = [Buffer.alloc(0) as Buffer, 0, 0];
    for (const { offset, packedSize, crc, size } of entries) {
      const wanted = Math.min(MAX_HEADER_BYTES + packedSize, this.length - offset);
      if (offset < windowAt || offset + wanted > windowAt + window.length) {
        [window, windowAt] = [this.slice(offset, Math.min(wanted + 2 ** 19, this.length - offset)), offset];
      }
      const header = offset - windowAt;
      if (window.readUInt32LE(header) !== LOCAL) throw new Error('an entry is not where it should be');
      const data = header + LOCAL_BYTES + window.readUInt16LE(header + 26) + window.readUInt16LE(header + 28);
      gzip.set(GZIP_HEADER, end);
      end += GZIP_HEADER.length;
      end += window.copy(gzip, end, data, data + packedSize);
      end = gzip.writeUInt32LE(size, gzip.writeUInt32LE(crc, end));
    }
    return gzip.subarray(0, end);
  }

  private slice(offset: number, length: number): Buffer {
    if (offset < 0 || offset + length > this.length) throw new Error('part of it is missing');
    const buffer = Buffer.allocUnsafe(length);
    if (readSync(this.fd, buffer, 0, length, offset) !== length) throw new Error('part of it is missing');
    return buffer;
  }

  /** `shift` is the length of whatever stands before the zip, such as the script of an executable jar. */
  private centralDirectory(): { directory: Buffer; shift: number } {
    const tailAt = Math.max(0, this.length - (END64_BYTES + LOCATOR_BYTES + END_BYTES + 0xffff));
    const tail = this.slice(tailAt, this.length - tailAt);
    let end = tail.length < END_BYTES ? -1 : tail.lastIndexOf(END, tail.length - END_BYTES);
    if (end < 0) throw new Error(this.whyNoDirectory());
    let [size, offset] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
    const end64 = end - LOCATOR_BYTES - END64_BYTES;
    if (end64 >= 0 && tail.readUInt32LE(end - LOCATOR_BYTES) === END64_LOCATOR && tail.readUInt32LE(end64) === END64) {
      [size, offset] = [Number(tail.readBigUInt64LE(end64 + 40)), Number(tail.readBigUInt64LE(end64 + 48))];
      end = end64;
    }
    const start = tailAt + end - size;
    return { directory: this.slice(start, size), shift: start - offset };
  }

  private whyNoDirectory(): string {
    const head = this.slice(0, Math.min(this.length, 256)).toString('latin1');
    if (!head) return 'it is empty';
    if (head.startsWith('PK')) return 'it is cut short (its zip table of contents is missing)';
    if (head.startsWith('\xca\xfe\xba\xbe')) return 'it is a single class file';
    if (head.startsWith('version https://git-lfs')) return 'it is a Git LFS pointer';
    return /^(\xef\xbb\xbf)?\s*</.test(head) ? 'it is an HTML or XML page, not a zip file' : 'it is not a zip file';
  }
}
