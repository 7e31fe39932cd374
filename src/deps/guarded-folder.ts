/**
 * The folder that an archive unpacks into. Nothing is written outside it: names are checked, and symbolic links are made
 * only after every file and folder, so no write can pass through one. Sizes are counted as written, not as declared.
 */

import { createWriteStream, existsSync, linkSync, mkdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isInside } from '../config/paths.ts';
import { formatBytes, grouped } from '../display/numbers.ts';
import { TshellError } from '../errors/error.ts';

export interface UnpackOptions {
  /** What to call the archive in messages. */
  readonly label: string;
  readonly limits: { readonly bytes: number; readonly entries: number };
}

export class GuardedFolder {
  private readonly root: string;
  private readonly symlinks: { name: string; path: string; target: string }[] = [];
  private bytes = 0;
  private entries = 0;

  constructor(
    root: string,
    private readonly options: UnpackOptions,
  ) {
    mkdirSync(root);
    this.root = realpathSync(root);
  }

  addFolder(name: string): void {
    mkdirSync(this.admit(name), { recursive: true });
  }

  async addFile(name: string, mode: number, content: AsyncIterable<Uint8Array>): Promise<void> {
    const file = createWriteStream(this.vacate(name), { mode: mode & 0o111 ? 0o755 : 0o644 });
    await pipeline(this.counted(content), file);
  }

  addHardLink(name: string, target: string): void {
    const [from, to] = [this.pathOf(target), this.pathOf(name)];
    if (from !== to) linkSync(from, this.vacate(name));
  }

  addSymlink(name: string, target: string): void {
    const path = this.vacate(name);
    if (isAbsolute(target) || !isInside(this.root, resolve(dirname(path), target)))
      throw this.escapes(`${name} -> ${target}`);
    this.symlinks.push({ name, path, target });
  }

  finish(): void {
    for (const { name, path, target } of this.symlinks) {
      if (existsSync(path)) throw new Error(`${name} is both a link and a file or folder`);
      symlinkSync(target, path);
    }
    // Links that each look harmless can lead out together: `a -> .` and `b -> a/..`.
    for (const { name, path, target } of this.symlinks) {
      if (existsSync(path) && !isInside(this.root, realpathSync.native(path)))
        throw this.escapes(`${name} -> ${target}`);
    }
  }

  private pathOf(name: string): string {
    const path = join(this.root, name);
    if (isAbsolute(name) || !isInside(this.root, path)) throw this.escapes(name);
    return path;
  }

  private admit(name: string): string {
    const { entries } = this.options.limits;
    if (++this.entries > entries) throw this.overLimit(`has more than ${grouped(entries)} entries`, 'maxEntries');
    return this.pathOf(name);
  }

  /** A later entry replaces an earlier one of the same name. */
  private vacate(name: string): string {
    const path = this.admit(name);
    if (path === this.root) throw new Error('a file in it has no name');
    mkdirSync(dirname(path), { recursive: true });
    rmSync(path, { force: true });
    return path;
  }

  private async *counted(content: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    const { bytes } = this.options.limits;
    for await (const chunk of content) {
      this.bytes += chunk.length;
      if (this.bytes > bytes) throw this.overLimit(`unpacks to more than ${formatBytes(bytes)}`, 'maxSize');
      yield chunk;
    }
  }

  private escapes(entry: string): TshellError {
    const message = `${this.options.label} has an entry that leads outside its folder: ${entry}`;
    return new TshellError('UNSAFE_ARCHIVE', message, {
      remedy: 'Pack it again with relative paths, and with links followed (tar -h).',
    });
  }

  private overLimit(what: string, key: string): TshellError {
    return new TshellError('ARCHIVE_TOO_LARGE', `${this.options.label} ${what}, which is the limit.`, {
      remedy: `If that is expected, raise tshell.archives.${key}.`,
    });
  }
}
