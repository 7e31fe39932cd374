/** Reads zip, tar and gzipped tar, told apart by content, into a `GuardedFolder`. */
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import { Parser, type ReadEntry } from 'tar';
import yauzl from 'yauzl';
import { isTshellError, messageOf, TshellError } from '../errors/error.ts';
import { GuardedFolder, type UnpackOptions } from './guarded-folder.ts';

const TYPE_BITS = 0o170000;
const SYMLINK = 0o120000;
const MAX_LINK_BYTES = 4096;

async function* checked(chunks: AsyncIterable<Buffer>, entry: yauzl.Entry, name: string): AsyncIterable<Buffer> {
  let sum = 0;
  for await (const chunk of chunks) {
    sum = crc32(chunk, sum);
    yield chunk;
  }
  if (sum !== entry.crc32) throw new Error(`${name} does not match its checksum`);
}

/** Many tools write UTF-8 names without saying so; what is not UTF-8 is in the format's own code page. */
function zipName({ fileNameRaw, generalPurposeBitFlag, extraFields }: yauzl.Entry): string {
  const UTF8_FLAG = 0x800;
  const isUtf8 = Buffer.from(fileNameRaw.toString()).equals(fileNameRaw);
  return yauzl.getFileNameLowLevel(generalPurposeBitFlag | (isUtf8 ? UTF8_FLAG : 0), fileNameRaw, extraFields, false);
}

async function unpackZip(file: string, folder: GuardedFolder): Promise<void> {
  const zip = await yauzl.openPromise(file, { decodeStrings: false });
  for await (const entry of zip.eachEntry()) {
    const name = zipName(entry);
    const mode = entry.externalFileAttributes >>> 16;
    if (entry.isEncrypted()) throw new Error(`${name} is encrypted`);
    if (name.endsWith('/')) {
      folder.addFolder(name);
      continue;
    }
    const content = checked(await zip.openReadStreamPromise(entry), entry, name);
    const isLink = (mode & TYPE_BITS) === SYMLINK && entry.uncompressedSize <= MAX_LINK_BYTES;
    if (isLink) folder.addSymlink(name, await text(content));
    else await folder.addFile(name, mode, content);
  }
}

async function addTarEntry(entry: ReadEntry, folder: GuardedFolder): Promise<void> {
  const { type, path, linkpath = '', mode = 0 } = entry;
  if (type === 'File' || type === 'OldFile' || type === 'ContiguousFile') return folder.addFile(path, mode, entry);
  if (type === 'Directory' || type === 'GNUDumpDir') folder.addFolder(path);
  else if (type === 'SymbolicLink') folder.addSymlink(path, linkpath);
  else if (type === 'Link') folder.addHardLink(path, linkpath);
  else throw new Error(`${path} is a ${type}, which tshell does not unpack`);
  entry.resume();
}

function unpackTar(file: string, folder: GuardedFolder): Promise<void> {
  const input = createReadStream(file);
  return new Promise<void>((resolve, reject) => {
    let written = Promise.resolve();
    // The folder bounds what is written, so an archive of very compressible files need not be refused.
    const parser = new Parser({ strict: true, maxDecompressionRatio: Number.POSITIVE_INFINITY });
    parser.on('entry', (entry: ReadEntry) => {
      written = written.then(() => addTarEntry(entry, folder));
      written.catch(reject);
    });
    parser.on('ignoredEntry', ({ path, type }: ReadEntry) =>
      reject(new Error(`${path} is a ${type}, which tshell does not unpack`)),
    );
    parser.on('error', reject).on('end', () => written.then(resolve, reject));
    input.on('error', reject).pipe(parser as unknown as NodeJS.WritableStream);
  }).finally(() => input.destroy());
}

async function formatOf(file: string): Promise<'zip' | 'tar' | undefined> {
  const handle = await open(file);
  const { buffer: head, bytesRead } = await handle.read(Buffer.alloc(512), 0, 512, 0).finally(() => handle.close());
  if (/^PK(\x03\x04|\x05\x06)/.test(head.toString('latin1', 0, 4))) return 'zip';
  const hasTarChecksum = bytesRead === 512 && /^ *[0-7]{4,7}[\0 ]/.test(head.toString('latin1', 148, 156));
  return head.readUInt16BE() === 0x1f8b || hasTarChecksum ? 'tar' : undefined;
}

/** Creates `target`. After a failure it may hold part of the archive. */
export async function unpack(file: string, target: string, options: UnpackOptions): Promise<void> {
  const format = await formatOf(file);
  if (!format) {
    throw new TshellError('BAD_ARCHIVE', `${options.label} is not a zip, tar or tgz archive.`, {
      remedy: 'Pack it in one of those formats, or add it as it is with :file.',
    });
  }
  const folder = new GuardedFolder(target, options);
  try {
    await (format === 'zip' ? unpackZip : unpackTar)(file, folder);
    folder.finish();
  } catch (cause) {
    if (isTshellError(cause)) throw cause;
    throw new TshellError('BAD_ARCHIVE', `Cannot unpack ${options.label}: ${messageOf(cause)}.`, {
      remedy: 'If the archive is damaged, pack or download it again.',
    });
  }
}
