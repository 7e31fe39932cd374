/**
 * The client's files that a hosted driver needs. The host never asks for a file: the client reads the code that it is
 * about to send, and sends what that names in so many words. mirror.ts is the other end.
 */
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, extname, join, relative, resolve } from 'node:path';
import { readTextFile } from '../../config/text-file.ts';
import { EXTENSIONS, isFile, isPath, packageNameOf, resolveLocal } from '../../deps/modules/resolve.ts';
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

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

export class Parcel {
  /** The text of each script and module, for whatever else it names. */
  readonly texts: string[] = [];
  private readonly gathered: Piece[] = [];
  private readonly paths = new Set<string>();
  private size = 0;

  constructor(
    readonly environment: Environment,
    /** The host's working folder, which stands for this one. */
    private readonly hostCwd = environment.cwd,
    /** Packages that the host has already. */
    readonly packages = new Set<string>(),
  ) {}

  get pieces(): readonly Piece[] {
    return this.gathered;
  }

  /** Where a file of this machine goes under the host's root: relative paths mean the same at both ends. */
  placeOf(file: string): string {
    return resolve(this.hostCwd, relative(this.environment.cwd, file));
  }

  /** A module or a script, with the modules and packages that it imports. */
  addCode(file: string): void {
    if (this.paths.has(this.placeOf(file))) return;
    const text = /\.(json|node)$/.test(file) ? '' : readTextFile(file);
    this.addFile(this.placeOf(file), file);
    this.addImports(text, dirname(file));
  }

  addImports(text: string, fromDir: string): void {
    this.texts.push(text);
    for (const [, , specifier] of text.matchAll(SPECIFIER)) {
      if (isBuiltin(specifier) || specifier === 'tshell' || /^\w+:/.test(specifier)) continue;
      const local = resolveLocal(specifier, fromDir, [], isFile);
      if (local && EXTENSIONS.includes(extname(local))) this.addCode(local);
      else if (!isPath(specifier)) this.addPackage(packageNameOf(specifier), fromDir);
    }
  }

  /**
   * What `source` names if that is on this machine, as a path, a pattern or a `file:` address, with or without
   * `#alias`. Gives the places of its copies, which are none for anything else.
   */
  async addSource(source: string): Promise<string[]> {
    if (/^(?!file:)[\w.-]+:/.test(source)) return [];
    const storage = (await import('../../storage/storage.ts')).storageOf(this);
    const [, name, alias = ''] = (!isFile(source) && /^(.*)(#[^/#]*)$/.exec(source)) || ['', source];
    const { path } = storage.locate(name, { local: true });
    if (isFolder(path)) return [this.addFolder(this.placeOf(path), path) + alias];
    const found = await storage.findFiles([name], { local: true }).catch(() => []);
    // Or a copy from an earlier upload would be found in its place.
    if (found.length === 0) this.gathered.push({ path: this.placeOf(path), isGone: true });
    return found.map(({ location }) => this.addFile(this.placeOf(location.path), location.path) + alias);
  }

  addFile(path: string, file: string): string {
    if (this.paths.has(path)) return path;
    const { size, mode } = statSync(file);
    this.paths.add(path);
    this.size += size;
    if (this.size > MAX_BYTES) {
      throw new TshellError(
        'UPLOAD_TOO_LARGE',
        `With ${file}, the upload comes to more than ${formatBytes(MAX_BYTES)}.`,
        {
          fault: 'usage',
          remedy: 'Put the large files in HDFS, and name them with hdfs:.',
        },
      );
    }
    const bytes = readFileSync(file);
    for (let offset = 0; offset === 0 || offset < bytes.length; offset += PIECE_BYTES) {
      this.gathered.push({ path, offset, mode, bytes: new Uint8Array(bytes.subarray(offset, offset + PIECE_BYTES)) });
    }
    return path;
  }

  /** Follows links, but not one that leads back to a folder above it. */
  addFolder(path: string, folder: string, leftOut?: ReadonlySet<string>, above: readonly string[] = []): string {
    const real = realpathSync(folder);
    if (above.includes(real)) return path;
    const names = readdirSync(folder).filter((name) => !leftOut?.has(name));
    if (!leftOut) this.gathered.push({ path, names });
    for (const name of names) {
      const file = join(folder, name);
      if (isFile(file)) this.addFile(join(path, name), file);
      else if (isFolder(file)) this.addFolder(join(path, name), file, leftOut, [...above, real]);
    }
    return path;
  }

  /** It goes to the top, where every file finds it, with what it depends on inside it. */
  private addPackage(name: string, fromDir: string): void {
    const root = findPackage(name, fromDir);
    if (!root || this.packages.has(root)) return;
    this.packages.add(root);
    const top = join('/node_modules', name);
    for (const [folder, real] of layOut(name, root)) {
      this.addFolder(`/${folder}/`.startsWith(`${top}/`) ? `/${folder}` : join(top, folder), real, LEFT_OUT);
    }
  }
}
