/** From a specifier to a file. Local files are found through `exists`, because a task has them only as shipped copies. */

import { statSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInside } from '../../config/paths.ts';
import { setting } from '../../config/settings.ts';
import { codeOf } from '../../errors/error.ts';
import type { Environment } from '../../plan/hosts.ts';

export const EXTENSIONS = ['.ts', '.js', '.mts', '.mjs', '.cts', '.cjs', '.json', '.node'];

export const isFile = (path: string): boolean => {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
};

export const isPath = (specifier: string): boolean => /^(\.\.?(\/|$)|file:)/.test(specifier) || isAbsolute(specifier);

export const packageNameOf = (specifier: string): string => /^(@[^/]*\/)?[^/]*/.exec(specifier)?.[0] ?? specifier;

/** As TypeScript resolves: the extension may be left out, and `./a.js` may mean `./a.ts`. */
function findFile(path: string, exists: (file: string) => boolean): string | undefined {
  return [
    path,
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    ...EXTENSIONS.map((extension) => path + extension),
    ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
  ].find(exists);
}

/** The files and folders of the `modules` setting. */
export function modulePaths(environment: Pick<Environment, 'settings' | 'cwd'> | undefined): string[] {
  if (!environment) return [];
  return (setting(environment.settings, 'modules') ?? []).map((path) => resolve(environment.cwd, path));
}

/** A path, or the bare name of something in `roots`: `lib/util.ts` gives `util`, and `lib` gives `util` and `lib/util`. */
export function resolveLocal(
  specifier: string,
  fromDir: string,
  roots: readonly string[],
  exists: (file: string) => boolean,
): string | undefined {
  if (isPath(specifier)) {
    return findFile(specifier.startsWith('file:') ? fileURLToPath(specifier) : resolve(fromDir, specifier), exists);
  }
  for (const root of roots) {
    const within = (file: string) => isInside(root, file) && exists(file);
    const file = findFile(join(root, specifier), within) ?? findFile(join(dirname(root), specifier), within);
    if (file) return file;
  }
  return undefined;
}

/** Node offers its ES resolver only as `import.meta.resolve`, so this compiles a module in `fromDir` that calls it. */
function resolveAsImport(specifier: string, fromDir: string): string {
  const file = join(fromDir, '[resolver].mjs');
  const shim = new Module(file) as Module & { _compile(source: string, file: string, format: string): void };
  shim._compile('export const resolve = (specifier) => import.meta.resolve(specifier);', file, 'module');
  return fileURLToPath(shim.exports.resolve(specifier));
}

/** As `require` would, so that both ways of loading give one copy, unless the package can only be imported. */
export function resolvePackage(specifier: string, fromDir: string): string | undefined {
  try {
    return createRequire(`${fromDir}/`).resolve(specifier);
  } catch (error) {
    if (codeOf(error) === 'ERR_PACKAGE_PATH_NOT_EXPORTED') return resolveAsImport(specifier, fromDir);
    if (codeOf(error) === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

/** A package's entry for `require`, if that has been loaded, and then its entry for `import`. */
export function* packageEntries(name: string, fromDir: string): Iterable<string> {
  const require = createRequire(`${fromDir}/`);
  const attempt = (find: () => string) => {
    try {
      return [find()];
    } catch {
      return [];
    }
  };
  yield* attempt(() => require.resolve(name)).filter((file) => file in require.cache);
  yield* attempt(() => resolveAsImport(name, fromDir));
}
