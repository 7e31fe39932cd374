// Writes zip files, the malformed ones that no archiver would make included.
import { crc32, deflateRawSync } from 'node:zlib';

/** A value is the content, or `{ content, mode, crc, size, nameBytes }` to set those fields regardless. */
export function zipOf(files) {
  const [locals, centrals] = [[], []];
  let offset = 0;
  for (const [path, value] of Array.isArray(files) ? files : Object.entries(files)) {
    const file = typeof value === 'string' || Buffer.isBuffer(value) ? { content: value } : value;
    const content = Buffer.from(file.content);
    const [name, packed] = [file.nameBytes ?? Buffer.from(path), deflateRawSync(content)];
    const fields = Buffer.alloc(26);
    fields.writeUInt16LE(20, 0);
    fields.writeUInt16LE(8, 4);
    fields.writeUInt16LE(0x21, 8);
    fields.writeUInt32LE(file.crc ?? crc32(content), 10);
    fields.writeUInt32LE(packed.length, 14);
    fields.writeUInt32LE(file.size ?? content.length, 18);
    fields.writeUInt16LE(name.length, 22);
    const tail = Buffer.alloc(14);
    tail.writeUInt16LE(file.mode ?? 0o100644, 8);
    tail.writeUInt32LE(offset, 10);
    locals.push(Buffer.from('PK\x03\x04'), fields, name, packed);
    centrals.push(Buffer.from('PK\x01\x02\x14\x03'), fields, tail, name);
    offset += 30 + name.length + packed.length;
  }
  const directory = Buffer.concat(centrals);
  const end = Buffer.alloc(22);
  end.write('PK\x05\x06');
  for (const at of [8, 10]) end.writeUInt16LE(centrals.length / 4, at);
  end.writeUInt32LE(directory.length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...locals, directory, end]);
}
