/** Copies between any two file systems. A copy takes its name only when it is whole, and what it replaces stays until then. */
import { randomUUID } from 'node:crypto';
import { TshellError } from '../errors/error.ts';
import { mapConcurrently } from './concurrently.ts';
import type { FileStatus, FileSystem, Location } from './file-system.ts';
import { baseName, child, formatLocation, parent } from './location.ts';
import type { Progress } from './progress.ts';

/** A file, or a folder with everything in it, and where it is to go. */
export interface Tree {
  readonly root: FileStatus;
  /** The root included. */
  readonly entries: readonly FileStatus[];
  readonly target: Location;
}

const beside = (target: Location): Location => child(parent(target), `.${randomUUID()}._COPYING_`);

function placeOf({ location }: FileStatus, { root }: Tree, target: Location): Location {
  return child(target, location.path.slice(root.location.path.length));
}

export class Copier {
  constructor(
    private readonly files: FileSystem,
    private readonly progress: Progress,
    private readonly signal: AbortSignal,
  ) {}

  /** Refuses before anything is written. A folder is merged into one that exists. */
  async copy(trees: readonly Tree[], overwrite: boolean): Promise<void> {
    const taken = new Set<string>();
    for (const { target } of trees) {
      if (taken.has(target.path))
        throw new TshellError('ALREADY_EXISTS', `Two of the sources are named ${baseName(target)}.`);
      taken.add(target.path);
    }
    const isThere = await mapConcurrently(trees, (tree) => this.check(tree, overwrite));
    this.progress.total =
      trees.flatMap(({ entries }) => entries).reduce((sum, { size }) => sum + (size ?? 0), 0) || undefined;
    await mapConcurrently([...trees.entries()], async ([index, tree]) => {
      if (!isThere[index]) return this.staged(tree.target, (staging) => this.fill(tree, staging, this.write));
      return this.fill(tree, tree.target, (file, to) => this.staged(to, (staging) => this.write(file, staging), true));
    });
  }

  private async check(tree: Tree, overwrite: boolean): Promise<boolean> {
    const { signal } = this;
    if (!(await this.files.stat(tree.target, { signal }))) return false;
    if (!overwrite) {
      const remedy = 'Pass { overwrite: true } to replace it.';
      throw new TshellError('ALREADY_EXISTS', `${formatLocation(tree.target)} already exists.`, { remedy });
    }
    await mapConcurrently(tree.entries, async (entry) => {
      const old = await this.files.stat(placeOf(entry, tree, tree.target), { signal });
      if (!old || old.isDirectory === entry.isDirectory) return;
      const [is, source] = old.isDirectory ? ['folder', 'file'] : ['file', 'folder'];
      throw new TshellError(
        'ALREADY_EXISTS',
        `${formatLocation(old.location)} is a ${is}, which a ${source} cannot replace.`,
      );
    });
    return true;
  }

  private async fill(tree: Tree, target: Location, write: (file: FileStatus, to: Location) => Promise<void>) {
    for (const folder of tree.entries.filter(({ isDirectory }) => isDirectory)) {
      this.signal.throwIfAborted();
      await this.files.mkdirs(placeOf(folder, tree, target));
    }
    const files = tree.entries.filter(({ isDirectory }) => !isDirectory);
    await mapConcurrently(files, (file) => write(file, placeOf(file, tree, target)));
  }

  private readonly write = (file: FileStatus, to: Location): Promise<void> => {
    const { signal } = this;
    return this.files.write(to, this.progress.counting(this.files.read(file.location, { signal })), { signal });
  };

  private async staged(
    target: Location,
    make: (staging: Location) => Promise<void>,
    mayReplace = false,
  ): Promise<void> {
    const [staging, old] = [beside(target), beside(target)];
    let isSetAside = false;
    try {
      await make(staging);
      this.signal.throwIfAborted();
      if (mayReplace && (await this.files.stat(target))) {
        await this.files.rename(target, old);
        isSetAside = true;
      }
      await this.files.rename(staging, target);
    } catch (error) {
      if (isSetAside) await this.files.rename(old, target);
      await this.files.remove(staging, { recursive: true }).catch(() => {});
      // The temporary name means nothing to the user.
      if (error instanceof Error) error.message = error.message.replaceAll(staging.path, () => target.path);
      throw error;
    }
    if (isSetAside) await this.files.remove(old);
  }
}
