/**
 * Lays out a package and all that it depends on as a node_modules folder of its own, whatever layout they were
 * installed in. The folder is made of links, which are followed when it is packed.
 */
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, TshellError } from '../../errors/error.ts';

interface Manifest {
  readonly version?: string;
  readonly dependencies?: object;
  readonly optionalDependencies?: object;
  readonly peerDependencies?: object;
}

/** From a folder in the layout, such as `node_modules/a/node_modules/b`, to the real one. */
export type Layout = ReadonlyMap<string, string>;

/** What a package's artifact carries besides its files. */
export interface PackageMeta {
  /** The real folder, for a package that was not installed by `:npm`. */
  readonly root?: string;
  readonly version?: string;
  readonly platform: string;
}

export const platform = `${process.platform}-${process.arch}`;

export function manifestOf(root: string): Manifest {
  const file = join(root, 'package.json');
  try {
    return (existsSync(file) && JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, ''))) || {};
  } catch (error) {
    throw new TshellError('BAD_MODULE', `Cannot read ${file}: ${messageOf(error)}`, {
      remedy: 'Install the package again.',
    });
  }
}

/** The real folder of the package that code in `fromDir` gets by this name. */
export function findPackage(name: string, fromDir: string): string | undefined {
  for (let folder = fromDir; ; folder = dirname(folder)) {
    const candidate = join(folder, 'node_modules', name);
    if (existsSync(candidate)) return realpathSync(candidate);
    if (folder === dirname(folder)) return undefined;
  }
}

const PACKAGE_NAME = /^(@[^/]+\/)?[^./][^/]*$/;

/** Each dependency goes to the top, as with npm, unless another version of it would be found there or on the way. */
export function layOut(name: string, root: string): Layout {
  const layout = new Map([[join('node_modules', name), root]]);
  const visibleFrom = (folder: string, wanted: string): string | undefined =>
    layout.get(join(folder, 'node_modules', wanted)) ??
    (folder === '.' ? undefined : visibleFrom(dirname(folder), wanted));
  for (const [folder, real] of layout) {
    const { dependencies, optionalDependencies, peerDependencies } = manifestOf(real);
    for (const wanted of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      const found = PACKAGE_NAME.test(wanted) && findPackage(wanted, real);
      const visible = visibleFrom(folder, wanted);
      if (found && visible !== found) layout.set(join(visible ? folder : '.', 'node_modules', wanted), found);
    }
  }
  return layout;
}

/** A linked package is a working folder, whose history and credentials npm would never publish. */
export const LEFT_OUT = new Set(['node_modules', '.git', '.npmrc', '.env']);

export function stage(layout: Layout, into: string): void {
  for (const [folder, real] of layout) {
    mkdirSync(join(into, folder), { recursive: true });
    for (const entry of readdirSync(real))
      if (!LEFT_OUT.has(entry)) symlinkSync(join(real, entry), join(into, folder, entry));
  }
}
