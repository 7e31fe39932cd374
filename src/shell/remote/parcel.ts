/** The client's files that a hosted driver needs, gathered on the client and laid down again on the host. */
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { readTextFile } from '../../config/text-file.ts';
import { isFile, isPath, packageNameOf, resolveLocal } from '../../deps/modules/resolve.ts';
import { findPackage, LEFT_OUT, layOut } from '../../deps/modules/stage.ts';
import { formatBytes } from '../../display/numbers.ts';
import { TshellError } from '../../errors/error.ts';
import type { Environment } from '../../plan/hosts.ts';
import type { Piece } from './protocol.ts';

export const PIECE_BYTES = 4 * 2 ** 20;
/** A parcel is held in memory at both ends. */
const MAX_BYTES = 512 * 2 ** 20;
/** Scripts may hold `:commands`, which no parser takes. A name in a comment costs no more than a needless file. */
const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*(["'`])([^"'`\n]+)\1/g;

export class Parcel {
  /** From the path on the host, under its root, to the file here. */
  private readonly files = new Map<string, string>();

  constructor(readonly environment: Environment) {}

  /** A module or a script, with the modules and packages that it names. */
  addCode(file: string): void {
    if (this.files.has(file)) return;
    this.files.set(file, file);
    if (/\.(json|node)$/.test(file)) return;
    for (const [, , specifier] of readTextFile(file).matchAll(SPECIFIER)) {
      if (isBuiltin(specifier) || specifier === 'tshell') continue;
      const local = resolveLocal(specifier, dirname(file), [], isFile);
      if (local) this.addCode(local);
      else if (!isPath(specifier)) this.addPackage(packageNameOf(specifier), dirname(file));
    }
  }

  /**
   * What `source` names if that is files on this machine, as a path, a pattern or a `file:` address, with or without
   * `#alias`. Gives it with an absolute path, or `undefined` for anything else.
   */
  async addSource(source: string): Promise<string | undefined> {
    if (/^(?!file:)[\w.-]+:/.test(source)) return undefined;
    const storage = (await import('../../storage/storage.ts')).storageOf(this);
    const [, path, alias = ''] = (!isFile(source) && /^(.*)(#[^/#]*)$/.exec(source)) || ['', source];
    const found = await storage.findFiles([path], { local: true }).catch(() => []);
    for (const { location } of found) this.files.set(location.path, location.path);
    return found.length > 0 ? storage.locate(path, { local: true }).path + alias : undefined;
  }

  pieces(): Piece[] {
    const total = [...this.files.values()].reduce((sum, file) => sum + statSync(file).size, 0);
    if (total > MAX_BYTES) {
      throw new TshellError(
        'UPLOAD_TOO_LARGE',
        `The files to upload come to ${formatBytes(total)}, more than ${formatBytes(MAX_BYTES)}.`,
        {
          fault: 'usage',
          remedy: 'Put the large ones in HDFS, and name them with hdfs:.',
        },
      );
    }
    return [...this.files].flatMap(([path, file]) => {
      const [bytes, { mode }] = [readFileSync(file), statSync(file)];
      return Array.from({ length: Math.ceil(bytes.length / PIECE_BYTES) || 1 }, (_, index) => {
        const offset = index * PIECE_BYTES;
        return { path, offset, mode, bytes: new Uint8Array(bytes.subarray(offset, offset + PIECE_BYTES)) };
      });
    });
  }

  /** It goes to the top, where every file finds it, with what it depends on inside it. */
  private addPackage(name: string, fromDir: string): void {
    const root = findPackage(name, fromDir);
    const top = join('/node_modules', name);
    for (const [folder, real] of root ? layOut(name, root) : []) {
      this.addFolder(`/${folder}/`.startsWith(`${top}/`) ? `/${folder}` : join(top, folder), real);
    }
  }

  private addFolder(path: string, folder: string): void {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const file = join(folder, entry.name);
      if (LEFT_OUT.has(entry.name)) continue;
      if (entry.isDirectory()) this.addFolder(join(path, entry.name), file);
      else if (isFile(file)) this.files.set(join(path, entry.name), file);
    }
  }
}

/** Where the host keeps the client's `path`. It cannot lead out of `root`. */
export const mirrored = (root: string, path: string): string => join(root, resolve('/', path));

export function layDown(root: string, pieces: readonly Piece[]): void {
  for (const { path, offset, mode, bytes } of pieces) {
    const file = mirrored(root, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, bytes, { flag: offset === 0 ? 'w' : 'a' });
    chmodSync(file, (mode & 0o700) | 0o600);
  }
}
